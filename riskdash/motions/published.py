"""The models that pygmm carries: BA18, inter-frequency correlation, durations and NGA-West2."""

import threading
import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from riskdash.arrays import GRAVITY, Array

_MECHANISMS = ("SS", "RS", "NS")
NGA_WEST2 = {
    "AbrahamsonSilvaKamai2014": 0.22,
    "BooreStewartSeyhanAtkinson2014": 0.22,
    "CampbellBozorgnia2014": 0.22,
    "ChiouYoungs2014": 0.22,
    "Idriss2014": 0.12,
}
_quiet = threading.Lock()


def _model(name: str, mechanism: int, **scenario: float) -> Any:
    """pygmm is slow to import, and warns of ranges in its own way; `range_warnings` does that for the user."""
    import pygmm

    with _quiet, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return getattr(pygmm, name)(pygmm.Scenario(mechanism=_MECHANISMS[mechanism], **scenario))


def correlation(frequency: Array) -> Array:
    """Bayless and Abrahamson 2019, with the end coefficients held outside 0.1 to 24 Hz."""
    import pygmm

    return pygmm.BaylessAbrahamson2018.corr(frequency)


def ba18_frequencies() -> Array:
    import pygmm

    return np.asarray(pygmm.BaylessAbrahamson2019.FREQS)


@lru_cache(maxsize=8192)
def ba18_ln_fas(magnitude: float, rrup_km: float, top_km: float, mechanism: int, vs30: float) -> Array:
    model = _model("BaylessAbrahamson2019", mechanism, mag=magnitude, dist_rup=rrup_km, v_s30=vs30, depth_tor=top_km)
    return model.ln_eas + np.log(GRAVITY)


def ba18_sigma(magnitude: Array) -> Array:
    """From the coefficients, since pygmm's own is wrong below M 6 and missing above 24 Hz."""
    import pygmm

    model = pygmm.BaylessAbrahamson2019
    c = model.COEFF[np.minimum(np.arange(len(model.FREQS)), model.IDX_MAX)]
    large = np.clip((magnitude - 4) / 2, 0, 1)
    parts = (small + (big - small) * large for small, big in ((c.s1, c.s2), (c.s3, c.s4), (c.s5, c.s6)))
    return np.sqrt(sum(part**2 for part in parts) + c.c1a**2)


# Both duration models are linear in distance between these knots, so four calls serve every distance.
DURATION_KNOTS_KM = (0.0, 10.0, 50.0, 5000.0)


@lru_cache(maxsize=8192)
def durations_at_knots(model: str, magnitude: float, mechanism: int, vs30: float) -> tuple[float, ...]:
    """Median D5-95 in s."""
    if model == "afshari_stewart":
        return tuple(
            float(_model("AfshariStewart2016", mechanism, mag=magnitude, dist_rup=r, v_s30=vs30).duration["D_5t95"])
            for r in DURATION_KNOTS_KM
        )
    # One straight line, read far away: close by it can be negative, and pygmm takes its log.
    near, far = (
        float(_model("KemptonStewart2006", mechanism, mag=magnitude, dist_rup=r, v_s30=vs30).duration["D_5t95a"])
        for r in (1000, 2000)
    )
    return tuple(near + (far - near) * (r / 1000 - 1) for r in DURATION_KNOTS_KM)


def nga_west2(
    periods: Array, magnitude: float, rrup_km: float, rjb_km: float, mechanism: int, vs30: float
) -> tuple[Array, Array]:
    """Weighted ln Sa (m/s², 5% damping) and its deviation, on the footwall, at default rupture and basin depths."""
    ln_sa, sigma = np.zeros(len(periods)), np.zeros(len(periods))
    periods = np.clip(periods, 0.01, 10)
    for name, weight in NGA_WEST2.items():
        # Idriss has no normal faulting, and treats it as strike-slip.
        style = 0 if name == "Idriss2014" and mechanism == 2 else mechanism
        model = _model(
            name,
            style,
            mag=magnitude,
            dist_rup=rrup_km,
            dist_jb=rjb_km,
            dist_x=-rjb_km,
            v_s30=vs30,
            dip=45.0 if mechanism else 90.0,
        )
        ln_sa += weight * np.interp(np.log(periods), np.log(model.periods), np.log(model.spec_accels * GRAVITY))
        sigma += weight * np.interp(np.log(periods), np.log(model.periods), model.ln_stds)
    return ln_sa, sigma
