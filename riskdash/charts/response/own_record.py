"""The structure, at its nominal values, under one of the user's records."""

import numpy as np

from riskdash.analysis.response.histories import respond
from riskdash.charts.core.model import INK, Chart, Item, Page, Series, Table, thinned
from riskdash.display.damage import place_names
from riskdash.display.units import DISPLACEMENT_M, Units
from riskdash.motions.saved_records import StoredRecord
from riskdash.solvers.direct_kernel import DRIFT_ROW, FORCE_ROW
from riskdash.structures.chain import Chain

_MAX_INSTANTS = 4000


def own_record(chain: Chain, record: StoredRecord, units: Units) -> Page:
    governing = chain.demands[0]
    ground = record.acceleration_m_s2
    stride = len(ground) // _MAX_INSTANTS + 1
    response = respond(chain, ground, record.dt_s, stride)
    place = int(np.argmax(response.peaks[governing.name]))
    times = np.arange(len(ground)) * record.dt_s
    history = response.history[:, :, governing.elements[place]]
    deformation = history[:, DRIFT_ROW] * governing.scale[place]
    axis = f"{chain.words.deformation} (ratio)"
    demands = [demand for demand in chain.demands if len(demand.places) == len(governing.places)]
    places = place_names(governing, units)
    columns = {chain.words.place: list(places)}
    for demand in demands:
        quantity = DISPLACEMENT_M if demand.quantity == "displacement" else demand.unit
        peaks = response.peaks[demand.name]
        columns[units.label(demand.label, quantity)] = [units.number(peak, quantity) for peak in peaks]
    rows = list(zip(*columns.values(), strict=True))
    items: list[Item] = [
        Chart(
            "own-ground",
            record.name,
            "Time (s)",
            "Ground acceleration (m/s²)",
            f"The record as it was read. Its peak is {units.text(np.abs(ground).max(), 'm/s²')}.",
            [Series("Record", *thinned(times, ground), INK, "faint", legend=False)],
        ),
        Chart(
            "own-history",
            f"{places[place]}: response through time",
            "Time (s)",
            axis,
            f"The largest {chain.words.deformation.lower()} is here. It is integrated directly, at nominal properties.",
            [Series("Response", *thinned(times[::stride], deformation), kind="faint", legend=False)],
        ),
        Chart(
            "own-loops",
            f"{places[place]}: hysteresis",
            axis,
            chain.words.force_axis,
            "The area of the loops is the energy lost in yielding.",
            [Series("Loops", deformation, history[:, FORCE_ROW] / 1e3, kind="faint", legend=False)],
        ),
        Table("own-peaks", "Peaks", list(columns), rows[::-1]),
    ]
    return Page(items, response.warnings)
