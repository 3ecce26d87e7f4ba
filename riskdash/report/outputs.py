"""The files that a run can give, by name. The page and `riskdash run --out` both offer these."""

import io
import json
import zipfile
from collections.abc import Callable
from pathlib import Path

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import summarize
from riskdash.charts.core.export import item_csv
from riskdash.charts.core.model import Chart, Table
from riskdash.display.units import SI, Units
from riskdash.files.opensees import opensees_script
from riskdash.files.pelicun import demands_csv
from riskdash.files.record_writers import at2_texts, csv_bytes
from riskdash.files.spreadsheet import to_csv
from riskdash.files.studies import dumps
from riskdash.report.netcdf import netcdf_bytes
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint
from riskdash.support.text_files import write_whole

REPORT_FILE = "report.html"
PELICUN_FILE = "focus_demands_pelicun.csv"


def report_bytes(run: Run, units: Units = SI) -> bytes:
    """The report, which is the only file that follows the reader's units."""
    from riskdash.report.document import report_html  # Matplotlib is slow to import

    return report_html(run, units).encode()


def _script(run: Run) -> bytes:
    if not run.structure.has_storeys:
        raise InputError("structure.kind", "only a frame can be written as an OpenSeesPy script")
    return opensees_script(run.structure.fixed_base_frame(), run.study.name).encode()


def _pelicun_demands(run: Run) -> bytes:
    if not run.structure.has_storeys:
        raise InputError("structure.kind", "only a frame has the storeys that pelicun's demands are for")
    # The focus is settled first, since another solver might find another scenario to lead.
    focus = run.focus.scenario
    if not run.solver.integrates_records:
        run = run.varied({"solver.method": "monte_carlo"})
    return demands_csv(run.samples(focus), run.study.seed)


def _has_pelicun_demands(run: Run) -> bool:
    """Whether the run holds them already, so that nothing more has to be solved."""
    if not run.structure.has_storeys or not run.focus.exists or not run.solver.integrates_records:
        return False
    return not run.focus_samples.collapsed.all()


def _scenarios(run: Run) -> bytes:
    header = ["Source", "Magnitude", "Rrup (km)", "Rjb (km)", "Top (km)", "Mechanism", "Annual rate (1/yr)"]
    header += ["Dip (deg)", "Width (km)", "Hypocentre depth (km)", "Rx (km)", "Ry0 (km)", "Region"]
    return to_csv(header, (list(row.values()) for tree in run.shaking.source_trees for row in tree.scenarios.rows()))


def _at2_archive(run: Run) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for number, text in enumerate(at2_texts(run.focus.exported_records()), 1):
            checkpoint()
            archive.writestr(f"record_{number:04d}.AT2", text)
    return out.getvalue()


# File name: what the page calls it, and how it is made.
OUTPUTS: dict[str, tuple[str, Callable[[Run], bytes]]] = {
    REPORT_FILE: ("Report", report_bytes),
    "run.nc": ("Whole run (NetCDF)", netcdf_bytes),
    "result.json": ("Result (JSON)", lambda run: json.dumps(summarize(run).to_dict(), indent=1).encode()),
    "scenarios.csv": ("Scenarios (CSV)", _scenarios),
    "frame_opensees.py": ("OpenSeesPy script", _script),
    PELICUN_FILE: ("Focus demands (pelicun)", _pelicun_demands),
    "records.zip": ("Records (AT2)", _at2_archive),
    "records.csv": ("Records (CSV)", lambda run: csv_bytes(run.focus.exported_records())),
}


def write_run(run: Run, folder: Path, units: Units = SI) -> None:
    """All but the records, which run.nc holds and `riskdash motions` writes. `units` are the report's."""
    from riskdash.report.document import pages

    write_whole(folder / "study.toml", dumps(run.study))
    for name, (_, make) in OUTPUTS.items():
        if name == REPORT_FILE:
            write_whole(folder / name, report_bytes(run, units))
        elif name == PELICUN_FILE:
            if _has_pelicun_demands(run):
                write_whole(folder / name, make(run))
        elif not name.startswith("records") and (make is not _script or run.structure.has_storeys):
            write_whole(folder / name, make(run))
    for item in (item for _, page in pages(run) for item in page.items if isinstance(item, Chart | Table)):
        write_whole(folder / "plots" / f"{item.key}.csv", item_csv(item))
