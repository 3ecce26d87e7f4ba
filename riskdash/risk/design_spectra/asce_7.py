"""ASCE 7, in its editions of 2010, 2016 and 2022."""

from typing import NamedTuple

import numpy as np

from riskdash.risk.design_spectra.standard import DesignStandard
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

# The site coefficients Fa and Fv by site class, at these mapped accelerations Ss and S1. A row may end early.
_SS_G = (0.25, 0.5, 0.75, 1.0, 1.25, 1.5)
_S1_G = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
_FA_2010 = {
    "A": (0.8, 0.8, 0.8, 0.8, 0.8),
    "B": (1.0, 1.0, 1.0, 1.0, 1.0),
    "C": (1.2, 1.2, 1.1, 1.0, 1.0),
    "D": (1.6, 1.4, 1.2, 1.1, 1.0),
    "E": (2.5, 1.7, 1.2, 0.9, 0.9),
}
_FV_2010 = {
    "A": (0.8, 0.8, 0.8, 0.8, 0.8),
    "B": (1.0, 1.0, 1.0, 1.0, 1.0),
    "C": (1.7, 1.6, 1.5, 1.4, 1.3),
    "D": (2.4, 2.0, 1.8, 1.6, 1.5),
    "E": (3.5, 3.2, 2.8, 2.4, 2.4),
}
_FA_2016 = {
    "A": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "B": (0.9, 0.9, 0.9, 0.9, 0.9, 0.9),
    "C": (1.3, 1.3, 1.2, 1.2, 1.2, 1.2),
    "D": (1.6, 1.4, 1.2, 1.1, 1.0, 1.0),
    "E": (2.4, 1.7, 1.3),
}
_FV_2016 = {
    "A": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "B": (0.8, 0.8, 0.8, 0.8, 0.8, 0.8),
    "C": (1.5, 1.5, 1.5, 1.5, 1.5, 1.4),
    "D": (2.4, 2.2, 2.0, 1.9, 1.8, 1.7),
    "E": (4.2,),
}
# From these, clause 11.4.8 of 7-16 asks for a study of a soft site.
_SITE_STUDY_SS_G = 1.0
_SITE_STUDY_S1_G = 0.2
# The design earthquake over the maximum considered earthquake (MCE).
_DESIGN_OVER_MCE = 2 / 3
# Table 12.12-1, "all other structures", by risk category.
DRIFT_LIMITS = {"I": 0.020, "II": 0.020, "III": 0.015, "IV": 0.010}
# Clause 16.4.1.2 of 7-16, for the mean of nonlinear histories.
_MCE_LIMIT_OVER_DESIGN = 2
_DRIFT_INPUTS = ("asce_system", "response_modification", "deflection_amplification", "risk_category")


class System(NamedTuple):
    title: str
    response_modification: float  # R
    deflection_amplification: float  # Cd


# Table 12.2-1.
SYSTEMS = {
    "steel_special_frame": System("Steel special moment frame", 8, 5.5),
    "steel_intermediate_frame": System("Steel intermediate moment frame", 4.5, 4),
    "steel_ordinary_frame": System("Steel ordinary moment frame", 3.5, 3),
    "steel_special_braces": System("Steel special concentric braces", 6, 5),
    "concrete_special_frame": System("Special concrete moment frame", 8, 5.5),
    "concrete_bearing_wall": System("Special concrete bearing wall", 5, 5),
    "concrete_frame_wall": System("Special concrete wall in a building frame", 6, 5),
}


def _coefficient(mapped_g: float, columns_g: tuple[float, ...], row: tuple[float, ...]) -> float:
    return float(np.interp(mapped_g, columns_g[: len(row)], row))


def _two_period_spectrum(periods_s: Floats, sms_g: float, sm1_g: float, long_period_s: float) -> Floats:
    """The design spectrum in g, from the MCE's accelerations at the site."""
    sds_g = _DESIGN_OVER_MCE * sms_g
    sd1_g = _DESIGN_OVER_MCE * sm1_g
    plateau_end_s = sd1_g / sds_g  # Ts
    plateau_start_s = 0.2 * plateau_end_s  # T0
    rising = sds_g * (0.4 + 0.6 * periods_s / plateau_start_s)
    # Flat up to Ts, then as 1/T up to TL, and as 1/T² from there.
    falling = sd1_g / np.maximum(periods_s, plateau_end_s) * long_period_s / np.maximum(periods_s, long_period_s)
    return np.where(periods_s < plateau_start_s, rising, falling)


def asce7(periods_s: Floats, ss_g: float, s1_g: float, ground: str, long_period_s: float) -> Floats:
    """The design spectrum of ASCE 7-10 in g, at 5% damping."""
    fa = _coefficient(ss_g, _SS_G, _FA_2010[ground])
    fv = _coefficient(s1_g, _S1_G, _FV_2010[ground])
    return _two_period_spectrum(periods_s, fa * ss_g, fv * s1_g, long_period_s)


class _Asce7Edition(DesignStandard):
    """The frequent level is the design earthquake, and the rare level the MCE. Neither depends on damping."""

    level_titles = {"frequent": "Design earthquake", "rare": "Maximum considered earthquake"}

    def design_spectrum_g(self, periods_s: Floats) -> Floats:
        raise InputError("code.spectrum", f"{self.title} has no site coefficients. Give its spectrum as a table")

    def spectrum_g(self, level: str, periods_s: Floats, damping: float) -> Floats:
        return self.over_design_spectrum(level) * self.design_spectrum_g(periods_s)

    def over_design_spectrum(self, level: str) -> float:
        return 1 / _DESIGN_OVER_MCE if level == "rare" else 1.0

    def _r_and_cd(self) -> tuple[float, float]:
        system = SYSTEMS[self.code.asce_system]
        return (
            self.code.response_modification or system.response_modification,
            self.code.deflection_amplification or system.deflection_amplification,
        )

    def drift_factor(self, level: str) -> float:
        """Clause 12.9.1.2 divides the modal response by R/Ie, and multiplies drift by Cd/Ie, so Ie cancels."""
        if level == "rare":
            return 1.0
        r, cd = self._r_and_cd()
        return cd / r

    def drift_limit(self, level: str) -> float:
        limit = DRIFT_LIMITS[self.code.risk_category]
        return _MCE_LIMIT_OVER_DESIGN * limit if level == "rare" else limit

    def rules(self) -> list[str]:
        r, cd = self._r_and_cd()
        return [f"The design drift is the elastic drift times Cd/R = {cd:g}/{r:g}."]


class Asce7(_Asce7Edition):
    name = "asce7"
    title = "ASCE 7-10"
    citation = "ASCE 7-10, from secondary sources"
    inputs = ("ground", "ss_g", "s1_g", "long_period_s", *_DRIFT_INPUTS)
    has_rare_limit = False

    def design_spectrum_g(self, periods_s: Floats) -> Floats:
        return asce7(periods_s, self.code.ss_g, self.code.s1_g, self.code.ground, self.code.long_period_s)


class Asce716(_Asce7Edition):
    name = "asce7_16"
    title = "ASCE 7-16"
    citation = "ASCE 7-16, from secondary sources"
    inputs = (*Asce7.inputs, "vs_measured")

    def _site_coefficients(self) -> tuple[float, float]:
        code = self.code
        if code.ground == "B" and not code.vs_measured:
            return 1.0, 1.0
        if code.ground == "E" and (code.ss_g >= _SITE_STUDY_SS_G or code.s1_g >= _SITE_STUDY_S1_G):
            raise InputError(
                "code.ground",
                f"{self.title} has no site coefficients for class E from Ss = {_SITE_STUDY_SS_G:g} g or "
                f"S1 = {_SITE_STUDY_S1_G:g} g. Give the spectrum of a site study as a table",
            )
        fa = _coefficient(code.ss_g, _SS_G, _FA_2016[code.ground])
        fv = _coefficient(code.s1_g, _S1_G, _FV_2016[code.ground])
        return fa, fv

    def design_spectrum_g(self, periods_s: Floats) -> Floats:
        fa, fv = self._site_coefficients()
        return _two_period_spectrum(periods_s, fa * self.code.ss_g, fv * self.code.s1_g, self.code.long_period_s)

    def spectrum_warnings(self) -> list[Remark]:
        if self.code.ground != "D" or self.code.s1_g < _SITE_STUDY_S1_G:
            return []
        wording = (
            "Clause 11.4.8 of {code} asks for a site study on class D from S1 = {s1_g:g} g. "
            "This spectrum uses the tabulated site coefficients."
        )
        return [Remark("site_study", wording, code=self.title, s1_g=_SITE_STUDY_S1_G)]


class Asce722(_Asce7Edition):
    """Its spectrum is a table from the USGS, which the study must hold. The drift rules are those of 7-16."""

    name = "asce7_22"
    title = "ASCE 7-22"
    citation = "ASCE 7-22, from secondary sources"
    inputs = _DRIFT_INPUTS
