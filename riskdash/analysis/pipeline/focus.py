"""The focus scenario: the one earthquake whose records and response are shown in detail."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.motions.excitation import Excitation
from riskdash.motions.population import Records
from riskdash.risk.hazard import Hazard
from riskdash.risk.inputs import Damage
from riskdash.risk.states import state_probability
from riskdash.sources.inputs import MECHANISMS, Focus, Scenario
from riskdash.sources.rupture_plane import JUST_ON_THE_FOOTWALL_KM, RupturePlane, other_side, usual_width_km
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Floats
from riskdash.support.cache import cached_property
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

# With no damage state, the risk is taken as that of this share of the strongest responses.
_STRONGEST_SHARE = 0.01
# Added to distances before they are compared in logs, since shaking hardly changes within it.
_NEAR_FIELD_KM = 5


def contributions(hazard: Hazard, states: Sequence[Damage]) -> Floats:
    """Each scenario's yearly rate of the first damage state that happens at all, or of the strongest responses."""
    for state in states:
        rates = hazard.estimate(partial(state_probability, state)).by_scenario
        if rates.any():
            return rates
    name = hazard.demands[0].name
    level = hazard.curve(name).level_at(hazard.total_rate * _STRONGEST_SHARE) or 0.0
    return hazard.estimate(lambda samples: samples.exceeding(name) > level).by_scenario


@dataclass(frozen=True)
class FocusScenario:
    """`table` has one row. It is None if the study gives neither a focus nor any scenario."""

    shaking: SiteShaking
    table: Scenarios | None

    @property
    def exists(self) -> bool:
        return self.table is not None

    @property
    def scenario(self) -> Scenarios:
        """The table, for what cannot do without one."""
        if self.table is None:
            wording = (
                "there is no scenario to show. Add a fault, or give {key[focus.magnitude]} and {key[focus.rrup_km]}"
            )
            raise InputError("focus", Remark("no_focus", wording))
        return self.table

    @cached_property
    def excitation(self) -> Excitation:
        return self.shaking.excitation(self.scenario)

    def records(self) -> Records:
        return self.excitation.records()

    def exported_records(self) -> Records:
        """As every file holds them."""
        return self.shaking.motion.for_export(self.records())


def focus_of(shaking: SiteShaking, find_contributions: Callable[[], Floats]) -> FocusScenario:
    """The study's focus. What it leaves unset is taken from the scenario that contributes most.

    Finding that one solves the whole table, so `find_contributions` is called only if it has to be.
    """
    table = shaking.scenarios
    if shaking.by_scenario:
        return FocusScenario(shaking, _focus_row(shaking.study.focus, table, find_contributions))
    return FocusScenario(shaking, table)


def _focus_row(focus: Focus, table: Scenarios, find_contributions: Callable[[], Floats]) -> Scenarios | None:
    if focus.magnitude is not None and focus.rrup_km is not None:
        return scenario_at(table, focus.magnitude, focus.rrup_km, focus.mechanism)
    if not len(table):
        return None
    leading = table.take([int(np.argmax(find_contributions())) if len(table) > 1 else 0])
    if focus.magnitude is None and focus.rrup_km is None and focus.mechanism is None:
        return leading
    magnitude = leading.magnitude[0] if focus.magnitude is None else focus.magnitude
    rrup_km = leading.rrup_km[0] if focus.rrup_km is None else focus.rrup_km
    return scenario_at(table, magnitude, rrup_km, focus.mechanism)


def scenario_at(table: Scenarios, magnitude: float, rrup_km: float, mechanism: str | None = None) -> Scenarios:
    """A table of one earthquake, which takes its source, rate, depth and mechanism from the nearest row of `table`.

    It has that row's dip too, and the site stays on the same wall.
    """
    if len(table):
        ln_distance_ratio = np.log((table.rrup_km + _NEAR_FIELD_KM) / (rrup_km + _NEAR_FIELD_KM))
        nearest = table.take([int(np.argmin(np.abs(table.magnitude - magnitude) + np.abs(ln_distance_ratio)))])
    else:
        row = Scenario(source="Focus", magnitude=magnitude, rrup_km=rrup_km, annual_rate=0)
        row.mechanism = mechanism or row.mechanism
        nearest = Scenarios.listed([row])
    moved = replace(
        nearest.without_members(),
        magnitude=np.array([magnitude], float),
        rrup_km=np.array([rrup_km], float),
        rjb_km=np.sqrt(np.maximum(rrup_km**2 - nearest.rrup_km**2 + nearest.rjb_km**2, 0)),
        top_km=np.minimum(nearest.top_km, rrup_km),
        mechanism=np.array([MECHANISMS.index(mechanism)]) if mechanism else nearest.mechanism,
    )
    return _shaped_like(moved, nearest)


def _shaped_like(scenario: Scenarios, row: Scenarios) -> Scenarios:
    """The row's rupture, grown or shrunk to the scenario's magnitude, with the site at the scenario's Rrup."""
    usual_km = usual_width_km(row.magnitude, row.dip_deg, row.top_km)
    growth = usual_width_km(scenario.magnitude, row.dip_deg, row.top_km) / usual_km if usual_km[0] > 0 else 1.0
    plane = RupturePlane(row.dip_deg, scenario.top_km, row.width_km * growth)

    # The site keeps its Rx if the Rrup allows, and moves along the strike. Of all moves, only that one keeps the depth
    # of the rupture's nearest point, as the scenario's Rjb does.
    if row.rx_km[0] >= 0:
        rx_km = np.minimum(row.rx_km, plane.farthest_rx_km(scenario.rrup_km))
    else:
        rx_km = np.maximum(row.rx_km, np.minimum(-scenario.rjb_km, JUST_ON_THE_FOOTWALL_KM))
    return replace(
        scenario,
        width_km=plane.width_km,
        hypocentre_km=scenario.top_km + (row.hypocentre_km - row.top_km) * growth,
        rx_km=rx_km,
        ry0_km=other_side(scenario.rrup_km, plane.rrup_abreast_km(rx_km)),
    )
