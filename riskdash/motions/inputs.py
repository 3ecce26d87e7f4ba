"""The ground-motion model, as the study file declares it."""

from typing import Any

from riskdash.inputs import (
    REQUIRED,
    Branches,
    Choice,
    Number,
    Numbers,
    Rows,
    Section,
    Uncertain,
    branches_of,
    check_weights,
    declare,
)
from riskdash.inputs.spreads import Factor, Span, Step
from riskdash.motions.durations import DURATION_MODELS
from riskdash.motions.model import MOTION_MODELS, SCENARIO_MODELS
from riskdash.motions.saved_records import MAX_STORED_SAMPLES, StoredRecord
from riskdash.motions.spectra import SPECTRUM_MODELS
from riskdash.motions.spectra.target import NGA_WEST2
from riskdash.sources.inputs import declare_region
from riskdash.sources.scenarios import region_index
from riskdash.support.errors import InputError

_FIGURE_18 = "Wang et al. (2022), Fig. 18"
# An input with this matters only under a model that lists it.
_BY_MODEL = {"model": MOTION_MODELS}
_UNLESS_DURATION_GIVEN: dict[str, Any] = {**_BY_MODEL, "duration_s": (None,)}
STRESS_DROP = Number(0, 200, "MPa", above=True, usual=(1, 15))
KAPPA = Number(0, 0.3, "s", usual=(0.002, 0.08))


def _coefficient(term: str) -> Any:
    return declare(Number(-1e3, 1e3), REQUIRED, term, f"Coefficient of {term} in Wang 2022 eq. 2.")


class Coefficients(Section):
    freq_hz: float = declare(Number(0, 1000, "Hz", above=True), REQUIRED, "Frequency", "Frequency of this row.")
    c0: float = _coefficient("1")
    c1: float = _coefficient("M")
    c2: float = _coefficient("M²")
    c3: float = _coefficient("ln stress drop (MPa)")
    c4: float = _coefficient("ln r")
    c5: float = _coefficient("M ln r")
    c6: float = _coefficient("the depth in r")
    c7: float = _coefficient("-r")
    c8: float = _coefficient("ln Vs30")
    c9: float = _coefficient("-kappa0")
    sigma: float = declare(Number(0, 2), REQUIRED, "Sigma", "Total standard deviation of ln FAS, with FAS in m/s.")


class TargetModel(Section):
    """One of the weighted response-spectrum models."""

    model: str = declare(Choice(SPECTRUM_MODELS), NGA_WEST2[0], "Model", "A model of Sa at 5% damping.")
    weight: float = declare(Number(0, 1), 1.0, "Weight", "The weights of a region's models sum to 1.")
    region: str | None = declare_region()


class Motion(Section):
    model: Any = declare(
        Uncertain(Choice(MOTION_MODELS)),
        "bora2019",
        "Motion model",
        "Where the records come from.",
        prominence=1,
    )
    stress_drop_mpa: Any = declare(
        Uncertain(STRESS_DROP),
        5.0,
        "Stress drop",
        "Raises the spectrum above the source's corner frequency.",
        when=_BY_MODEL,
        spread=Span(1, 15, _FIGURE_18),
        prominence=2,
    )
    kappa0_s: Any = declare(
        Uncertain(KAPPA),
        0.025,
        "kappa0",
        "Damping under the site; it takes away high frequencies.",
        when=_BY_MODEL,
        spread=Span(0.002, 0.08, _FIGURE_18),
        prominence=3,
    )
    count: int = declare(
        Number(2, 5000, whole=True),
        500,
        "Number of records",
        "Size of the population that is shown, expanded, or evolved.",
        when=_BY_MODEL,
    )
    correlation: str = declare(
        Choice({"bayless_abrahamson": "Bayless and Abrahamson", "none": "None", "full": "Full"}),
        "bayless_abrahamson",
        "Inter-frequency correlation",
        "How a record that is strong at one frequency is strong at the others.",
        when=_BY_MODEL,
    )
    sigma_ln: float | None = declare(
        Number(0, 1.5, usual=(0.4, 1.0)),
        None,
        "Amplitude standard deviation",
        "Of ln FAS at all frequencies. Unset: the model's own, or 0.8 for the stochastic method.",
        when=_BY_MODEL,
        spread=Step(0.1),
    )
    stress_drop_scaling: float = declare(
        Number(0, 2, usual=(0.3, 1)),
        1.0,
        "Stress-drop scaling",
        "Factor on the log of the stress-drop adjustment; 1 is Brune's spectrum.",
        when=_BY_MODEL,
        spread=Factor(1.5),
    )
    reference_stress_drop_mpa: float = declare(
        STRESS_DROP, 5.0, "Reference stress drop", "The value that the empirical model stands for.", when=_BY_MODEL
    )
    reference_kappa0_s: float = declare(
        KAPPA, 0.025, "Reference kappa0", "The value that the empirical model stands for.", when=_BY_MODEL
    )
    region: str = declare(
        Choice({"wang2020": "Wang et al. (2020)", "western_north_america": "Western North America"}),
        "wang2020",
        "Region",
        "Crust, spreading, Q and site amplification of the stochastic method.",
        when=_BY_MODEL,
    )
    coefficients: list[Coefficients] = declare(
        Rows(Coefficients, 1000), (), "Coefficients", "Your table for Bora et al. (2015).", when=_BY_MODEL
    )
    duration_s: float | None = declare(
        Number(0.5, 300, "s", usual=(3, 60)),
        None,
        "Duration",
        "Median significant duration D5-95 of every scenario. The records follow it within 10% from 5 s up, and "
        "only roughly below. Unset: each scenario's own, from the duration model.",
        when=_BY_MODEL,
        spread=Factor(1.5),
    )
    targets: list[TargetModel] = declare(
        Rows(TargetModel, 50),
        tuple({"model": name, "weight": 1 / len(NGA_WEST2)} for name in NGA_WEST2),
        "Response-spectrum models",
        "The models of Sa that the records are compared with, and that calibrated ones are fitted to. "
        "A region with no row takes the USGS's at equal weight: the four of NGA-West2 for the active crust, and "
        "BC Hydro, Zhao and (for the interface) Atkinson and Macias for subduction.",
        when={"model": SCENARIO_MODELS},
    )
    duration_model: str = declare(
        Choice(DURATION_MODELS),
        "afshari_stewart",
        "Duration model",
        "Sets the spread of the phase derivative.",
        when=_UNLESS_DURATION_GIVEN,
    )
    phase_coefficients: tuple[float, ...] | None = declare(
        Numbers(Number(-1e3, 1e3), 7, 7),
        None,
        "Baglio's coefficients",
        "alpha1, alpha2, beta1 to beta4 and gamma1 of Wang 2020 eq. 17, in natural logs, without directivity.",
        when=_UNLESS_DURATION_GIVEN,
    )
    dt_s: float = declare(
        Number(0.002, 0.05, "s"),
        0.01,
        "Time step",
        "Step of the records; it sets their highest frequency.",
        when=_BY_MODEL,
    )
    max_frequency_hz: float | None = declare(
        Number(1, 250, "Hz"),
        None,
        "Highest frequency",
        "Nothing above it is simulated. Unset: half the sampling rate.",
        when=_BY_MODEL,
    )

    pga_m_s2: float = declare(
        Number(0, 100, "m/s²", above=True, usual=(0.2, 6)),
        1.0,
        "Target PGA",
        "Every record is scaled to it.",
        when=_BY_MODEL,
        spread=Factor(1.5),
        prominence=4,
    )
    window_s: float = declare(
        Number(20, 1000, "s"),
        240.0,
        "Window",
        "Wave groups that arrive later than this after the first are left out.",
        when=_BY_MODEL,
    )
    annual_rate: float | None = declare(
        Number(0, 1000, "1/yr"),
        None,
        "Rate",
        "Of shaking like these records. Unset: that of all the sources; with none, 1.",
        when=_BY_MODEL,
        spread=Factor(2),
    )
    records: list[StoredRecord] = declare(
        Rows(StoredRecord, 1000),
        (),
        "Records",
        "Your own accelerograms: the population of the records model, and overlays in the others.",
    )

    def check_consistency(self) -> None:
        models = [MOTION_MODELS[name] for name, _ in branches_of(self.model)]
        if isinstance(self.model, Branches) and not all(model.by_scenario for model in models):
            raise InputError("model", f"only {', '.join(SCENARIO_MODELS)} can be branches")
        for region in {region_index(target.region) for target in self.targets} or {region_index(None)}:
            check_weights("targets", [row.weight for row in self.targets if region_index(row.region) == region])
        size = sum(len(record.acceleration_m_s2) for record in self.records)
        if size > MAX_STORED_SAMPLES:
            raise InputError("records", f"hold {size:,} samples in all; the limit is {MAX_STORED_SAMPLES:,}")
        for model in models:
            model.check(self)
