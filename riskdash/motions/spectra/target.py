"""The study's response-spectrum models together: the shaking that records are compared with, or fitted to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from riskdash.motions.ranges import range_warnings
from riskdash.motions.spectra.model import SPECTRUM_MODELS, Ground, LogMoments, SpectrumModel
from riskdash.sources.inputs import Site
from riskdash.sources.members import Members
from riskdash.sources.regions import ACTIVE_CRUST, INTERFACE, REGION_TITLES, REGIONS, SLAB
from riskdash.sources.scenarios import Scenarios, region_index
from riskdash.support.arrays import TINY, Floats, Integers
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint
from riskdash.support.remarks import Remark

if TYPE_CHECKING:
    from riskdash.motions.inputs import Motion

TARGET_SITE_INPUTS = ("vs30_m_s", "z1_km", "z2p5_km")
NGA_WEST2 = ("ask14", "bssa14", "cb14", "cy14")
BY_REGION = "Each region's models"  # the title of a target whose models differ between regions
# For a region that the study gives no models for, those of the USGS's 2018 model, at equal weight.
USUAL_MODELS = {
    ACTIVE_CRUST: NGA_WEST2,
    INTERFACE: ("am09", "bchydro16_interface", "zhao06_interface"),
    SLAB: ("bchydro16_slab", "zhao06_slab"),
}
# A period may pass the end of a model's range by this share, as one that was computed from a frequency can.
_ROUNDING = 1e-6
# Exceedance is summed over this many scenarios at a time, which bounds its memory.
_SCENARIOS_AT_A_TIME = 4096


@dataclass(frozen=True)
class Mixture:
    """The models of one tectonic region. Their weights are above zero, and sum to 1."""

    models: tuple[SpectrumModel, ...]
    weights: tuple[float, ...]

    @property
    def title(self) -> str:
        if len(self.models) == 1:
            return self.models[0].title
        names = sorted(model.name for model in self.models)
        if names == sorted(NGA_WEST2) and len(set(self.weights)) == 1:
            return "NGA-West2"
        return f"{len(self.models)} weighted models"

    @property
    def description(self) -> str:
        pairs = zip(self.models, self.weights, strict=True)
        return "; ".join(f"{model.citation}, with weight {weight:.3g}" for model, weight in pairs)

    def ln_sa(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        return _mixed([model.ln_sa_or_pga(scenarios, periods_s) for model in self.models], self.weights)


@dataclass(frozen=True)
class Target:
    """Weighted response-spectrum models for each tectonic region, on one site's ground. A stage can be given one.

    Attributes
    ----------
    by_region : mapping of int to Mixture
        By an index into REGIONS.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study(scenarios=[{"magnitude": 7, "rrup_km": 10, "annual_rate": 0.01}])
    >>> target = Target.build(study.motion, study.site).for_regions([ACTIVE_CRUST])
    >>> target.title, target.period_range_s
    ('NGA-West2', (0.01, 10.0))
    >>> target.ln_sa(Scenarios.listed(study.scenarios), [0.2, 1.0]).mean.shape
    (1, 2)
    """

    by_region: Mapping[int, Mixture]

    @classmethod
    def build(cls, motion: "Motion", site: Site) -> "Target":
        """A study's target. Of the motion it reads only `targets`, and of the site only TARGET_SITE_INPUTS."""
        ground = Ground(site.vs30_m_s, site.z1_km, site.z2p5_km)
        chosen: dict[int, list[tuple[str, float]]] = {}
        for row in motion.targets:
            if row.weight > 0:
                chosen.setdefault(region_index(row.region), []).append((row.model, row.weight))
        usual = {region: [(name, 1.0) for name in names] for region, names in USUAL_MODELS.items()}
        by_region = {}
        for region, rows in (usual | chosen).items():
            total = sum(weight for _, weight in rows)
            models = tuple(SPECTRUM_MODELS[name](ground) for name, _ in rows)
            by_region[region] = Mixture(models, tuple(weight / total for _, weight in rows))
        return cls(by_region)

    def of_region(self, region: int) -> Mixture:
        """A region with no models is refused."""
        if region not in self.by_region:
            name = REGIONS[region]
            raise InputError(
                "motion.targets",
                f"has no model for the sources in the region “{REGION_TITLES[name]}”. Add one with region = '{name}'",
            )
        return self.by_region[region]

    def for_regions(self, regions: ArrayLike) -> "Target":
        """With only these regions' models, so that its title and its periods are theirs. With none, the crust's."""
        kept = np.unique(regions).astype(int).tolist() or [ACTIVE_CRUST]
        return Target({region: self.of_region(region) for region in kept})

    @property
    def models(self) -> tuple[SpectrumModel, ...]:
        return tuple(model for mixture in self.by_region.values() for model in mixture.models)

    @property
    def title(self) -> str:
        """A name that is short enough for a legend."""
        first, *others = self.by_region.values()
        return BY_REGION if others else first.title

    @property
    def description(self) -> str:
        """Each model and its weight, for the report."""
        if list(self.by_region) == [ACTIVE_CRUST]:
            return self.by_region[ACTIVE_CRUST].description
        titled = ((REGION_TITLES[REGIONS[region]], mixture) for region, mixture in self.by_region.items())
        return ". ".join(f"{title}: {mixture.description}" for title, mixture in titled)

    @property
    def period_range_s(self) -> tuple[float, float]:
        """The shortest and the longest period that all its models give."""
        shortest, longest = zip(*(model.period_range_s for model in self.models), strict=True)
        return max(shortest), min(longest)

    def ln_sa(self, scenarios: Scenarios, periods_s: ArrayLike) -> LogMoments:
        """The distribution of ln Sa, with Sa in m/s² at 5% damping.

        Parameters
        ----------
        scenarios : Scenarios
        periods_s : array
            Within `period_range_s`, or 0 for PGA. Any other raises an InputError.

        Returns
        -------
        LogMoments, each array scenarios x periods
            Those of the mixture, so sigma includes the spread between the models' means, and between the
            members of a scenario.
        """
        periods_s = self._checked(scenarios, periods_s)
        members = Members.of(scenarios)
        mean = np.empty((len(members.table), len(periods_s)))
        variance = np.empty_like(mean)
        for mixture, rows in self._parts(members.table):
            found = mixture.ln_sa(members.table.take(rows), periods_s)
            mean[rows] = found.mean
            variance[rows] = found.sigma**2
        pooled_mean, pooled_variance = members.pooled(mean, variance)
        return LogMoments(pooled_mean, np.sqrt(pooled_variance))

    def ln_pgv(self, scenarios: Scenarios) -> LogMoments | None:
        """The distribution of ln PGV, with PGV in m/s.

        It is the weighted mixture of those models that give PGV, for each scenario. None if no model of a region does.
        """
        mean = np.empty(len(scenarios))
        sigma = np.empty(len(scenarios))
        for mixture, rows in self._parts(scenarios):
            by_model = [model.ln_pgv(scenarios.take(rows)) for model in mixture.models]
            found = [moments for moments in by_model if moments is not None]
            if not found:
                return None
            weights = [weight for weight, moments in zip(mixture.weights, by_model, strict=True) if moments is not None]
            mixed = _mixed(found, weights)
            mean[rows] = mixed.mean
            sigma[rows] = mixed.sigma
        return LogMoments(mean, sigma)

    def by_model(self, scenarios: Scenarios, periods_s: ArrayLike) -> Iterator[tuple[Integers, Floats, LogMoments]]:
        """Every lognormal in the mixtures, some at a time: the scenario of each, its share of that, and its moments."""
        periods_s = self._checked(scenarios, periods_s)
        members = Members.of(scenarios)
        for mixture, all_rows in self._parts(members.table):
            for start in range(0, len(all_rows), _SCENARIOS_AT_A_TIME):
                rows = all_rows[start : start + _SCENARIOS_AT_A_TIME]
                some = members.table.take(rows)
                for model, weight in zip(mixture.models, mixture.weights, strict=True):
                    checkpoint()
                    found = model.ln_sa_or_pga(some, periods_s)
                    sigma = np.sqrt(found.sigma**2 + members.added_variance[rows, None])
                    yield members.scenario[rows], weight * members.share[rows], LogMoments(found.mean, sigma)

    def exceedance_rates(
        self, scenarios: Scenarios, annual_rates: Floats, periods_s: ArrayLike, levels_m_s2: ArrayLike
    ) -> Floats:
        """Hazard curves of Sa: the weighted mean of those that each model's own untruncated lognormal gives.

        Parameters
        ----------
        scenarios : Scenarios
        annual_rates : array
            One for each scenario.
        periods_s : array
            As for `ln_sa`.
        levels_m_s2 : array

        Returns
        -------
        array of yearly rates, periods x levels
        """
        ln_levels = np.log(np.maximum(np.atleast_1d(levels_m_s2), TINY))
        rates = np.zeros((np.size(periods_s), len(ln_levels)))
        for rows, shares, found in self.by_model(scenarios, periods_s):
            for period in range(len(rates)):
                exceedance = ndtr((found.mean[:, period, None] - ln_levels) / found.sigma[:, period, None])
                rates[period] += (shares * annual_rates[rows]) @ exceedance
        return rates

    def warnings(self, scenarios: Scenarios) -> list[Remark]:
        """Remarks on where these earthquakes, or the site, lie outside what its models can speak for."""
        found = []
        for mixture, rows in self._parts(scenarios):
            ground = mixture.models[0].ground
            kinds = list(dict.fromkeys(type(model) for model in mixture.models))
            remarks = range_warnings(kinds, scenarios.take(rows), ground.vs30_m_s, ground.z1_km, ground.z2p5_km)
            for remark in remarks + [caution for model in mixture.models for caution in model.cautions()]:
                is_concerned = np.zeros(len(scenarios), bool)
                is_concerned[rows] = True if remark.rows is None else remark.rows
                found.append(remark.changed(rows=is_concerned))
        return found

    def _parts(self, scenarios: Scenarios) -> Iterator[tuple[Mixture, Integers]]:
        """Each region's models, and its rows."""
        for region in np.unique(scenarios.region).tolist():
            yield self.of_region(region), np.flatnonzero(scenarios.region == region)

    def _checked(self, scenarios: Scenarios, periods_s: ArrayLike) -> Floats:
        periods_s = np.atleast_1d(np.asarray(periods_s, dtype=float))
        for model in self.for_regions(scenarios.region).models if len(scenarios) else ():
            shortest, longest = model.period_range_s
            is_inside = (periods_s >= shortest * (1 - _ROUNDING)) & (periods_s <= longest * (1 + _ROUNDING))
            is_inside |= periods_s == 0
            if not is_inside.all():
                outside_s = periods_s[~is_inside][0]
                problem = f"{model.name} gives Sa from {shortest:g} to {longest:g} s, and not at {outside_s:g} s"
                raise InputError("motion.targets", problem)
        return periods_s


def _mixed(parts: Sequence[LogMoments], weights: Sequence[float]) -> LogMoments:
    means = np.array([part.mean for part in parts])
    sigmas = np.array([part.sigma for part in parts])
    shares = np.array(weights) / sum(weights)
    mean = np.tensordot(shares, means, 1)
    variance = np.tensordot(shares, sigmas**2 + (means - mean) ** 2, 1)
    return LogMoments(mean, np.sqrt(variance))
