"""How uncertain each physical input is taken to be, where the study gives it neither a range nor branches."""

import re
from dataclasses import dataclass

_SIGNIFICANT_FIGURES = 3


class Spread:
    """A way to find an input's low and high from its value."""

    @property
    def basis(self) -> str:
        raise NotImplementedError

    def ends(self, value: float) -> tuple[float, float]:
        raise NotImplementedError


def _rounded(value: float) -> float:
    return float(f"{value:.{_SIGNIFICANT_FIGURES}g}")


@dataclass(frozen=True)
class _Span(Spread):
    """A published low and high. They are widened to take in a value that lies outside them."""

    low: float
    high: float
    citation: str

    @property
    def basis(self) -> str:
        return self.citation

    def ends(self, value: float) -> tuple[float, float]:
        return min(self.low, value), max(self.high, value)


@dataclass(frozen=True)
class _Factor(Spread):
    factor: float

    @property
    def basis(self) -> str:
        return f"Judgement: a factor of {self.factor:g}"

    def ends(self, value: float) -> tuple[float, float]:
        return _rounded(value / self.factor), _rounded(value * self.factor)


@dataclass(frozen=True)
class _Step(Spread):
    step: float
    unit: str = ""
    citation: str = "Judgement"

    @property
    def basis(self) -> str:
        return f"{self.citation}: ±{self.step:g}{self.unit}"

    def ends(self, value: float) -> tuple[float, float]:
        return _rounded(value - self.step), _rounded(value + self.step)


_FIGURE_18 = "Wang et al. (2022), Fig. 18"
_TABLE_1 = "Wang et al. (2022), Table 1"
# By the end of the path, without its indices. Settings of the calculation, and positions, have no spread.
_SPREADS: dict[str, Spread] = {
    "motion.stress_drop_mpa": _Span(1, 15, _FIGURE_18),
    "motion.kappa0_s": _Span(0.002, 0.08, _FIGURE_18),
    "motion.stress_drop_scaling": _Factor(1.5),
    "motion.sigma_ln": _Step(0.1),
    "motion.duration_s": _Factor(1.5),
    "motion.pga_m_s2": _Factor(1.5),
    "site.vs30_m_s": _Factor(1.2),
    "site.z1_km": _Factor(2),
    "site.z2p5_km": _Factor(2),
    "annual_rate": _Factor(2),
    "slip_mm_yr": _Factor(2),
    "magnitudes.mean": _Step(0.3, citation=_TABLE_1),
    "mean_magnitude": _Step(0.3, citation=_TABLE_1),
    "magnitudes.max": _Step(0.3),
    "magnitudes.sigma": _Step(0.1),
    "magnitudes.b": _Step(0.1),
    "faults.width_km": _Step(2, " km", _TABLE_1),
    "segments.width_km": _Step(2, " km", _TABLE_1),
    "dip_deg": _Step(15, "°"),
    "top_km": _Step(2, " km"),
    "depth_km": _Step(3, " km"),
    "scenarios.magnitude": _Step(0.3),
    "scenarios.rrup_km": _Factor(1.25),
    "ruptures.aspect_ratio": _Factor(1.5),
    "ruptures.area_sigma": _Factor(1.5),
    "masses_kg": _Factor(1.1),
    "stiffness_factor": _Factor(1.3),
    "damping_ratio": _Factor(1.5),
    "rayleigh": _Factor(1.5),
    "yield_drift": _Factor(1.25),
    "strength_factor": _Factor(1.25),
    "cap_drift": _Factor(1.3),
    "structure.post_cap_drift": _Factor(2),
    "structure.energy_drift": _Factor(2),
    "hardening": _Factor(2),
    "cr": _Factor(1.3),
    "cov": _Factor(1.5),
    "correlation_length": _Factor(2),
    "layers.thickness_m": _Factor(1.1),
    "layers.vs_m_s": _Factor(1.2),
    "layers.shear_modulus_mpa": _Factor(1.44),  # that of Vs, squared
    "layers.strength_kpa": _Factor(1.3),
    "layers.plasticity_index": _Factor(1.5),
    "layers.ocr": _Factor(1.5),
    "water_table_m": _Step(2, " m"),
    "k0": _Factor(1.3),
    "base_vs_m_s": _Factor(1.2),
}


def usual_spread(path: str) -> Spread | None:
    """The spread of the input at a path, or None if it has none."""
    keys = re.sub(r"\[\d+\]", "", path).split(".")
    return _SPREADS.get(".".join(keys[-2:])) or _SPREADS.get(keys[-1])
