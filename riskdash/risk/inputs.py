"""Damage states, the collapse range and the code check, as the study file declares them."""

from typing import Any

from riskdash.inputs import REQUIRED, Choice, Flag, Number, Rows, Section, Text, declare, declare_name
from riskdash.risk.damage import parse
from riskdash.risk.design_spectra import DESIGN_STANDARDS, asce_7, en_1998, gb_50011
from riskdash.support.errors import InputError, naming

_IF_THE_STANDARD_USES_IT = {"standard": DESIGN_STANDARDS}
# A table of the study's own takes the place of the standard's spectrum, and so of the inputs that shape it.
_IF_ITS_SPECTRUM_USES_IT: dict[str, Any] = {"standard": DESIGN_STANDARDS, "has_standard_spectrum": (True,)}
_LIMIT = Number(0, 1, above=True, is_ratio=True)


class Damage(Section):
    """A damage state: an event whose yearly rate is a risk."""

    name: str = declare_name("Damage", "Shown beside its risk.")
    when: str = declare(
        Text(),
        REQUIRED,
        "Condition",
        "Comparisons of demands joined by and, or and brackets: 'midr > 0.01 or pfa[4] > 0.5 g'.",
    )
    dispersion: float = declare(
        Number(0, 2, usual=(0, 0.6)),
        0.0,
        "Dispersion",
        "0 is a step. Above it the limits are medians of a lognormal fragility with this log standard deviation.",
    )
    loss_ratio: float | None = declare(
        Number(0, 10, is_ratio=True), None, "Loss ratio", "Cost of this state over the cost of replacement."
    )

    def check_consistency(self) -> None:
        with naming("when"):
            parse(self.when)


class SpectrumPoint(Section):
    """One row of a design spectrum that the study gives itself."""

    period_s: float = declare(Number(0, 100, "s"), REQUIRED, "Period", "Sa is linear between the periods.")
    sa_g: float = declare(Number(0, 20, "g", above=True), REQUIRED, "Sa", "Spectral acceleration at 5% damping.")


class Code(Section):
    """The design standard that a frame is checked against, and the inputs of all the standards."""

    standard: str = declare(
        Choice(DESIGN_STANDARDS), "gb50011", "Standard", "ASCE 7-22 needs its spectrum as a table.", prominence=1
    )
    combination: str = declare(
        Choice({"cqc": "CQC", "srss": "SRSS"}), "cqc", "Modal combination", "CQC allows for modes of close periods."
    )
    intensity: str = declare(
        Choice(tuple(gb_50011.INTENSITIES)),
        "8",
        "Intensity",
        "7.5 is 7 at 0.15 g, and 8.5 is 8 at 0.30 g.",
        when=_IF_THE_STANDARD_USES_IT,
        prominence=2,
    )
    system: str = declare(
        Choice(gb_50011.SYSTEM_TITLES),
        "rc_frame",
        "System",
        "Sets the drift limits.",
        when=_IF_THE_STANDARD_USES_IT,
        prominence=3,
    )
    rare_period_shift_s: float = declare(
        Number(0, 1, "s"),
        0.05,
        "Rare shift of Tg",
        "Added to the corner period for the rare earthquake.",
        when=_IF_ITS_SPECTRUM_USES_IT,
    )
    rare_amplification: float = declare(
        Number(0.1, 10, usual=(1, 3)),
        1.0,
        "Rare amplification",
        "Elastoplastic over elastic drift at the rare level. GB 50011 has 1.3 to 2.2.",
        prominence=11,
    )
    reference_pga_g: float = declare(
        Number(0, 2, "g", above=True, usual=(0.05, 0.5)),
        0.2,
        "Reference PGA",
        "agR, on rock.",
        when=_IF_ITS_SPECTRUM_USES_IT,
        prominence=4,
    )
    importance: float = declare(
        Number(0.1, 3),
        1.0,
        "Importance factor",
        "0.8, 1, 1.2 and 1.4 for classes I to IV.",
        when=_IF_ITS_SPECTRUM_USES_IT,
    )
    spectrum_type: int = declare(
        Choice({1: "Type 1", 2: "Type 2"}),
        1,
        "Spectrum type",
        "Type 2 is for smaller earthquakes.",
        when=_IF_ITS_SPECTRUM_USES_IT,
    )
    frequent_factor: float = declare(
        Number(0, 1, above=True),
        0.5,
        "Frequent factor",
        "The frequent earthquake over the design one, which is the rare level.",
        when=_IF_THE_STANDARD_USES_IT,
    )
    ground: str = declare(
        Choice(tuple("ABCDE")),
        "C",
        "Ground type",
        "The standard's own class.",
        when=_IF_ITS_SPECTRUM_USES_IT,
        prominence=5,
    )
    ss_g: float = declare(
        Number(0, 5, "g", above=True, usual=(0.25, 2.5)),
        1.5,
        "Ss",
        "Mapped acceleration at short periods.",
        when=_IF_ITS_SPECTRUM_USES_IT,
        prominence=6,
    )
    s1_g: float = declare(
        Number(0, 3, "g", above=True, usual=(0.1, 1)),
        0.6,
        "S1",
        "Mapped acceleration at 1 s.",
        when=_IF_ITS_SPECTRUM_USES_IT,
        prominence=7,
    )
    long_period_s: float = declare(
        Number(1, 20, "s"), 8.0, "TL", "Mapped long-period corner.", when=_IF_ITS_SPECTRUM_USES_IT
    )
    vs_measured: bool = declare(
        Flag(),
        False,
        "Vs is measured",
        "Otherwise the site coefficients of class B are 1.",
        when={**_IF_ITS_SPECTRUM_USES_IT, "ground": ("B",)},
    )
    asce_system: str = declare(
        Choice({name: system.title for name, system in asce_7.SYSTEMS.items()}),
        "steel_special_frame",
        "Lateral system",
        "Sets R and Cd. The design drift is the elastic drift times Cd/R.",
        when=_IF_THE_STANDARD_USES_IT,
        prominence=8,
    )
    response_modification: float | None = declare(
        Number(1, 10),
        None,
        "R",
        "Response modification coefficient. Unset: the system's.",
        when=_IF_THE_STANDARD_USES_IT,
    )
    deflection_amplification: float | None = declare(
        Number(1, 10),
        None,
        "Cd",
        "Deflection amplification factor. Unset: the system's.",
        when=_IF_THE_STANDARD_USES_IT,
    )
    risk_category: str = declare(
        Choice(tuple(asce_7.DRIFT_LIMITS)),
        "II",
        "Risk category",
        "Sets the drift limit: 2% for I and II, 1.5% for III and 1% for IV.",
        when=_IF_THE_STANDARD_USES_IT,
        prominence=9,
    )
    non_structural: str = declare(
        Choice(en_1998.NON_STRUCTURAL_TITLES),
        "brittle",
        "Non-structural parts",
        "They set the drift limit for damage limitation: 0.5%, 0.75% or 1%.",
        when=_IF_THE_STANDARD_USES_IT,
        prominence=10,
    )
    behaviour_factor: float = declare(
        Number(1, 10),
        1.0,
        "Behaviour factor q",
        "It lowers the design shear, and so raises the stability ratio. The drifts do not depend on it.",
        when=_IF_THE_STANDARD_USES_IT,
    )
    frequent_limit: float | None = declare(
        _LIMIT,
        None,
        "Frequent limit",
        "Drift ratio at the lower level, which is ASCE 7's design earthquake. Unset: the standard's.",
    )
    rare_limit: float | None = declare(
        _LIMIT,
        None,
        "Rare limit",
        "Drift ratio at the upper level. Unset: GB 50011's; twice ASCE 7's design limit; or 2% under Eurocode 8.",
    )
    spectrum: list[SpectrumPoint] = declare(
        Rows(SpectrumPoint, 2000),
        (),
        "Your own spectrum",
        "It takes the place of the standard's design spectrum. The standard's drift rules still hold.",
    )

    @property
    def has_standard_spectrum(self) -> bool:
        return not self.spectrum

    def check_consistency(self) -> None:
        seen = set()
        for index, point in enumerate(self.spectrum):
            if point.period_s in seen:
                raise InputError(f"spectrum[{index}].period_s", f"{point.period_s:g} s is in the table twice")
            seen.add(point.period_s)


_POST_CAP_DRIFT = Number(0.001, 10, usual=(0.01, 0.2), is_ratio=True)
_ENERGY_DRIFT = Number(0.001, 100, usual=(0.1, 2))


class Collapse(Section):
    """A brittle and a ductile alternative to the frame's own loss of strength. Both are assumptions, as that is."""

    brittle_post_cap_drift: float = declare(
        _POST_CAP_DRIFT,
        0.03,
        "Brittle post-cap drift",
        "From the peak to zero force, in the brittle alternative. A storey whose own is smaller keeps its own.",
        prominence=1,
    )
    brittle_energy_drift: float = declare(
        _ENERGY_DRIFT,
        0.3,
        "Brittle energy capacity",
        "Cyclic energy capacity over yield force times height. A storey whose own is smaller keeps its own.",
        prominence=2,
    )
    ductile_post_cap_drift: float | None = declare(
        _POST_CAP_DRIFT,
        None,
        "Ductile post-cap drift",
        "As for the brittle one. A storey whose own is larger keeps its own. Unset: flat after the peak.",
        prominence=3,
    )
    ductile_energy_drift: float | None = declare(
        _ENERGY_DRIFT,
        None,
        "Ductile energy capacity",
        "As for the brittle one. A storey whose own is larger keeps its own. Unset: no cyclic loss.",
        prominence=4,
    )
    simulated_records: int = declare(
        Number(2, 1000, whole=True, usual=(10, 100)),
        44,
        "Simulated records to scale",
        "How many of the focus scenario's records the incremental dynamic analysis takes.",
    )
