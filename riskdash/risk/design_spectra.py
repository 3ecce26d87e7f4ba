"""Design spectra in g. The values come from secondary sources, which docs/code-check.md lists."""

import numpy as np

from riskdash.arrays import Array

# GB 50011-2010. For the frequent and the rare earthquake: the largest influence coefficient, and the PGA in m/s².
GB_INTENSITIES = {
    "6": ((0.04, 0.18), (0.28, 1.25)),
    "7": ((0.08, 0.35), (0.50, 2.20)),
    "7.5": ((0.12, 0.55), (0.72, 3.10)),
    "8": ((0.16, 0.70), (0.90, 4.00)),
    "8.5": ((0.24, 1.10), (1.20, 5.10)),
    "9": ((0.32, 1.40), (1.40, 6.20)),
}
# Corner period Tg in s, for design groups 1 to 3.
GB_CORNERS = {
    "I0": (0.20, 0.25, 0.30),
    "I": (0.25, 0.30, 0.35),
    "II": (0.35, 0.40, 0.45),
    "III": (0.45, 0.55, 0.65),
    "IV": (0.65, 0.75, 0.90),
}
GB_LIMITS = {
    "rc_frame": (1 / 550, 1 / 50),
    "rc_frame_wall": (1 / 800, 1 / 100),
    "rc_wall": (1 / 1000, 1 / 120),
    "steel": (1 / 250, 1 / 50),
}
# EN 1998-1, recommended values: S, TB, TC and TD for spectrum types 1 and 2.
_EUROCODE_GROUND = {
    "A": ((1.0, 0.15, 0.4, 2.0), (1.0, 0.05, 0.25, 1.2)),
    "B": ((1.2, 0.15, 0.5, 2.0), (1.35, 0.05, 0.25, 1.2)),
    "C": ((1.15, 0.20, 0.6, 2.0), (1.5, 0.10, 0.25, 1.2)),
    "D": ((1.35, 0.20, 0.8, 2.0), (1.8, 0.10, 0.30, 1.2)),
    "E": ((1.4, 0.15, 0.5, 2.0), (1.6, 0.05, 0.25, 1.2)),
}
# ASCE 7-10: Fa at Ss = 0.25 to 1.25, and Fv at S1 = 0.1 to 0.5.
_ASCE_SITE = {
    "A": ((0.8,) * 5, (0.8,) * 5),
    "B": ((1.0,) * 5, (1.0,) * 5),
    "C": ((1.2, 1.2, 1.1, 1.0, 1.0), (1.7, 1.6, 1.5, 1.4, 1.3)),
    "D": ((1.6, 1.4, 1.2, 1.1, 1.0), (2.4, 2.0, 1.8, 1.6, 1.5)),
    "E": ((2.5, 1.7, 1.2, 0.9, 0.9), (3.5, 3.2, 2.8, 2.4, 2.4)),
}
LONGEST_PERIOD_S = {"gb50011": 6.0, "eurocode8": 4.0, "asce7": np.inf}


def gb50011(period: Array, damping: float, alpha_max: float, corner_s: float) -> Array:
    """Past its end at 6 s the curve is held."""
    period, excess = np.minimum(period, 6.0), 0.05 - damping
    gamma = 0.9 + excess / (0.3 + 6 * damping)
    slope, plateau = max(0.0, 0.02 + excess / (4 + 32 * damping)), max(0.55, 1 + excess / (0.08 + 1.6 * damping))
    falling = plateau * (corner_s / np.clip(period, corner_s, 5 * corner_s)) ** gamma - slope * np.maximum(
        period - 5 * corner_s, 0
    )
    return alpha_max * np.where(period < 0.1, 0.45 + (plateau - 0.45) * period / 0.1, falling)


def eurocode8(period: Array, damping: float, pga_g: float, ground: str, spectrum_type: int) -> Array:
    soil, tb, tc, td = _EUROCODE_GROUND[ground][spectrum_type - 1]
    plateau = 2.5 * max(0.55, np.sqrt(10 / (5 + 100 * damping)))
    falling = plateau * tc / np.maximum(period, tc) * td / np.maximum(period, td)
    return pga_g * soil * np.where(period < tb, 1 + period / tb * (plateau - 1), falling)


def asce7(period: Array, ss_g: float, s1_g: float, ground: str, long_period_s: float) -> Array:
    """The design spectrum, at 5% damping."""
    fa, fv = _ASCE_SITE[ground]
    sds = 2 / 3 * ss_g * np.interp(ss_g, [0.25, 0.5, 0.75, 1.0, 1.25], fa)
    sd1 = 2 / 3 * s1_g * np.interp(s1_g, [0.1, 0.2, 0.3, 0.4, 0.5], fv)
    ts = sd1 / sds
    falling = sd1 / np.maximum(period, ts) * long_period_s / np.maximum(period, long_period_s)
    return np.where(period < 0.2 * ts, sds * (0.4 + 3 * period / ts), falling)
