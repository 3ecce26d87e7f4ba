"""Response: the focus scenario's response through time, as densities, as an animation and as hysteresis."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import focus_evolution, respond, strong_record_history
from riskdash.charts.core.common import solver_notes
from riskdash.charts.core.model import INK, Chart, Item, Page, Series, Table, ViewSettings, colour, thinned
from riskdash.charts.response.densities import Densities, during, fan_chart, ridge_chart, running_peak_chart
from riskdash.charts.response.soil import ask_period, depth_profiles, strength_charts, surface_charts
from riskdash.charts.response.sway import sway
from riskdash.charts.response.watched import Watched, ask_watched
from riskdash.display.damage import place_names
from riskdash.display.units import DISPLACEMENT_M, Units
from riskdash.motions.saved_records import StoredRecord
from riskdash.solvers.direct_kernel import DRIFT_ROW, FORCE_ROW
from riskdash.structures.chain import Chain


def _moments(run: Run, watched: Watched) -> Chart:
    evolution = focus_evolution(run)
    rows = during(evolution.times_s, watched.span_s)
    times_s = evolution.times_s[rows]
    mean = evolution.mean[rows, watched.quantity, watched.element] * watched.scale
    deviation = evolution.deviation[rows, watched.quantity, watched.element] * watched.scale
    return Chart(
        "moments",
        f"{watched.place_name}: mean and standard deviation",
        "Time (s)",
        watched.axis,
        "The mean is near zero, because the ground moves both ways. The standard deviation follows the shaking.",
        [Series("Mean", times_s, mean, INK, "faint"), Series("Standard deviation", times_s, deviation, colour(0))],
        y_quantity=watched.shown_as,
        equation=run.solver.variance_equation,
    )


def _hysteresis(run: Run, watched: Watched, units: Units) -> Chart:
    chain = run.chain
    demand = chain.demands[0]
    history = strong_record_history(run.focus.excitation, chain, watched.element)
    deformation = history[:, DRIFT_ROW] * demand.scale[watched.place]
    law = chain.law_at(watched.element)
    shape = "The loops' area is the energy lost in yielding." if law.yields else "It is elastic, so there are no loops."
    return Chart(
        "hysteresis",
        f"{place_names(demand, units)[watched.place]}: hysteresis",
        f"{chain.words.deformation} (ratio)",
        chain.words.force_axis,
        f"Under one strong record, at nominal properties. {shape}",
        [Series("Loops", deformation, history[:, FORCE_ROW] / 1e3, kind="faint", legend=False)],
        size="third" if run.structure.has_soil else "half",  # soil adds two more to its row
        equation=law.equation,
    )


def response(run: Run, settings: ViewSettings) -> Iterator[Page]:
    own = {f"{i + 1}. {record.name}": record for i, record in enumerate(run.study.motion.records)}
    if own and (record := settings.choice("under", "Under", {"The population": None} | own)):
        yield own_record(run.whole_chain, record, settings.units)
        return

    watched = ask_watched(run, settings)
    densities = Densities.of(run, watched)
    items: list[Item] = [
        ridge_chart(watched, densities),
        fan_chart(run, watched, densities, settings.units),
        sway(run, watched, densities, settings.units),
        running_peak_chart(run, watched),
        _moments(run, watched),
        _hysteresis(run, watched, settings.units),
    ]
    warnings = [*shaking_warnings(run.shaking), *focus_evolution(run).warnings]
    if run.structure.has_soil:
        period = ask_period(run, settings)
        yield Page(items, warnings, partial=True)
        items = [*items, *surface_charts(run), *depth_profiles(run)]
        yield Page(items, warnings, partial=True, progress="Shaking the soil from weakly to strongly")
        items = [*items, *strength_charts(run, period, settings.units)]
    yield Page([*items, *solver_notes(run)], warnings)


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
