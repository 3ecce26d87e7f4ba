"""`riskdash sites`: one structure at many places."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import Result
from riskdash.analysis.sensitivity import sweeps
from riskdash.charts.sensitivity.risk_map import risk_map
from riskdash.cli.output import Output, table
from riskdash.display import numbers
from riskdash.display.damage import demand_quantity
from riskdash.display.units import Units
from riskdash.files.importing import file_at
from riskdash.files.sites import Place, grid_sites, read_sites
from riskdash.files.spreadsheet import to_csv
from riskdash.structures.demands import Demand
from riskdash.study import Study
from riskdash.support.cache import CACHE
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.support.text_files import write_whole

_RETURN_PERIOD = 475
# No site uses another's results, so the cache needs only the room for those that are under way.
_CACHE_BYTES = 32 * 2**20
_MAX_WARNINGS = 10
_MAP_FORMATS = ("png", "svg")


def _places(options: Namespace, notes: list[Message]) -> tuple[list[Place], float | None]:
    """The sites, and the step in degrees if they are a grid."""
    if (options.file is None) == (options.grid is None):
        raise InputError("SITES", "give either a table of sites or --grid W,S,E,N,STEP")
    return grid_sites(options.grid) if options.grid else (read_sites(file_at(options.file), notes), None)


def _results(study: Study, places: Sequence[Place], options: Namespace) -> list[Result]:
    points = [place.changes for place in places]
    folder = Path(options.out) if options.out else None
    done: dict[int, Result] = {}
    with (
        CACHE.limited_to(_CACHE_BYTES),
        sweeps.dask_executor(options.scheduler) if options.scheduler else nullcontext() as executor,
    ):
        for point in sweeps.run_points(study, points, executor, folder):
            done[point.index] = point.result
            print(f"{len(done)} of {len(points)}: {_title(places[point.index])}", file=sys.stderr, flush=True)
    return [done[index] for index in range(len(points))]


def _title(place: Place) -> str:
    lon, lat = place.point
    return place.name or f"{lon:g}, {lat:g}"


def _level(result: Result, demand: Demand) -> float | None:
    return result.hazard[demand.name].level_at(1 / _RETURN_PERIOD)


def _warnings(places: Sequence[Place], results: Sequence[Result]) -> list[str]:
    """The commonest, each with where it holds. Every site's own are in its result."""
    places_of: dict[str, list[Place]] = {}
    for place, result in zip(places, results, strict=True):
        for text in result.warnings:
            places_of.setdefault(text, []).append(place)
    found = []
    for text, where in sorted(places_of.items(), key=lambda item: -len(item[1]))[:_MAX_WARNINGS]:
        others = f" and {len(where) - 1:,} more" if len(where) > 1 else ""
        found.append(f"At {_title(where[0])}{others}: {text}")
    if len(places_of) > _MAX_WARNINGS:
        found.append(f"There are {len(places_of) - _MAX_WARNINGS:,} more warnings. --json gives each site's.")
    return found


def _map_picture(
    study: Study, places: Sequence[Place], results: Sequence[Result], step_deg: float | None, file_format: str
) -> bytes:
    """Of the first damage state, or with none, of the first demand."""
    from riskdash.report.figures import chart_picture  # Matplotlib is slow to import

    if study.damage:
        label = f"Chance of “{study.damage[0].name}” in 50 years (%)"
        values = [100 * result.risk[0].chance_in_50_years for result in results]
    else:
        demand = Run(study).whole_chain.demands[0]
        label = f"{demand.label} at {_RETURN_PERIOD} years (%)"
        values = [100 * (_level(result, demand) or 0) for result in results]
    return chart_picture(risk_map(study, [place.point for place in places], values, label, step_deg), file_format)


def sites(study: Study, options: Namespace, units: Units) -> Output:
    if study.site.is_local:
        raise InputError("site", "is on a local map in km; many sites need a study in lon and lat")
    map_paths = [Path(options.map)] if options.map else []
    if map_paths and map_paths[0].suffix[1:].lower() not in _MAP_FORMATS:
        raise InputError("--map", "must end in .png or .svg")
    notes: list[Message] = []
    places, step_deg = _places(options, notes)
    results = _results(study, places, options)

    demand = Run(study).whole_chain.demands[0]
    columns = ["Site", "Longitude (deg)", "Latitude (deg)", *(f"{state.name} (1/yr)" for state in study.damage)]
    level_title = f"{demand.label} at {_RETURN_PERIOD} years"
    stored_rows = []
    shown_rows = []
    for place, result in zip(places, results, strict=True):
        rates = [risk.annual_rate for risk in result.risk]
        level = _level(result, demand)
        stored_rows.append([place.name, *place.point, *rates, level])
        position = [f"{degrees:.7g}" for degrees in place.point]
        level_text = units.text(level, demand_quantity(demand))
        shown_rows.append([place.name, *position, *map(numbers.scientific, rates), level_text])
    if options.out:
        header = [*columns, f"{level_title} ({demand.unit})"]
        write_whole(Path(options.out, "sites.csv"), to_csv(header, stored_rows))
        map_paths.append(Path(options.out, "risk-map.png"))
    for path in map_paths:
        write_whole(path, _map_picture(study, places, results, step_deg, path.suffix[1:].lower()))
    notes += [f"The risk map is in {path}." for path in map_paths] or ["--map FILE or --out DIR draws the risk map."]

    entries = [
        result.to_dict() | {"site": place.name} | place.site for place, result in zip(places, results, strict=True)
    ]
    data = {"sites": entries, "notes": notes, "warnings": _warnings(places, results)}
    return Output(data, f"{study.name}\n\n{table([*columns, level_title], shown_rows)}")
