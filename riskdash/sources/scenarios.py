"""The scenario table: mutually exclusive earthquakes and their yearly rates (Wang 2020 eq. 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from riskdash.sources.inputs import MECHANISMS, Scenario
from riskdash.sources.regions import ACTIVE_CRUST, REGIONS
from riskdash.sources.rupture_plane import JUST_ON_THE_FOOTWALL_KM, RupturePlane, given_or, other_side
from riskdash.support.arrays import Floats, Integers

# A rake within this angle of the horizontal is strike-slip.
_STRIKE_SLIP_WITHIN_DEG = 30
# What is kept of each of the ruptures that stand for all those in a scenario. See `Scenarios.members`.
MEMBER_GEOMETRY = (
    *("magnitude", "rrup_km", "rjb_km", "top_km", "mechanism"),
    *("dip_deg", "width_km", "hypocentre_km", "rx_km", "ry0_km"),
)
MEMBER_COLUMNS = ("share", "added_variance", *MEMBER_GEOMETRY)


@dataclass(frozen=True)
class Scenarios:
    """A table with one row for each earthquake."""

    sources: tuple[str, ...]  # The names of the sources. All the other attributes are columns.
    source: Integers  # An index into `sources`.
    magnitude: Floats  # Moment magnitude.
    # rrup_km, rjb_km: Closest distance to the rupture, and to its projection on the surface.
    rrup_km: Floats
    rjb_km: Floats
    top_km: Floats  # Depth to the top of the rupture.
    mechanism: Integers  # An index into MECHANISMS.
    annual_rate: Floats
    # dip_deg, width_km: The rupture's dip, and its width down that dip. A point rupture has no width.
    dip_deg: Floats
    width_km: Floats
    hypocentre_km: Floats  # Depth of the hypocentre.
    # rx_km, ry0_km: Horizontal distances from the line of the top edge, positive on the hanging wall, and past the
    # rupture's end.
    rx_km: Floats
    ry0_km: Floats
    # An index into REGIONS. By default all are in the active crust.
    region: Integers = field(default_factory=lambda: np.zeros(0, int))
    # scenarios x members x MEMBER_COLUMNS. Where a scenario stands for many unlike ruptures, a few that span them, with
    # their shares of its rate. Its ln Sa then has their mean and their variance. A scenario whose shares are all zero
    # stands for itself alone.
    members: Floats = field(default_factory=lambda: np.zeros((0, 0, len(MEMBER_COLUMNS)), np.float32))

    def __post_init__(self) -> None:
        if len(self.region) != len(self):
            object.__setattr__(self, "region", np.full(len(self), ACTIVE_CRUST))
        if len(self.members) != len(self):
            object.__setattr__(self, "members", np.zeros((len(self), 0, len(MEMBER_COLUMNS)), np.float32))

    def __len__(self) -> int:
        return len(self.magnitude)

    @classmethod
    def listed(cls, rows: Sequence[Scenario]) -> "Scenarios":
        """The table of scenarios that a study gives one by one. What a row leaves unset is made to fit the rest."""

        def given(key: str) -> Floats:
            """NaN where it is unset."""
            return np.array([getattr(row, key) for row in rows], dtype=float)

        names = tuple(dict.fromkeys(row.source for row in rows))
        index_of_name = {name: index for index, name in enumerate(names)}
        magnitude = given("magnitude")
        mechanism = np.array([MECHANISMS.index(row.mechanism) for row in rows], dtype=int)
        plane = RupturePlane.completed(mechanism, magnitude, given("top_km"), given("dip_deg"), given("width_km"))
        rrup_km = given("rrup_km")
        rjb_km, rx_km, ry0_km = _completed_distances(plane, rrup_km, given("rjb_km"), given("rx_km"), given("ry0_km"))
        return cls(
            sources=names,
            source=np.array([index_of_name[row.source] for row in rows], dtype=int),
            magnitude=magnitude,
            rrup_km=rrup_km,
            rjb_km=rjb_km,
            top_km=plane.top_km,
            mechanism=mechanism,
            annual_rate=given("annual_rate"),
            dip_deg=plane.dip_deg,
            width_km=plane.width_km,
            hypocentre_km=given_or(given("hypocentre_km"), plane.usual_hypocentre_km(magnitude)),
            rx_km=rx_km,
            ry0_km=ry0_km,
            region=np.array([region_index(row.region) for row in rows], dtype=int),
        )

    @classmethod
    def joined(cls, tables: Sequence["Scenarios"]) -> "Scenarios":
        """One table with the rows of several, in order."""
        names: list[str] = []
        source_columns = []
        for table in tables:
            source_columns.append(table.source + len(names))
            names += table.sources
        columns = {key: np.concatenate([getattr(table, key) for table in tables]) for key in _COLUMNS}
        columns["source"] = np.concatenate(source_columns)
        most = max(table.members.shape[1] for table in tables)
        padded = [np.pad(table.members, ((0, 0), (0, most - table.members.shape[1]), (0, 0))) for table in tables]
        return cls(tuple(names), **columns, members=np.concatenate(padded))

    def label(self, row: int = 0) -> str:
        """Such as "M 7.0 at 12 km"."""
        return f"M {self.magnitude[row]:.1f} at {self.rrup_km[row]:.0f} km"

    def take(self, rows: Integers | list[int]) -> "Scenarios":
        """The table of some of the rows."""
        return Scenarios(self.sources, **{key: getattr(self, key)[rows] for key in (*_COLUMNS, "members")})

    def in_region(self, region: str | None) -> "Scenarios":
        """The same earthquakes in a tectonic region."""
        return replace(self, region=np.full(len(self), region_index(region)))

    def without_members(self) -> "Scenarios":
        """Each scenario as the one earthquake that its own columns describe."""
        return replace(self, members=self.members[:, :0])

    def unrated(self) -> "Scenarios":
        """The same earthquakes with no sources or rates, for a stage that depends on neither."""
        return replace(self, sources=("",), source=np.zeros(len(self), int), annual_rate=np.ones(len(self)))

    def rows(self) -> list[dict[str, Any]]:
        """Each row as plain data, with its source and mechanism by name."""
        columns = {key: getattr(self, key).tolist() for key in _COLUMNS}
        columns["source"] = [self.sources[index] for index in columns["source"]]
        columns["mechanism"] = [MECHANISMS[index] for index in columns["mechanism"]]
        columns["region"] = [REGIONS[index] for index in columns["region"]]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


_COLUMNS = tuple(column.name for column in fields(Scenarios) if column.name not in ("sources", "members"))


def region_index(region: str | None) -> int:
    return ACTIVE_CRUST if region is None else REGIONS.index(region)


def _completed_distances(
    plane: RupturePlane, rrup_km: Floats, rjb_km: Floats, rx_km: Floats, ry0_km: Floats
) -> tuple[Floats, Floats, Floats]:
    """Rjb, Rx and Ry0, with a value in the place of each NaN."""
    has_rx = ~np.isnan(rx_km)

    # With an Rx, the site lies as far past the rupture's end as its Rjb, or else its Rrup, requires.
    rjb_abreast_km = plane.rjb_abreast_km(rx_km)
    past_end_km = given_or(other_side(rjb_km, rjb_abreast_km), other_side(rrup_km, plane.rrup_abreast_km(rx_km)))
    ry0_km = given_or(ry0_km, np.where(has_rx, past_end_km, 0))

    # With none, it is on the footwall, where the top edge is the rupture's nearest part.
    rjb_km = given_or(rjb_km, np.where(has_rx, np.hypot(rjb_abreast_km, ry0_km), other_side(rrup_km, plane.top_km)))
    rx_km = given_or(rx_km, np.minimum(-other_side(rjb_km, ry0_km), JUST_ON_THE_FOOTWALL_KM))
    return np.minimum(rjb_km, rrup_km), rx_km, ry0_km


def mechanism_of(rake_deg: float) -> int:
    """The index into MECHANISMS of the style of faulting that has this rake."""
    if _STRIKE_SLIP_WITHIN_DEG < abs(rake_deg) < 180 - _STRIKE_SLIP_WITHIN_DEG:
        return MECHANISMS.index("reverse" if rake_deg > 0 else "normal")
    return MECHANISMS.index("strike_slip")
