"""What a run gives: hazard curves, risks and the focus scenario's demands."""

import math
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from riskdash.analysis.collapse.rate import CollapseRisk, collapse_risk, collapse_summary
from riskdash.analysis.loss import annual_loss, loss_of
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import result_remarks
from riskdash.inputs import Stream, generator
from riskdash.risk.hazard import Curve
from riskdash.risk.loss_risk import LossRisk
from riskdash.risk.states import Risk, risk_of
from riskdash.solvers.samples import Samples
from riskdash.sources.logic_tree import end_branch_curves
from riskdash.structures.demands import Demand
from riskdash.study import Study
from riskdash.support.arrays import quantiles
from riskdash.version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame

PROBABILITIES = (0.16, 0.5, 0.84, 0.99)


@dataclass(frozen=True)
class Distribution:
    """A demand in the focus scenario. A value is None where failed integrations leave it unbounded."""

    quantiles: dict[str, float | None]
    mean: float | None
    unit: str


@dataclass(frozen=True)
class Result:
    """What `analyze` gives. Rates are per year, drift and strain are ratios, and accelerations are in m/s².

    Attributes
    ----------
    name : str
        The study's.
    seed : int
        The study's.
    periods_s : tuple of float
        The structure's natural periods, from the longest.
    total_rate : float
        Of all the earthquakes.
    hazard : dict of str to Curve
        For each demand, the mean hazard curve over the logic tree.
    fractiles : dict of str to dict of str to Curve
        For each demand, the logic tree's curves at "0.16", "0.5" and "0.84".
    risk : tuple of Risk
        For each damage state.
    expected_annual_loss : float or None
        As a share of the replacement cost. It is `loss.annual` if the study has repair costs by part, and otherwise
        comes from the damage states' loss ratios. None if there are neither.
    collapse_rate : float
        Of passing the collapse drift.
    focus_scenario : dict or None
        Its source, magnitude, distances in km and mechanism.
    focus : dict of str to Distribution
        For each demand, its `quantiles`, `mean` and `unit` in the focus scenario.
    warnings : tuple of str
        What was extrapolated, or is beyond the solver. They are not printed, so read them.
    solver : str
        The solver that gave all of these numbers, as `solver.method` names it. It is never "auto".
    solver_reason : str
        A sentence that says which solver that is, and why.
    notes : tuple of str
        Extrapolations of earthquakes that make under 1% of any risk.
    loss : LossRisk or None
        The loss by part and by storey, its exceedance curve and the 475-year loss. None without repair costs by part.
    collapse : CollapseRisk or None
        The rate of collapse, and each storey's share of it. None unless the frame can lose strength.
    is_conditional : bool
        True if the shaking has no rate of its own. Every rate is then a probability given the shaking.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study(scenarios=[{"magnitude": 6.5, "rrup_km": 15, "annual_rate": 0.01}])
    >>> result = riskdash.analyze(study)
    >>> result.total_rate, result.hazard["pfa"].unit, result.focus_scenario["magnitude"]
    (0.01, 'm/s²', 6.5)
    """

    name: str
    seed: int
    periods_s: tuple[float, ...]
    total_rate: float
    hazard: dict[str, Curve]
    fractiles: dict[str, dict[str, Curve]]
    risk: tuple[Risk, ...]
    expected_annual_loss: float | None
    collapse_rate: float
    focus_scenario: dict[str, Any] | None
    focus: dict[str, Distribution]
    warnings: tuple[str, ...]
    solver: str
    solver_reason: str
    notes: tuple[str, ...]
    loss: LossRisk | None = None
    collapse: CollapseRisk | None = None
    is_conditional: bool = False

    def __repr__(self) -> str:
        from riskdash.analysis.frames import result_text  # pandas is slow to import

        return result_text(self)

    def _repr_html_(self) -> str:
        from riskdash.analysis.frames import result_html

        return result_html(self)

    def to_frame(self, table: str = "risk") -> "DataFrame":
        """Part of the result as a table, in the units of its attributes.

        Parameters
        ----------
        table : str
            What a row is: for "risk" a damage state, for "hazard" one level of one demand, for "sources" one source's
            part of one damage state, and for "storeys" a storey's yearly repairs by part and its share of collapses.

        Returns
        -------
        pandas.DataFrame
            `lower` and `upper` bound the sampling error of `annual_rate`, at 95%.

        Examples
        --------
        >>> import riskdash
        >>> list(riskdash.analyze(riskdash.Study.load("bay-area")).to_frame("sources").columns)
        ['name', 'source', 'annual_rate']
        """
        from riskdash.analysis.frames import result_frame

        return result_frame(self, table)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns
        -------
        dict
            What `riskdash run --json` prints: the attributes, in the same units, and the version.

        Examples
        --------
        >>> import riskdash
        >>> riskdash.analyze(riskdash.Study(name="No earthquakes")).to_dict()["total_rate"]
        0.0
        """
        derived = ("return_period_years", "chance_in_50_years")
        return vars(self) | {
            "version": __version__,
            "periods_s": list(self.periods_s),
            "hazard": _curves(self.hazard),
            "fractiles": {name: _curves(curves) for name, curves in self.fractiles.items()},
            "risk": [vars(risk) | {key: getattr(risk, key) for key in derived} for risk in self.risk],
            "focus": {name: dict(vars(distribution)) for name, distribution in self.focus.items()},
            "warnings": list(self.warnings),
            "notes": list(self.notes),
            "loss": self.loss and _loss_to_dict(self.loss),
            "collapse": self.collapse and dict(self.collapse),
        }


def result_from_dict(data: dict[str, Any]) -> Result:
    """The inverse of `Result.to_dict`."""
    built: dict[str, Any] = data | {
        "periods_s": tuple(data["periods_s"]),
        "hazard": _curves_from_dict(data["hazard"]),
        "fractiles": {name: _curves_from_dict(curves) for name, curves in data["fractiles"].items()},
        "risk": tuple(map(_risk_from_dict, data["risk"])),
        "focus": {name: Distribution(**values) for name, values in data["focus"].items()},
        "warnings": tuple(data["warnings"]),
        "notes": tuple(data["notes"]),
        "loss": data.get("loss") and _loss_from_dict(data["loss"]),
        "collapse": data.get("collapse") and CollapseRisk(data["collapse"]),
        "is_conditional": data.get("is_conditional", False),
    }
    return Result(**{field.name: built[field.name] for field in fields(Result)})


def _risk_from_dict(data: dict[str, Any]) -> Risk:
    interval = data["interval"] and tuple(data["interval"])
    bounds = tuple(data["sampling_interval"])
    by_source = tuple(map(tuple, data["by_source"]))
    return Risk(data["name"], data["when"], data["annual_rate"], interval, data["supported"], by_source, bounds)


def _loss_to_dict(loss: LossRisk) -> dict[str, Any]:
    in_money = {"annual_cost": loss.annual_cost, "cost_at_475_years": loss.cost_at_475_years}
    return vars(loss) | _curves({"curve": loss.curve}) | in_money


def _loss_from_dict(data: dict[str, Any]) -> LossRisk:
    built: dict[str, Any] = data | {
        "sampling_interval": tuple(data["sampling_interval"]),
        "by_storey": {part: tuple(repairs) for part, repairs in data["by_storey"].items()},
        "by_source": tuple(map(tuple, data["by_source"])),
        "curve": _curves_from_dict({"curve": data["curve"]})["curve"],
        "at_475_years_interval": data["at_475_years_interval"] and tuple(data["at_475_years_interval"]),
    }
    return LossRisk(**{field.name: built[field.name] for field in fields(LossRisk)})


def _curves_from_dict(data: dict[str, Any]) -> dict[str, Curve]:
    curves = {}
    for name, curve in data.items():
        arrays = {key: np.array(values) for key, values in curve.items() if key != "unit"}
        curves[name] = Curve(unit=curve["unit"], **arrays)
    return curves


def _curves(curves: dict[str, Curve]) -> dict[str, Any]:
    data = {}
    for name, curve in curves.items():
        values = {key: value for key, value in vars(curve).items() if value is not None}
        data[name] = {key: value if key == "unit" else value.tolist() for key, value in values.items()}
    return data


def finite(value: Any) -> float | None:
    return float(value) if math.isfinite(value) else None


def risks_of(run: Run) -> tuple[Risk, ...]:
    return tuple(risk_of(run.hazard, state) for state in run.study.damage)


def _distribution(samples: Samples, demand: Demand) -> Distribution:
    levels = samples.quantiles(demand.name, PROBABILITIES)
    quantiles = {str(probability): finite(level) for probability, level in zip(PROBABILITIES, levels, strict=True)}
    return Distribution(quantiles, finite(samples.weight @ samples.values(demand.name)), demand.unit)


def _focus_scenario(run: Run) -> dict[str, Any] | None:
    if not run.focus.exists or not run.shaking.by_scenario:
        return None
    (row,) = run.focus.scenario.rows()
    del row["annual_rate"]
    return row


def summarize(run: Run) -> Result:
    """Compute all that a `Result` holds."""
    loss = loss_of(run)  # first, since it may refuse the solver
    hazard = run.hazard
    risks = risks_of(run)
    warnings, notes = result_remarks(run, risks)
    focus = {}
    if run.focus.exists:
        samples = run.focus_samples
        focus = {demand.name: _distribution(samples, demand) for demand in samples.demands}
    return Result(
        name=run.study.name,
        seed=run.study.seed,
        periods_s=tuple(run.chain.periods_s.tolist()),
        total_rate=hazard.total_rate,
        hazard={demand.name: hazard.curve(demand.name) for demand in hazard.demands},
        fractiles={demand.name: fractile_curves(run, demand.name) for demand in hazard.demands},
        risk=risks,
        expected_annual_loss=annual_loss(run),
        collapse_rate=collapse_risk(hazard).annual_rate,
        focus_scenario=_focus_scenario(run),
        focus=focus,
        warnings=tuple(map(str, warnings)),
        solver=run.solver.name,
        solver_reason=run.choice.sentence,
        notes=tuple(map(str, notes)),
        loss=loss,
        collapse=collapse_summary(run),
        is_conditional=run.shaking.is_conditional,
    )


def analyze(study: Study) -> Result:
    """Run a study. The same study gives the same numbers, on any number of threads.

    Parameters
    ----------
    study : Study
        It is not changed.

    Returns
    -------
    Result
        Hazard curves, the yearly rate of each damage state, and warnings.

    Raises
    ------
    InputError
        If the inputs do not go together, or the solver cannot solve the structure.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study(
    ...     scenarios=[{"magnitude": 6.5, "rrup_km": 15, "annual_rate": 0.01}],
    ...     solver={"method": "monte_carlo", "samples": 256},
    ...     damage=[{"name": "Cracked", "when": "midr > 0.002"}],
    ... )
    >>> (risk,) = riskdash.analyze(study).risk
    >>> risk.name, 0 < risk.annual_rate < 0.01
    ('Cracked', True)
    """
    return summarize(Run(study.copy()))


FRACTILES = (0.16, 0.5, 0.84)


def fractile_curves(run: Run, demand: str) -> dict[str, Curve]:
    hazard = run.hazard
    mean, weights, curves = hazard.curve(demand), [], []
    for i, branch in enumerate(hazard.branches):
        exceedance = hazard.exceedance(branch.samples, demand)[:, : len(mean.levels)]
        weight, curve = end_branch_curves(
            run.shaking.trees, exceedance, generator(run.study.seed, Stream.LOGIC_TREE, i)
        )
        weights.append(branch.weight * weight)
        curves.append(curve)
    rates = (
        quantiles(np.concatenate(curves), np.concatenate(weights), FRACTILES)
        if curves
        else np.zeros((3, len(mean.levels)))
    )
    return {str(share): Curve(mean.levels, rate, mean.unit) for share, rate in zip(FRACTILES, rates, strict=True)}
