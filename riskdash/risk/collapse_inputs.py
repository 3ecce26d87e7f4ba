"""The post-peak values that collapse is shown as a range over, as the study file declares them."""

from riskdash.inputs import Number, Section, declare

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
