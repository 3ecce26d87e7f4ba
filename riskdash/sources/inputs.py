"""The site and its earthquake sources, as the study file declares them."""

from typing import Any

import numpy as np

from riskdash.inputs import (
    REQUIRED,
    Choice,
    Nested,
    Number,
    Numbers,
    Points,
    Rows,
    Section,
    Text,
    Uncertain,
    branches_of,
    check_weights,
    declare,
    declare_name,
    excerpt,
    specs_of,
)
from riskdash.inputs.origins import Traced
from riskdash.inputs.spreads import Factor, Step
from riskdash.sources.magnitudes import MAGNITUDE_DISTRIBUTIONS, MagnitudeDistribution
from riskdash.sources.regions import REGION_TITLES
from riskdash.sources.rupture_plane import RupturePlane
from riskdash.support.errors import InputError
from riskdash.support.remarks import Key, Remark

_TABLE_1 = "Wang et al. (2022), Table 1"
NOT_DEGREES = Remark(
    "not_degrees", "points must be [lon, lat] in degrees; for km, give {key[site.x_km]} and {key[site.y_km]}"
)
NO_LENGTH = "has no length: all its points are the same"
_MECHANISM_TITLES = {"strike_slip": "Strike-slip", "reverse": "Reverse", "normal": "Normal"}
MECHANISMS = tuple(_MECHANISM_TITLES)
MAGNITUDE = Number(3, 9.5, usual=(5, 8))
DISTANCE = Number(0, 2000, "km", usual=(1, 100))
DEPTH = Number(0, 300, "km", usual=(0, 10))
RATE = Number(0, 1000, "1/yr")
DIP = Uncertain(Number(0, 90, "°", above=True, usual=(30, 90)))
RAKE = Uncertain(Number(-180, 180, "°", usual=(-180, 180)))
WIDTH = Uncertain(Number(0, 500, "km", above=True, usual=(5, 25)))
SLIP = Uncertain(Number(0, 500, "mm/yr", usual=(0, 30)))
# Distances that were typed to two figures can disagree by this share.
_ROUNDED_DISTANCES = 0.05
_IF_THE_MODEL_USES_IT = {"model": MAGNITUDE_DISTRIBUTIONS}


def _at_least(key: str, value: float) -> Remark:
    return Remark("too_small", "cannot be less than {other} ({value:g})", other=Key(key), value=value)


def _at_most(key: str, value: float) -> Remark:
    return Remark("too_large", "cannot exceed {other} ({value:g})", other=Key(key), value=value)


def declare_region() -> Any:
    return declare(
        Choice(REGION_TITLES), None, "Tectonic region", "Chooses the response-spectrum models. Unset: active crust."
    )


class Site(Section):
    """Where the structure stands, and on what ground."""

    lon: float = declare(Number(-360, 360, "°"), 0.0, "Longitude", "East of Greenwich, on WGS 84.")
    lat: float = declare(Number(-90, 90, "°"), 0.0, "Latitude", "North of the equator.")
    x_km: float | None = declare(
        Number(-1e5, 1e5, "km"),
        None,
        "East",
        "With the distance north, puts the site and every source on a flat map in km.",
    )
    y_km: float | None = declare(Number(-1e5, 1e5, "km"), None, "North", "Goes with the distance east.")
    vs30_m_s: float = declare(
        Number(50, 4000, "m/s", usual=(180, 1500)),
        760.0,
        "Vs30",
        "Shear-wave velocity of the top 30 m; under a soil column, that of the rock below it.",
        spread=Factor(1.2),
    )
    z1_km: float | None = declare(
        Number(0, 10, "km", usual=(0, 1)),
        None,
        "Basin depth Z1.0",
        "Depth to a shear-wave velocity of 1 km/s, for the response-spectrum models. Unset: usual for the Vs30.",
        spread=Factor(2),
    )
    z2p5_km: float | None = declare(
        Number(0, 20, "km", usual=(0, 7)),
        None,
        "Basin depth Z2.5",
        "Depth to a shear-wave velocity of 2.5 km/s, for the response-spectrum models. Unset: usual for the Vs30.",
        spread=Factor(2),
    )
    site_class: str = declare(
        Choice(("I0", "I", "II", "III", "IV")),
        "II",
        "Site class",
        "Of GB 50011, for its spectrum and for the semi-physical motions. I is the standard's I1.",
    )
    design_group: int = declare(
        Choice({1: "Group 1", 2: "Group 2", 3: "Group 3"}),
        1,
        "Design group",
        "Of GB 50011. A higher group has larger and more distant earthquakes.",
    )

    @property
    def is_local(self) -> bool:
        return self.x_km is not None

    def check_consistency(self) -> None:
        if (self.x_km is None) != (self.y_km is None):
            raise InputError(
                "y_km" if self.is_local else "x_km",
                Remark("half_a_position", "is missing: {key[x_km]} and {key[y_km]} go together"),
            )
        if self.z1_km is not None and self.z2p5_km is not None and self.z2p5_km < self.z1_km:
            raise InputError("z2p5_km", _at_least("z1_km", self.z1_km))


class Magnitudes(Section):
    """A source's magnitude distribution, and the inputs of all the distributions that it can be."""

    model: Any = declare(
        Uncertain(Choice(MAGNITUDE_DISTRIBUTIONS)),
        "truncated_normal",
        "Magnitude model",
        "How the source's earthquakes are spread over magnitude.",
    )
    mean: Any = declare(
        Uncertain(MAGNITUDE),
        None,
        "Characteristic magnitude",
        "Unset: log10 of the fault's area in km², plus 4.",
        when=_IF_THE_MODEL_USES_IT,
        spread=Step(0.3, citation=_TABLE_1),
    )
    sigma: Any = declare(
        Uncertain(Number(0, 2, above=True, usual=(0.1, 0.4))),
        0.25,
        "Magnitude standard deviation",
        "Of the normal model.",
        when=_IF_THE_MODEL_USES_IT,
        spread=Step(0.1),
    )
    b: Any = declare(
        Uncertain(Number(0.1, 3, usual=(0.6, 1.3))),
        0.9,
        "b-value",
        "Gutenberg-Richter slope.",
        when=_IF_THE_MODEL_USES_IT,
        spread=Step(0.1),
    )
    min: Any = declare(
        Uncertain(MAGNITUDE),
        None,
        "Smallest magnitude",
        "Unset: two standard deviations below the mean for the normal model, and 5 for the others.",
        when=_IF_THE_MODEL_USES_IT,
    )
    max: Any = declare(
        Uncertain(MAGNITUDE),
        None,
        "Largest magnitude",
        "Unset: two standard deviations above the mean for the normal model, and the mean for the exponential one.",
        when=_IF_THE_MODEL_USES_IT,
        spread=Step(0.3),
    )
    values: tuple[float, ...] | None = declare(
        Numbers(MAGNITUDE, most=1000),
        None,
        "Table magnitudes",
        "The magnitudes of the table model.",
        when=_IF_THE_MODEL_USES_IT,
    )
    rates: tuple[float, ...] | None = declare(
        Numbers(RATE, most=1000),
        None,
        "Table rates",
        "The yearly rate of each; slip is then not used.",
        when=_IF_THE_MODEL_USES_IT,
    )

    @property
    def distributions(self) -> dict[str, type[MagnitudeDistribution]]:
        """The class of each distribution that has weight, by its name."""
        return {name: MAGNITUDE_DISTRIBUTIONS[name] for name, _ in branches_of(self.model)}

    def branchable_values(self) -> dict[str, Any]:
        """The value of each key that can hold branches, whether it does or not."""
        return {key: getattr(self, key) for key, spec in specs_of(self).items() if isinstance(spec.rule, Uncertain)}

    def check_consistency(self) -> None:
        for distribution in self.distributions.values():
            distribution.check(excerpt(self, distribution.inputs))


class Segment(Section):
    """A part of a fault that ruptures on its own."""

    name: str = declare_name("Whole fault", "Shown in the logic tree.")
    span: tuple[float, ...] = declare(
        Numbers(Number(0, 1), 2, 2), (0.0, 1.0), "Span", "Start and end, as fractions of the trace's length."
    )
    dip_deg: Any = declare(DIP, None, "Dip", "Unset: the fault's.", spread=Step(15, "°"))
    width_km: Any = declare(WIDTH, None, "Width", "Unset: the fault's.", spread=Step(2, " km", citation=_TABLE_1))
    slip_mm_yr: Any = declare(SLIP, None, "Slip rate", "Unset: the fault's.", spread=Factor(2))
    mean_magnitude: Any = declare(
        Uncertain(MAGNITUDE),
        None,
        "Characteristic magnitude",
        "Unset: the fault's.",
        spread=Step(0.3, citation=_TABLE_1),
    )

    def check_consistency(self) -> None:
        start, end = self.span
        if start >= end:
            raise InputError("span", "must end after it starts")


class Segmentation(Section):
    """One of the weighted alternatives for how a fault breaks."""

    name: str = declare_name("Unsegmented", "Shown in the logic tree.")
    weight: float = declare(Number(0, 1), 1.0, "Weight", "The weights of a fault's alternatives sum to 1.")
    segments: list[Segment] = declare(Rows(Segment, 20), ({},), "Segments", "Parts that rupture on their own.")

    def check_consistency(self) -> None:
        if not self.segments:
            raise InputError("segments", "needs at least one segment")


class Fault(Traced):
    """A plane under a trace."""

    name: str = declare_name("Fault", "Shown on the map and in tables.")
    trace: tuple[tuple[float, ...], ...] = declare(
        Points(2),
        REQUIRED,
        "Trace",
        "The top edge, as [longitude, latitude], or on a flat map as [east, north] in km. The plane dips to the right.",
    )
    dip_deg: Any = declare(
        DIP, 90.0, "Dip", "Angle of the plane from the horizontal.", spread=Step(15, "°"), prominence=3
    )
    rake_deg: Any = declare(RAKE, 180.0, "Rake", "30 to 150 is reverse, -150 to -30 normal, the rest strike-slip.")
    top_km: Any = declare(Uncertain(DEPTH), 0.0, "Top depth", "Depth of the top edge.", spread=Step(2, " km"))
    width_km: Any = declare(WIDTH, 12.0, "Width", "Measured down the dip.", spread=Step(2, " km", citation=_TABLE_1))
    slip_mm_yr: Any = declare(
        SLIP, 1.0, "Slip rate", "Sets the rate of earthquakes by moment balance.", spread=Factor(2)
    )
    activity: float = declare(
        Number(0, 100, usual=(0, 3)),
        1.0,
        "Activity factor",
        "Multiplies every rate of this fault, on all branches.",
        prominence=1,
    )
    magnitudes: Magnitudes = declare(Nested(Magnitudes), {}, "Magnitudes", "The magnitude distribution.")
    segmentation: list[Segmentation] = declare(
        Rows(Segmentation, 20), (), "Segmentation", "Weighted alternatives for how the fault breaks."
    )
    region: str | None = declare_region()

    def check_consistency(self) -> None:
        if len(set(self.trace)) < 2:
            raise InputError("trace", NO_LENGTH)
        if self.segmentation:
            check_weights("segmentation", [alternative.weight for alternative in self.segmentation])
        has_own_rates = any(distribution.has_own_rates for distribution in self.magnitudes.distributions.values())
        is_segmented = any(len(alternative.segments) > 1 for alternative in self.segmentation)
        if has_own_rates and is_segmented:
            raise InputError("segmentation", "tabulated rates belong to a whole fault; make each segment a fault")


class Area(Traced):
    """A zone of scattered earthquakes."""

    name: str = declare_name("Area", "Shown on the map and in tables.")
    polygon: tuple[tuple[float, ...], ...] = declare(
        Points(3),
        REQUIRED,
        "Polygon",
        "The outline, as [longitude, latitude], or on a flat map as [east, north] in km.",
    )
    annual_rate: Any = declare(
        Uncertain(RATE),
        0.01,
        "Rate",
        "Yearly number of earthquakes above the smallest magnitude.",
        spread=Factor(2),
        prominence=2,
    )
    depth_km: Any = declare(Uncertain(DEPTH), 5.0, "Depth", "Depth of the point ruptures.", spread=Step(3, " km"))
    rake_deg: Any = declare(RAKE, 180.0, "Rake", "As for a fault.")
    magnitudes: Magnitudes = declare(
        Nested(Magnitudes),
        {"model": "truncated_exponential", "max": 6.5},
        "Magnitudes",
        "The magnitude distribution.",
    )
    region: str | None = declare_region()


class Scenario(Section):
    """One earthquake, given by its magnitude, distance and rate."""

    source: str = declare(Text(), "Listed scenarios", "Source", "Scenarios with one source are grouped.")
    magnitude: float = declare(MAGNITUDE, REQUIRED, "Magnitude", "Moment magnitude.", spread=Step(0.3))
    rrup_km: float = declare(DISTANCE, REQUIRED, "Rrup", "Closest distance to the rupture.", spread=Factor(1.25))
    annual_rate: float = declare(RATE, REQUIRED, "Rate", "Yearly rate of this earthquake.", spread=Factor(2))
    rjb_km: float | None = declare(
        DISTANCE, None, "Rjb", "Closest distance to its surface projection. Unset: from Rrup and the rupture's shape."
    )
    top_km: float = declare(DEPTH, 0.0, "Top depth", "Depth to the top of the rupture.", spread=Step(2, " km"))
    mechanism: str = declare(Choice(_MECHANISM_TITLES), "strike_slip", "Mechanism", "Style of faulting.")
    dip_deg: float | None = declare(
        DIP.item, None, "Dip", "Unset: 90 for strike-slip, and 45 for the others.", spread=Step(15, "°")
    )
    width_km: float | None = declare(
        Number(0, 500, "km", usual=(5, 25)),
        None,
        "Width",
        "Of the rupture, down its dip. Unset: from the magnitude, and reaching no deeper than 15 km.",
    )
    hypocentre_km: float | None = declare(
        Number(0, 800, "km", usual=(5, 15)),
        None,
        "Hypocentre depth",
        "Unset: from the magnitude and the rupture's shape.",
    )
    rx_km: float | None = declare(
        Number(-3000, 3000, "km", usual=(-30, 30)),
        None,
        "Rx",
        "Horizontal distance from the line of the top edge, positive on the hanging wall. Unset: on the footwall.",
    )
    ry0_km: float | None = declare(
        Number(0, 3000, "km", usual=(0, 30)),
        None,
        "Ry0",
        "Distance past the rupture's end, along its strike. Unset: what the other distances leave; 0 with no Rx.",
    )
    region: str | None = declare_region()

    def check_consistency(self) -> None:
        if self.rjb_km is not None and self.rjb_km > self.rrup_km:
            raise InputError("rjb_km", _at_most("rrup_km", self.rrup_km))
        if self.hypocentre_km is not None and self.hypocentre_km < self.top_km:
            raise InputError("hypocentre_km", _at_least("top_km", self.top_km))
        # A row that gives its Rjb may be a mean over bent ruptures, whose distances fit no one rectangle.
        if self.rjb_km is None:
            self._check_reach()

    def _check_reach(self) -> None:
        """Refuse an Rx or Ry0 that leaves no Rjb within the Rrup."""
        ry0_km = self.ry0_km or 0.0
        if ry0_km > self.rrup_km:
            raise InputError("ry0_km", _at_most("rrup_km", self.rrup_km))
        if self.rx_km is None:
            return
        given = np.array([self.magnitude, self.top_km, self.dip_deg, self.width_km], dtype=float)
        plane = RupturePlane.completed(np.array(MECHANISMS.index(self.mechanism)), *given)
        rjb_km = np.hypot(plane.rjb_abreast_km(np.array(self.rx_km)), ry0_km)
        if rjb_km > self.rrup_km * (1 + _ROUNDED_DISTANCES):
            raise InputError(
                "rx_km",
                f"puts the site {rjb_km:.4g} km from the surface projection of a rupture {plane.width_km:.4g} km wide, "
                f"which is more than its Rrup ({self.rrup_km:g})",
            )


class ScaledFault(Section):
    """One of an installed model's faults, with a factor on its rates."""

    name: str = declare_name("Fault", "As the model names it.")
    activity: float = declare(
        Number(0, 100, usual=(0, 3)),
        1.0,
        "Activity factor",
        "Multiplies the rate of every rupture that this fault takes part in. 0 switches it off.",
    )


class InstalledChoice(Section):
    """A source model that is installed on this machine, such as a national one."""

    name: str = declare_name("", "An installed model's name, or empty for none. Its sources join the study's own.")
    faults: list[ScaledFault] = declare(Rows(ScaledFault, 100), (), "Scaled faults", "Faults of that model to scale.")

    def check_consistency(self) -> None:
        names = [row.name for row in self.faults]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise InputError(f"faults[{index}].name", f"'{name}' is there twice")


class Ruptures(Section):
    """How sources are cut into ruptures, and those are binned into scenarios."""

    magnitude_step: float = declare(Number(0.005, 1), 0.2, "Magnitude step", "Width of a magnitude bin.")
    distance_step_km: float = declare(
        Number(0.01, 50, "km"), 2.0, "Distance step", "Width of a distance bin; ruptures float in half these steps."
    )
    max_distance_km: float = declare(
        Number(1, 2000, "km"), 400.0, "Largest distance", "Ruptures further away are left out."
    )
    aspect_ratio: float = declare(
        Number(0.1, 20, usual=(0.5, 4)),
        2.0,
        "Aspect ratio",
        "Rupture length over width, until it fills the width.",
        spread=Factor(1.5),
    )
    area_sigma: float = declare(
        Number(0, 1, usual=(0, 0.4)),
        0.0,
        "Standard deviation of log area",
        "Of log10 rupture area about M - 4, cut at two standard deviations.",
        spread=Factor(1.5),
    )
    rigidity_pa: float = declare(Number(1e9, 1e12, "Pa"), 3e10, "Rigidity", "Shear modulus of the crust.")


class Focus(Section):
    """The scenario that is shown in detail."""

    magnitude: float | None = declare(
        MAGNITUDE,
        None,
        "Focus magnitude",
        "The scenario whose motions and response are shown. Unset: the one that contributes most.",
    )
    rrup_km: float | None = declare(DISTANCE, None, "Focus distance", "Its Rrup. Unset: as for the magnitude.")
    mechanism: str | None = declare(
        Choice(_MECHANISM_TITLES), None, "Focus mechanism", "Unset: that of the nearest scenario in the table."
    )
