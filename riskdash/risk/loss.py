"""What one earthquake costs: Hazus's three parts in each storey, or the whole building's replacement.

Every loss here is a share of the replacement cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from riskdash.risk.loss_inputs import Loss
from riskdash.solvers.samples import Samples
from riskdash.support.arrays import GRAVITY, Booleans, Floats

PART_TITLES = {
    "structural": "Structural",
    "drift_sensitive": "Drift-sensitive",
    "acceleration_sensitive": "Acceleration-sensitive",
}


@dataclass(frozen=True)
class StoreyDemands:
    """What damages a building in each sample."""

    drift: Floats  # samples x storeys. Peak drift ratios.
    acceleration_m_s2: Floats  # samples x (storeys + 1). Peak total accelerations of the floors. Floor 0 is the ground.
    residual_drift: Floats  # samples x storeys
    collapsed: Booleans  # The other values of a sample that collapsed mean nothing, and may be infinite.

    @classmethod
    def of(cls, samples: Samples) -> "StoreyDemands":
        """From a frame's samples, which were integrated record by record."""
        peaks = {demand.name: values for demand, values in zip(samples.demands, samples.peaks, strict=True)}
        # A frame on soil stands on the soil's surface, and the record is then the rock's.
        ground = peaks.get("pga", samples.record_pga_m_s2)
        assert ground is not None
        return cls(peaks["midr"], np.column_stack([ground, peaks["pfa"]]), peaks["residual"], samples.collapsed)


def _chance_of_passing(demand: Floats, median: float, dispersion: float) -> Floats:
    """A lognormal fragility. A demand that is not a number comes from a failed integration, and passes."""
    with np.errstate(divide="ignore"):
        chance = ndtr(np.log(demand.astype(float) / median) / dispersion)
    return np.where(np.isnan(demand), 1.0, chance)


@dataclass(frozen=True)
class Part:
    """One part of the building, of which each storey holds an equal share."""

    name: str  # A key of PART_TITLES.
    ratios: Floats  # The cost of repairing it in every storey, for each damage state.
    medians: Floats  # The demand at which each state begins, as a drift ratio or in m/s².
    dispersion: float

    def chances(self, demands: StoreyDemands) -> Floats:
        """The probability of each damage state or a worse one, as states x samples x storeys."""
        # What a storey holds stands on the floor under it, so the roof's acceleration damages nothing.
        demand = demands.acceleration_m_s2[:, :-1] if self.name == "acceleration_sensitive" else demands.drift
        return np.array([_chance_of_passing(demand, median, self.dispersion) for median in self.medians])

    def cost_steps(self, storeys: int) -> Floats:
        """What each damage state adds to the cost of one storey."""
        return np.diff(self.ratios, prepend=0) / storeys


def parts_of(loss: Loss) -> list[Part]:
    """The parts that have repair costs."""
    accelerations_m_s2 = GRAVITY * np.array(loss.acceleration_sensitive_g)
    declared = [
        (loss.structural_ratios, loss.structural_drifts, loss.structural_dispersion),
        (loss.drift_sensitive_ratios, loss.drift_sensitive_drifts, loss.drift_sensitive_dispersion),
        (loss.acceleration_sensitive_ratios, accelerations_m_s2, loss.acceleration_sensitive_dispersion),
    ]
    # Rounded ratios may add up to a little over the whole building, and no repair may cost more than that.
    whole = max(sum(ratios[-1] for ratios, _, _ in declared if ratios is not None), 1)
    return [
        Part(name, np.array(ratios) / whole, np.array(medians), dispersion)
        for name, (ratios, medians, dispersion) in zip(PART_TITLES, declared, strict=True)
        if ratios is not None
    ]


@dataclass(frozen=True)
class MeanLoss:
    """Each sample's mean loss, in shares that add up to `total`."""

    # samples x storeys. For each part, its mean repair cost times the probability that the building is repaired.
    repairs: dict[str, Floats]
    collapse: Floats  # 1 where the building collapsed, and otherwise 0.
    irreparable: Floats  # The probability that it stands, but leans too far to be repaired.

    @property
    def replacement(self) -> Floats:
        """The probability that the building is replaced."""
        return self.collapse + self.irreparable

    @property
    def total(self) -> Floats:
        repairs = sum(by_storey.sum(axis=1) for by_storey in self.repairs.values())
        return np.minimum(self.replacement + repairs, 1.0)  # rounding can pass 1 in the last digit


def mean_loss(loss: Loss, demands: StoreyDemands) -> MeanLoss:
    """The mean loss of each sample, in closed form.

    A part costs the sum over its damage states of (c_k - c_(k-1)) Phi(ln(x / theta_k) / beta) at the demand x. As in
    FEMA P-58, a building that is collapsed or irreparable costs its replacement in place of its repairs.
    """
    collapse = demands.collapsed.astype(float)
    leans = _chance_of_passing(demands.residual_drift.max(axis=1), loss.irreparable_drift, loss.irreparable_dispersion)
    irreparable = (1 - collapse) * leans
    repaired = 1 - collapse - irreparable
    storeys = demands.drift.shape[1]
    repairs = {
        part.name: repaired[:, None] * np.einsum("k,kns->ns", part.cost_steps(storeys), part.chances(demands))
        for part in parts_of(loss)
    }
    return MeanLoss(repairs, collapse, irreparable)


def repair_realisations(loss: Loss, demands: StoreyDemands, count: int, rng: np.random.Generator) -> Floats:
    """Random repair costs of the whole building, as samples x `count`.

    Each part of each storey draws one quantile of capacity for all its damage states, independently of the others.
    A sample's quantiles are evenly spaced, in a random order and from a random start: a Latin hypercube.
    """
    samples, storeys = demands.drift.shape
    costs = np.zeros((samples, count))
    for part in parts_of(loss):
        chances = part.chances(demands)
        for storey in range(storeys):
            quantiles = rng.permutation(count) / count + rng.random((samples, 1))
            quantiles -= np.floor(quantiles)
            for step, chance in zip(part.cost_steps(storeys), chances[:, :, storey], strict=True):
                costs += step * (quantiles < chance[:, None])
    return np.minimum(costs, 1.0)
