"""Campbell and Bozorgnia (2014), for California. Symbols and equation numbers are the paper's."""

import math

import numpy as np

from riskdash.inputs import ValidRange
from riskdash.motions.spectra.model import Ground, LogMoments
from riskdash.motions.spectra.tabulated import PGA_PERIOD, Earthquakes, TabulatedModel, ramp, ratio
from riskdash.support.arrays import Array, Floats

_ROCK = Ground(vs30_m_s=1100)
# The two constants of the nonlinear site term.
_C = 1.88
_N = 1.18
# At shorter periods than this, Sa is never less than PGA.
_PGA_FLOOR_BELOW_S = 0.25


def _magnitude(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 2."""
    magnitude = quakes.magnitude
    return (
        c["c0"]
        + c["c1"] * magnitude
        + c["c2"] * np.maximum(magnitude - 4.5, 0)
        + c["c3"] * np.maximum(magnitude - 5.5, 0)
        + c["c4"] * np.maximum(magnitude - 6.5, 0)
    )


def _path(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 3 and 25."""
    ln_distance = np.log(quakes.rrup_km**2 + c["c7"] ** 2) / 2
    return (c["c5"] + c["c6"] * quakes.magnitude) * ln_distance + c["c20"] * np.maximum(quakes.rrup_km - 80, 0)


def _normal_faulting(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 4 to 6. The term for reverse faulting is zero."""
    return c["c9"] * np.where(quakes.is_normal, ramp(quakes.magnitude, 4.5, 5.5), 0)


def _hanging_wall(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 7 to 16."""
    r1_km = quakes.width_km * quakes.cos_dip
    r2_km = 62 * quakes.magnitude - 350
    across = ratio(quakes.rx_km, r1_km)
    beyond = ratio(quakes.rx_km - r1_km, r2_km - r1_km)
    over_rupture = c["h1"] + c["h2"] * across + c["h3"] * across**2
    past_rupture = np.maximum(c["h4"] + c["h5"] * beyond + c["h6"] * beyond**2, 0)
    by_rx = np.where(quakes.rx_km < r1_km, over_rupture, past_rupture)

    by_magnitude = ramp(quakes.magnitude, 5.5, 6.5) * (1 + c["a2"] * (quakes.magnitude - 6.5))
    by_rrup = 1 - ratio(quakes.rjb_km, quakes.rrup_km)
    by_depth = np.where(quakes.top_km <= 16.66, 1 - 0.06 * quakes.top_km, 0)
    by_dip = (90 - quakes.dip_deg) / 45
    return c["c10"] * by_rx * by_magnitude * np.where(quakes.on_hanging_wall, by_rrup * by_depth * by_dip, 0)


def _hypocentre_depth(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 21 to 23."""
    slope = c["c17"] + (c["c18"] - c["c17"]) * ramp(quakes.magnitude, 5.5, 6.5)
    return slope * (np.clip(quakes.hypocentre_km, 7, 20) - 7)


def _dip(c: Array, quakes: Earthquakes) -> Floats:
    """Eq. 24."""
    return c["c19"] * (quakes.dip_deg * (1 - ramp(quakes.magnitude, 4.5, 5.5)))


def _before_site(c: Array, quakes: Earthquakes) -> Floats:
    return (
        _magnitude(c, quakes)
        + _path(c, quakes)
        + _normal_faulting(c, quakes)
        + _hanging_wall(c, quakes)
        + _hypocentre_depth(c, quakes)
        + _dip(c, quakes)
    )


def _linear_site(c: Array, ground: Ground) -> Floats:
    """Eq. 18 for weak shaking, and the basin term of eq. 20."""
    shallow = (c["c11"] + c["k2"] * _N) * np.log(ground.vs30_m_s / c["k1"])
    z2p5_km = ground.z2p5_km
    if z2p5_km is None:
        z2p5_km = math.exp(7.089 - 1.144 * math.log(ground.vs30_m_s))  # eq. 33
    if z2p5_km <= 1:
        return shallow + c["c14"] * (z2p5_km - 1)
    if z2p5_km <= 3:
        return shallow
    return shallow + c["c16"] * c["k3"] * math.exp(-0.75) * (1 - math.exp(-0.25 * (z2p5_km - 3)))


def _nonlinear_site(c: Array, vs30_m_s: float, rock_pga_g: Floats) -> tuple[Floats, Floats]:
    """What eq. 18 adds to the linear term, and its derivative by the log of PGA on rock (alpha of eq. 31)."""
    softness = np.minimum(vs30_m_s / c["k1"], 1) ** _N
    on_soil = rock_pga_g + _C * softness
    on_rock = rock_pga_g + _C
    return c["k2"] * np.log(on_soil / (on_rock * softness)), c["k2"] * (rock_pga_g / on_soil - rock_pga_g / on_rock)


def _deviations_on_rock(c: Array, quakes: Earthquakes) -> tuple[Floats, Floats]:
    """Between earthquakes, and within one before the site's amplification adds to it (eq. 27 and 28)."""
    large = ramp(quakes.magnitude, 4.5, 5.5)
    tau = c["tau1"] + (c["tau2"] - c["tau1"]) * large
    phi = c["phi1"] + (c["phi2"] - c["phi1"]) * large
    return tau, np.sqrt(phi**2 - c["philnaf"] ** 2)


def _sigma(c: Array, of_pga: Array, quakes: Earthquakes, alpha: Floats) -> Floats:
    """Eq. 29 to 32. The scatter of PGA on rock reaches every period, through the site's nonlinearity."""
    tau, phi = _deviations_on_rock(c, quakes)
    tau_pga, phi_pga = _deviations_on_rock(of_pga, quakes)
    own = tau**2 + phi**2 + c["philnaf"] ** 2
    from_pga = alpha**2 * (tau_pga**2 + phi_pga**2)
    shared = 2 * alpha * c["rho"] * (tau * tau_pga + phi * phi_pga)
    return np.sqrt(own + from_pga + shared)


class CampbellBozorgnia2014(TabulatedModel):
    name = "cb14"
    title = "Campbell and Bozorgnia (2014)"
    citation = "Campbell and Bozorgnia (2014), Earthquake Spectra 30(3)"
    valid_ranges = {
        "magnitude": ValidRange(3.3, 8.5),
        "reverse_magnitude": ValidRange(3.3, 8),
        "normal_magnitude": ValidRange(3.3, 7.5),
        "rrup_km": ValidRange(0, 300),
        "top_km": ValidRange(0, 20),
        "dip_deg": ValidRange(15, 90),
        "vs30_m_s": ValidRange(150, 1500),
        "z2p5_km": ValidRange(0, 10),
    }

    def evaluate(self, c: Array, quakes: Earthquakes) -> LogMoments:
        ground = self.ground
        of_pga = self.row(PGA_PERIOD)
        pga_before_site = _before_site(of_pga, quakes)
        rock_pga_g = np.exp(pga_before_site + _linear_site(of_pga, _ROCK))
        pga_nonlinear, _ = _nonlinear_site(of_pga, ground.vs30_m_s, rock_pga_g)
        ln_pga = pga_before_site + _linear_site(of_pga, ground) + pga_nonlinear

        nonlinear, alpha = _nonlinear_site(c, ground.vs30_m_s, rock_pga_g)
        mean = _before_site(c, quakes) + _linear_site(c, ground) + nonlinear
        has_floor = (c["period_s"] > 0) & (c["period_s"] < _PGA_FLOOR_BELOW_S)
        mean = np.where(has_floor, np.maximum(mean, ln_pga), mean)
        return LogMoments(mean, _sigma(c, of_pga, quakes, alpha))
