"""Any of pygmm's response-spectrum models, which take one earthquake at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from riskdash.motions.published import pygmm_class, pygmm_model
from riskdash.motions.spectra.model import LN_CM, LN_G, LogMoments, PeriodInterpolation, SpectrumModel
from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats, Integers
from riskdash.support.cache import stage
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint, report

_FIELD = "motion.targets"


@dataclass(frozen=True)
class _Results:
    """All that a model gives for each scenario, in pygmm's units."""

    periods_s: Floats
    sa: LogMoments
    pgv: LogMoments


class PygmmModel(SpectrumModel):
    """A subclass states its own ranges, so that pygmm, which is slow to import, waits until a model is used."""

    pygmm_name: ClassVar[str]  # The name of its class there.
    options: ClassVar[Mapping[str, Any]] = {}  # Keys of pygmm's scenario that are the same for every earthquake.
    mechanisms: ClassVar[tuple[str, ...]] = MECHANISMS  # Those that it has terms for.
    gives_pgv: ClassVar[bool] = False

    def sigma_of(self, found: Any) -> Floats:
        """The standard deviation of ln Sa at each of its periods, from pygmm's model of one earthquake."""
        return found.ln_stds

    def ln_sa(self, scenarios: Scenarios, periods_s: Floats) -> LogMoments:
        found = self._results(scenarios)
        interpolated = PeriodInterpolation.between(found.periods_s, periods_s)
        mean = interpolated(found.sa.mean[:, interpolated.needed])
        sigma = interpolated(found.sa.sigma[:, interpolated.needed])
        return LogMoments(mean + LN_G, sigma)

    def ln_pgv(self, scenarios: Scenarios) -> LogMoments | None:
        if not self.gives_pgv:
            return None
        found = self._results(scenarios).pgv
        return LogMoments(found.mean + LN_CM, found.sigma)

    def _results(self, scenarios: Scenarios) -> _Results:
        for index in np.unique(scenarios.mechanism):
            mechanism = MECHANISMS[index]
            if mechanism not in self.mechanisms:
                raise InputError(_FIELD, f"{self.name} has no term for {mechanism} faulting, which the study has")
        read = {parameter.name for parameter in pygmm_class(self.pygmm_name).PARAMS}
        columns = {key: values for key, values in _pygmm_columns(scenarios).items() if key in read}
        return _evaluated(self, scenarios.mechanism, columns)


def _pygmm_columns(scenarios: Scenarios) -> dict[str, Floats]:
    # A scenario has no epicentre, so its hypocentre is put under the nearest point of the surface projection.
    hypocentral_km = np.maximum(np.hypot(scenarios.rjb_km, scenarios.hypocentre_km), scenarios.rrup_km)
    return {
        "mag": scenarios.magnitude,
        "dist_rup": scenarios.rrup_km,
        "dist_jb": scenarios.rjb_km,
        "dist_hyp": hypocentral_km,
        "depth_hyp": scenarios.hypocentre_km,
    }


@stage
def _evaluated(model: PygmmModel, mechanism: Integers, columns: dict[str, Floats]) -> _Results:
    """Scenarios that are the same in all that the model reads are evaluated once."""
    distinct, row_of_scenario = np.unique(np.column_stack([mechanism, *columns.values()]), axis=0, return_inverse=True)
    published = pygmm_class(model.pygmm_name)
    periods_s = np.array(published.PERIODS[published.INDICES_PSA])
    sa = LogMoments(np.empty((len(distinct), len(periods_s))), np.empty((len(distinct), len(periods_s))))
    pgv = LogMoments(np.full(len(distinct), np.nan), np.full(len(distinct), np.nan))
    for row, (style, *values) in enumerate(distinct):
        checkpoint()
        report(f"Evaluating {model.title}", row / len(distinct))
        earthquake = dict(zip(columns, values, strict=True))
        try:
            with np.errstate(divide="raise", over="raise"):
                found = pygmm_model(
                    model.pygmm_name, int(style), v_s30=model.ground.vs30_m_s, **earthquake, **model.options
                )
                sa.mean[row] = np.log(found.spec_accels)
        except FloatingPointError:
            raise InputError(_FIELD, f"{model.name} is undefined for {_described(earthquake)}") from None
        sa.sigma[row] = model.sigma_of(found)
        if model.gives_pgv:
            pgv.mean[row] = np.log(found.pgv)
            pgv.sigma[row] = found.ln_std_pgv
    rows = row_of_scenario.ravel()
    return _Results(periods_s, LogMoments(sa.mean[rows], sa.sigma[rows]), LogMoments(pgv.mean[rows], pgv.sigma[rows]))


def _described(earthquake: Mapping[str, float]) -> str:
    if "dist_rup" in earthquake:
        return f"magnitude {earthquake['mag']:g} at an Rrup of {earthquake['dist_rup']:g} km"
    return f"magnitude {earthquake['mag']:g} at an Rjb of {earthquake['dist_jb']:g} km"
