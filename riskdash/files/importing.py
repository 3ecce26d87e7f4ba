"""Bringing files into a study. Their content says what they are."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from riskdash.buildings.idealising import Idealised
from riskdash.files.choices import Choices, Undecided
from riskdash.files.grid import Grid, read_grids
from riskdash.files.records import is_named_format, read_suite
from riskdash.files.sources.importing import SourceImport, import_sources, is_source_file
from riskdash.files.table_kinds import apply_tables, kind_of, needed_columns
from riskdash.files.table_kinds.kind import Reading
from riskdash.motions.accelerogram import Record
from riskdash.study import Study
from riskdash.support.archives import File, is_archive, members
from riskdash.support.errors import InputError
from riskdash.support.remarks import Message
from riskdash.support.text_files import at_line, read_bytes

# A file with no known header and fewer rows than this is more likely a faulty table than a record.
_MIN_ROWS_OF_A_RECORD = 20


@dataclass
class Imported:
    """What was understood of some files."""

    study: Study  # A copy with all of it in.
    # notes, warnings: What was read, assumed and left out; and what looks like a mistake.
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)  # The kinds of table that were read, as keys of `TABLE_KINDS`.
    records: list[Record] = field(default_factory=list)
    sources: list[SourceImport] = field(default_factory=list)  # One for each file of faults or areas.
    # Those of a pushover, by the name of the storey or of the whole building.
    curves: dict[str, Idealised] = field(default_factory=dict)

    def sentences(self) -> list[str]:
        """The notes and then the warnings, as a script reads them."""
        return [str(message) for message in self.notes + self.warnings]

    def add_records(self, file: File, choices: Choices) -> None:
        """Take a file, or an archive, for accelerograms."""
        records, notes = read_suite(file, choices)
        self.study = self.study.with_records(records)
        self.records += records
        self.notes += [f"Read {record}." for record in records] + notes
        self.warnings += [text for record in records for text in record.warnings]

    def add_sources(self, file: File, choices: Choices) -> None:
        found = import_sources(self.study, file, choices)
        self.study = found.study
        self.sources.append(found)
        self.notes += found.notes
        self.warnings += found.warnings

    def add_tables(self, grids: list[Grid], choices: Choices) -> None:
        """The sheets are taken together, since a frame's masses and stiffnesses may come apart."""
        grids_by_kind: dict[str, list[Grid]] = {}
        reading = Reading(self.study, choices)
        for grid in grids:
            if kind := kind_of(grid):
                grids_by_kind.setdefault(kind, []).append(grid)
            elif grid.rows:
                reading.notes.append(f"{grid.name} is not a table that riskdash knows, and was not used.")
        apply_tables(reading, grids_by_kind)
        self.study = reading.study
        self.tables += grids_by_kind
        self.curves = reading.curves
        self.notes = reading.notes + self.notes
        self.warnings += reading.warnings


def _tables_in_archive(archive: File) -> list[File]:
    """Its members, if every one is a table. Any other archive is a suite of records."""
    files = members(archive)
    for file in files:
        try:
            if is_named_format(file) or not any(map(kind_of, read_grids(file.data, file.name, []))):
                return []
        except InputError:
            return []
    return files


def _add_bare_columns(found: Imported, file: File, grids: list[Grid], choices: Choices) -> None:
    """A file with no header of a table can still be a record."""
    try:
        found.add_records(file, choices)
    except InputError as error:
        if max((len(grid.rows) for grid in grids), default=0) < _MIN_ROWS_OF_A_RECORD:
            problem = f"no header was recognised. The columns needed are, for {needed_columns()}"
            raise InputError(at_line(file.name, 1), problem) from None
        if isinstance(error, Undecided):
            raise
        problem = f"{error.problem} (it has no table's header, so it was read as a record)"
        raise InputError(error.field, problem) from None


def import_files(study: Study, files: Sequence[File], choices: Choices) -> Imported:
    """Bring sources, tables and records into a copy of a study. If any file cannot be used, none is."""
    found = Imported(study)
    tables: list[Grid] = []
    for file in files:
        if is_named_format(file) and not is_archive(file.data):
            found.add_records(file, choices)
        elif is_source_file(file):
            found.add_sources(file, choices)
        elif is_archive(file.data):
            parts = _tables_in_archive(file)
            tables += [grid for part in parts for grid in read_grids(part.data, part.name, found.notes)]
            if not parts:
                found.add_records(file, choices)
        else:
            notes: list[Message] = []
            grids = read_grids(file.data, file.name, notes)
            if any(map(kind_of, grids)):
                tables += grids
                found.notes += notes
            else:
                _add_bare_columns(found, file, grids, choices)
    found.add_tables(tables, choices)
    return found


def file_at(path: str | os.PathLike[str]) -> File:
    return File(Path(path).name, read_bytes(path))


def import_file(
    study: Study,
    path: str | os.PathLike[str],
    *,
    storey_order: str | None = None,
    direction: str | None = None,
    properties: Mapping[str, str] | None = None,
) -> tuple[Study, list[str]]:
    """Bring a file's sources, table or records into a copy of a study. The file's content says what it is.

    Parameters
    ----------
    study : Study
        It is not changed.
    path : str or path
        Faults and areas as GeoJSON, a zipped shapefile, KML or OpenQuake's NRML, or accelerograms that state their
        unit and step; these are added to the study's. Or a table of storeys, soil layers, soil curves, scenarios,
        coefficients, a design spectrum or a pushover curve as CSV, text or xlsx, which takes the place of the study's.
        A table's header gives its units, and the values are converted to those of the study file.
    storey_order : {"ground-first", "top-first"}, optional
        How the rows of a storey table run. By default its labels tell.
    direction : {"x", "y"}, optional
        For a storey table with columns for both.
    properties : mapping of str to str, optional
        For "dip", "rake", "upper_depth", "lower_depth", "slip_rate" or "name", the property of a fault file that gives
        it, in degrees, km or mm/yr.

    Returns
    -------
    study : Study
        The changed copy.
    notes : list of str
        Sentences on what was read, assumed and left out, and on what looks like a mistake.

    Raises
    ------
    InputError
        If the file cannot be used, or leaves open something that is not given. It names the file, and the line where
        there is one.

    Examples
    --------
    >>> from pathlib import Path
    >>> import riskdash
    >>> lines = ["storey,mass (t),stiffness (kN/mm),height (m)", "1,200,120,4.0", "2,150,90,3.5"]
    >>> _ = Path("storeys.csv").write_text("\\n".join(lines))
    >>> study, notes = riskdash.import_file(riskdash.Study(), "storeys.csv")
    >>> study.structure.masses_kg
    (200000.0, 150000.0)
    >>> notes
    ['Read 2 storeys from storeys.csv.', 'The ground storey is line 2 (1) of storeys.csv.']
    """
    choices = Choices(storey_order=storey_order, direction=direction, properties=properties or {})
    found = import_files(study, [file_at(path)], choices)
    return found.study, found.sentences()
