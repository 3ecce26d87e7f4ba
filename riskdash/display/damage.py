"""A building, its demands and their places, and a damage state's condition, in words."""

from collections.abc import Sequence

from riskdash.buildings.hazus import OCCUPANCIES
from riskdash.buildings.inputs import Building
from riskdash.display.units import DISPLACEMENT_M, LENGTH_M, Quantity, Units, quantity_of
from riskdash.risk.damage import Comparison, Joined, parse
from riskdash.structures.demands import Demand, depth_name


def demand_name(demand: Demand) -> str:
    """Its label without "Peak", which every demand is."""
    name = demand.label.removeprefix("Peak ")
    return name[0].upper() + name[1:]


def demand_quantity(demand: Demand) -> Quantity:
    """What it is a measure of."""
    return DISPLACEMENT_M if demand.quantity == "displacement" else quantity_of(demand.unit)


def place_names(demand: Demand, units: Units) -> tuple[str, ...]:
    """A place in soil is named by its depth, in the reader's unit. Storeys and floors keep their names."""
    unit = units.unit(LENGTH_M)
    by_depth = (depth_name([depth / unit.size for depth in depths], unit.symbol) for depths in demand.depths_m)
    return tuple(by_depth) or demand.places


def condition_text(when: str, demands: Sequence[Demand], units: Units) -> str:
    """Such as "Drift > 1%", for "midr > 0.01"."""
    by_name = {demand.name: demand for demand in demands}

    def words(condition: Comparison | Joined, is_inner: bool) -> str:
        if isinstance(condition, Joined):
            joint = " or " if condition.either else " and "
            text = joint.join(words(part, is_inner=True) for part in condition.parts)
            return f"({text})" if is_inner else text
        demand = by_name[condition.demand]
        place = "" if condition.place is None else f" at {place_names(demand, units)[condition.place].lower()}"
        sign = ">" if condition.above else "<"
        limit = units.exact_text(condition.threshold, demand_quantity(demand))
        return f"{demand_name(demand)}{place} {sign} {limit}"

    return words(parse(when), is_inner=False)


def building_title(building: Building) -> str:
    """Such as "Concrete moment frame, 5 storeys, moderate code"."""
    storeys = "1 storey" if building.storey_count == 1 else f"{building.storey_count} storeys"
    return f"{building.hazus_type.title}, {storeys}, {building.level.title.lower()}"


def occupancy_title(building: Building) -> str:
    return str(OCCUPANCIES[building.occupancy_name]["title"])
