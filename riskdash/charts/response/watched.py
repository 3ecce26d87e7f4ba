"""The quantity and the place that the Response tab follows through time."""

from dataclasses import dataclass

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import energy_times_s
from riskdash.charts.core.model import ViewSettings
from riskdash.display.damage import place_names
from riskdash.display.units import ACCELERATION_M_S2, DISPLACEMENT_M, RATIO, SYSTEMS, Quantity
from riskdash.risk.damage import parse
from riskdash.solvers.evolution import ACCELERATION, DISPLACEMENT, DRIFT, QUANTITIES

# Plots cover the time between these shares of the records' energy, and then some periods of ringing down.
_SHAKING_SHARES = (0.001, 0.97)
_RINGING_PERIODS = 3
_LEAD_S = 0.5
_UNITS = {DRIFT: ("ratio", RATIO), ACCELERATION: ("m/s²", ACCELERATION_M_S2), DISPLACEMENT: ("m", DISPLACEMENT_M)}


@dataclass(frozen=True)
class Watched:
    name: str
    quantity: int  # its place among an evolution's QUANTITIES
    place: int  # among those of the structure's first demand
    place_name: str
    element: int
    scale: float  # from what the solver computes to what is plotted
    span_s: tuple[float, float]  # of the shaking, without a record's quiet ends

    @property
    def stored_unit(self) -> str:
        return _UNITS[self.quantity][0]

    @property
    def axis(self) -> str:
        return f"{self.name} ({self.stored_unit})"

    @property
    def shown_as(self) -> Quantity:
        return _UNITS[self.quantity][1]


def _shaking_span_s(run: Run) -> tuple[float, float]:
    start_s, end_s = energy_times_s(run.focus.excitation, _SHAKING_SHARES)
    end_s += _RINGING_PERIODS * run.whole_chain.periods_s[0]
    return float(max(start_s - _LEAD_S, 0)), float(min(end_s, run.focus.records().times_s[-1]))


def ask_watched(run: Run, settings: ViewSettings) -> Watched:
    """The viewer's choice. A frame opens on the drift of its first storey, and soil on its surface's acceleration."""
    chain = run.whole_chain
    governing = chain.demands[0]
    is_soil = not run.structure.has_storeys
    quantities = {chain.words.deformation: DRIFT, "Total acceleration": ACCELERATION, "Displacement": DISPLACEMENT}
    names = {name: name for name in quantities}
    name = settings.choice("quantity", "Quantity", names, "Total acceleration" if is_soil else None)
    quantity = quantities[name]

    # Deformations belong to elements, and motions to the nodes on top of them.
    at_nodes = next(
        demand
        for demand in chain.demands
        if demand.quantity == "acceleration" and len(demand.places) == len(governing.places)
    )
    demand = governing if quantity == DRIFT else at_nodes
    shown_names = place_names(demand, settings.units)
    order = range(len(shown_names))[::-1] if is_soil else range(len(shown_names))
    # The answer may name the place in other units, or name the storey under this floor.
    aliases = [other.places for other in (governing, at_nodes)]
    aliases += [place_names(other, units) for other in (governing, at_nodes) for units in SYSTEMS.values()]
    answer = settings.answers.get("place")
    default = next((shown_names[places.index(answer)] for places in aliases if answer in places), None)
    place = settings.choice("place", chain.words.place, {shown_names[place]: place for place in order}, default)
    return Watched(
        name=name,
        quantity=quantity,
        place=place,
        place_name=shown_names[place],
        element=int(governing.elements[place]),
        scale=float(governing.scale[place]) if quantity == DRIFT else 1.0,
        span_s=_shaking_span_s(run),
    )


def damage_limits(run: Run, watched: Watched) -> list[tuple[str, float]]:
    """The damage limits on the watched quantity at its place, from the lowest, each named by its first state."""
    names: dict[float, str] = {}
    for state in run.study.damage:
        for comparison in parse(state.when).comparisons():
            demand = run.whole_chain.demand(comparison.demand)
            elements = demand.elements if comparison.place is None else [demand.elements[comparison.place]]
            is_on_it = demand.quantity == QUANTITIES[watched.quantity] and watched.element in elements
            if is_on_it and comparison.above and comparison.threshold > 0:
                names.setdefault(comparison.threshold, state.name)
    return [(names[limit], limit) for limit in sorted(names)]
