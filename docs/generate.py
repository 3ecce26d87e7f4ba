"""Writes the two pages that come from the code: `python docs/generate.py [study-file] [verification]`."""

import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from riskdash.inputs import REQUIRED, Choice, Nested, Rows, Section, Spec, plain, specs_of
from riskdash.study import Study, spec_at
from riskdash.support.formats import CHANGED_DEFAULTS, FIRST_FORMAT, NEWEST_FORMAT, changed_defaults
from riskdash.verification.figure import Figure
from riskdash.verification.parts import PARTS

STUDY_INTRO = """# The study file

<!-- Written by docs/generate.py from the declarations of the inputs. -->

A study is one TOML file. It holds everything that a run needs, uploaded records included, and never names another
file. Start a new one with `format = 2`; see [formats](#formats). An unknown key is an error.

- **Units** are in the key's name. Drift is a ratio, and accelerations are in m/s² unless the key ends in `_g`.
  The page shows the same values in SI or US units, with ratios in %; a file never does.
- **Lists** of storeys run from the ground up, and lists of layers from the surface down.
- **Branches.** Where a key accepts them, `{ values = [11, 13], weights = [0.4, 0.6] }` makes it a node of the
  logic tree. In the page, type `11 (0.4), 13 (0.6)`, or for a model choose **Weighted branches** in its menu.
- **Paths** name a key to `--set`, `--vary` and `Study.with_values`: `motion.kappa0_s`, `faults[0].dip_deg`.
  Entries count from 0.
- **Damage states** are described [with the methods](methods.md#demands-and-damage).
"""
FORMATS_TEXT = """## Formats

Every format has the same keys and accepts the same values. They differ only in these defaults:

{table}

- A file or a share link that states no format is of format 1. In Python, `Study()` with no format is of format 2.
- A key that is left out, or unset by `--set KEY=unset` or by `None`, has the default of the study's own format.
- In format 2, the soil under a frame has Darendeli's law by default where every layer states its plasticity or curves.
- A saved study states its format and every value, so it opens with the same meaning. The keys that a `[building]` fills
  in are left out, so that they follow it.
- A format newer than 2 is refused, with a message to upgrade riskdash.

To upgrade a study of format 1, set `format = 2` at the top of its file, and delete the keys in the table above.
Its numbers may then change. A key that the file still states keeps its value, and so does every key when only `format`
is changed by `--set` or in Python. So unset those that should take the new default:

```python
import riskdash

old = riskdash.Study(format=1)  # or Study.load("old.toml")
new = old.with_values({upgrade})
new.save("new.toml")
```
"""
ORIGINS_TEXT = """## Origins

riskdash records where a value came from if you did not set it. The study, and each of its sources and layers, may have
`origins` like these. They change no number, and you need never write them.

```toml
[[faults.origins]]
kind = "assumption"      # or "file", or "example"
source = "near.geojson"  # the file, or the preset
values = { dip_deg = 90.0, magnitudes = "#328486f27b" }  # each value as it came, or a digest of a list or a table
```

- An origin holds only while its key has that value. Change the value, anywhere, and it is yours.
- A value that an import assumed is listed among the warnings of the page, the result and the report, with its share of
  the risk. To accept it, press **Keep the assumed values**, set the same value by `--set` or `with_values`, or delete
  its entry.
- A preset's faults are flagged once the site is no longer that preset's.
- The report's tables of single inputs say where each came from. A building type's values are not saved; they follow it.
"""
VERIFICATION_INTRO = """# Verification

<!-- Written by docs/generate.py, which runs the same code as `riskdash verify`. -->

This table says what was checked, against what, and how close it came. Each row links to its method or its details.
A row marked **Misses** shows a disagreement that remains. Sa is the spectral acceleration, and PGA is the peak ground
acceleration.

{summary}

Agreement with another program shows that the equations are solved correctly, and not that they describe a real
building. Collapse and loss have not been compared with those of real buildings. OpenQuake models have not been
compared with a run of OpenQuake itself, and the code check's values come from
[secondary sources](code-check.md#where-the-values-come-from).

## How to read the tables below

Each published figure stands beside riskdash's, which is computed from the presets with their own seeds.
`riskdash verify` prints the same rows, and exits with 1 if a check fails. The papers are listed
[with the methods](methods.md#sources), and [their own page](theory/8-papers.md) says what had to be assumed.

A row with a bound is a check, which **passes** or **FAILS**. The bound is a share of the published value. Where the
row is itself an error, its ideal value is 0 and the bound is absolute. A row with no bound is a comparison, which is
**close** if it is within 20% and otherwise **differs**.

In the rows, `midr` is the peak drift ratio and `pfa` is the peak floor acceleration in m/s². A deviation is a
standard deviation, and D5-95 is the
[significant duration](theory/3-ground-motions.md#a-record-from-a-fourier-spectrum).
"""
# A name in braces is computed on each run, by `_summary_values`. The other figures are from the page that the row
# links to, or from the test that it names, and must be changed with them.
SUMMARY = (
    (
        "[Hazard from faults and areas](#peer-hazard-tests)",
        "Seven of PEER's test cases for hazard programs",
        "Within {peer} of each case's largest value",
    ),
    (
        "[Hazard from OpenQuake files](openquake.md#distances)",
        "Six of those cases",
        "Five within 2% of the largest value, and one within 3% of each value",
    ),
    (
        "[Hazard from the USGS's model](usgs-model.md#agreement-with-the-usgs)",
        "The USGS's program, nshmp-haz, at eight pairs of site and soil",
        "1.000 to 1.002 times its levels of shaking",
    ),
    (
        "[The four NGA-West2 models](theory/2-response-spectra.md#agreement-with-other-programs)",
        "pygmm, and the USGS's 105 test cases",
        "Within 10⁻⁹ and 0.05%, apart from listed differences",
    ),
    (
        "[Response spectra of real records](#record-spectra)",
        "Those published by PEER and by the California Geological Survey",
        "Within {record_spectra}",
    ),
    (
        "[Spectra of the calibrated records](shaking.md#response-spectra)",
        "NGA-West2, at 3,025 points",
        "96.7% are within 0.07 in the mean of ln Sa and 7% in its scatter. **Misses** on the softest site, with 86.3%",
    ),
    (
        "[Their correlation between periods](shaking.md#correlation-between-periods)",
        "Baker and Jayaram (2008)",
        "**Misses:** 0.39 between 0.2 and 3 s, against 0.16",
    ),
    (
        "[The ductility that they cause](shaking.md#ductility-under-real-and-simulated-records)",
        "The 44 real records of FEMA P695",
        "From 16% below to 6% above",
    ),
    (
        "[The whole calculation, for an oscillator](performance.md#the-national-model)",
        "The USGS's program, at eight pairs of site and soil",
        "0.97 to 1.10 times its Sa",
    ),
    ("[Storey drifts of three frames](#openseespy)", "OpenSeesPy, under one record", "Within {opensees}"),
    (
        "[Drifts of a degrading frame](degrading-law.md#verification)",
        "OpenSeesPy, under 44 records",
        "Within 1.4%",
    ),
    (
        "[Collapse capacity](collapse.md#verification)",
        "OpenSees, under 44 records",
        "Medians within 0.5%, and single records within about 6%",
    ),
    (
        "[Fragilities of building types](buildings.md#fragilities-beside-hazuss)",
        "Hazus's medians",
        "**Misses:** 0.9 to 2.1 times Hazus's",
    ),
    ("[Repair cost](loss.md#checks)", "pelicun, under 43 records", "Means within 0.2%"),
    (
        "[A linear soil layer](soil.md#how-close-it-comes)",
        "Its closed form (`tests/test_soil.py`), and DEEPSOIL",
        "Within 2% and 1.9%",
    ),
    (
        "[A nonlinear clay column](soil.md#how-close-it-comes)",
        "pystrata, OpenSees and PySeismoSoil, at 0.3 g",
        "From 0.97 of the lowest Sa to 1.02 of the highest",
    ),
    (
        "[Soil under real earthquakes](soil.md#how-close-it-comes)",
        "24 pairs of borehole and surface records from KiK-net",
        "**Misses:** 0.57 to 2.43 times the recorded PGA and Sa. pystrata gives 0.58 to 2.47",
    ),
    (
        "[Galerkin's equations](theory/6-galerkin.md#the-galerkin-equations)",
        "The closed form of a random oscillator (`tests/test_galerkin.py`)",
        "Within 0.02 mm, in a response of about 50 mm",
    ),
    (
        "[Galerkin's quantiles of demand](performance.md#accuracy-of-galerkin)",
        "40,000 directly integrated samples, in twelve cases",
        "0.92 to 1.06 times theirs. The papers' Gaussian process **misses**, with 0.39 to 2.02",
    ),
    (
        "[Density evolution](theory/5-direct-integration.md#density-evolution)",
        "The closed form of an oscillator under a random load (`tests/test_code_check.py`)",
        "The area between the two densities is under 0.05",
    ),
    (
        "[The five papers](#wang-2020)",
        "Their published figures, in {paper_rows} rows",
        "{paper_agree} pass or are close. **Misses** in {paper_disagree}, whose notes say what is known of the cause",
    ),
)
PAPERS = ("Wang 2020", "Wang 2022", "Wang 2019", "Wang 2025", "Ding 2022")


def _row(*cells: object) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def _toml(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)


def _value(value: object) -> str:
    if value is REQUIRED:
        return "required"
    return "unset" if value is None else f"`{_toml(plain(value))}`"


def _default(path: str, spec: Spec) -> str:
    newest = changed_defaults(NEWEST_FORMAT)
    if path in newest:
        return f"{_value(newest[path])}; {_value(spec.default)} in [format 1](#formats)"
    if path == "format":
        return f"{_value(FIRST_FORMAT)} in a file; {_value(spec.default)} in Python"
    return _value(spec.default)


def _formats() -> str:
    formats = [FIRST_FORMAT, *CHANGED_DEFAULTS]
    paths = list(changed_defaults(NEWEST_FORMAT))
    rows = [_row("Key", *(f"Format {format}" for format in formats)), "|---" * (len(formats) + 1) + "|"]
    for path in paths:
        defaults = (changed_defaults(format).get(path, spec_at(path).default) for format in formats)
        rows.append(_row(f"`{path}`", *map(_value, defaults)))
    upgrade = repr({"format": NEWEST_FORMAT} | dict.fromkeys(paths)).replace("'", '"')
    return FORMATS_TEXT.format(table="\n".join(rows), upgrade=upgrade)


def _alternatives(values: tuple[object, ...]) -> str:
    return " or ".join("unset" if value is None else str(value) for value in values)


def _accepts(spec: Spec) -> str:
    """An option is followed by its title in the page, where that says more."""
    rule = spec.value_rule
    if not isinstance(rule, Choice):
        return spec.rule.describe()
    options = []
    for option in rule.options:
        title = rule.title(option)
        options.append(f"`{option}`" if title.lower() == str(option).lower() else f"`{option}`: {title}")
    return "; ".join(options) + ("" if rule is spec.rule else "; or branches")


def _meaning(key: str, spec: Spec) -> str:
    # A condition that is true or false is a property of the table and not a key, and the help says it in words.
    when = {other: values for other, values in spec.conditions(key).items() if values != (True,)}
    conditions = [f"`{other}` is {_alternatives(values)}" for other, values in when.items()]
    only = f" Only if {' and '.join(conditions)}." if conditions else ""
    return spec.help + only + (f" Not with `{spec.rival}`." if spec.rival else "")


def _tables(section: type[Section], path: str, heading: str, seen: dict[type, str]) -> Iterator[str]:
    seen[section] = heading
    nested = {key: spec for key, spec in specs_of(section).items() if isinstance(spec.rule, Nested | Rows)}
    yield from (_row("Key", "In the page", "Default", "Accepts", "Meaning"), "|---" * 5 + "|")
    for key, spec in specs_of(section).items():
        if key not in nested and spec.is_input:
            yield _row(f"`{key}`", spec.label, _default(path + key, spec), _accepts(spec), _meaning(key, spec))
    for key, spec in nested.items():
        rule, many = spec.rule, isinstance(spec.rule, Rows)
        title = f"`[[{path}{key}]]`" if many else f"`[{path}{key}]`"
        yield f"\n{'###' if path else '##'} {title}\n\n{_meaning(key, spec)}" + f" It takes {rule.describe()}." * many
        if rule.section in seen:
            yield f"Its keys are those of {seen[rule.section]}."
        else:
            yield ""
            yield from _tables(rule.section, f"{path}{key}.", title, seen)


def study_file() -> str:
    return "\n".join([STUDY_INTRO, _formats(), ORIGINS_TEXT, "## At the top\n", *_tables(Study, "", "", {}), ""])


def _largest_error(figures: list[Figure]) -> str:
    """Of figures that are themselves errors. It is rounded up, so that "within" stays true."""
    errors = [figure.ours for figure in figures if figure.ours is not None]
    if len(errors) < len(figures):
        return "an unknown error (not run)"
    return f"{math.ceil(1000 * max(errors)) / 10:g}%"


def _summary_values(parts: dict[str, list[Figure]]) -> dict[str, object]:
    statuses = [figure.status for paper in PAPERS for figure in parts[paper]]
    agreeing = sum(status in ("passes", "close") for status in statuses)
    return {
        "peer": _largest_error(parts["PEER hazard tests"]),
        "record_spectra": _largest_error(parts["Record spectra"]),
        "opensees": _largest_error(parts["OpenSeesPy"]),
        "paper_rows": len(statuses),
        "paper_agree": agreeing,
        "paper_disagree": len(statuses) - agreeing,
    }


def _summary(parts: dict[str, list[Figure]]) -> str:
    rows = [_row("What was checked", "Against", "How close it came"), "|---" * 3 + "|"]
    rows += [_row(*cells) for cells in SUMMARY]
    return "\n".join(rows).format_map(_summary_values(parts))


def _bound(figure: Figure) -> str:
    if figure.tolerance is None:
        return ""
    return f"{100 * figure.tolerance:g}%" if figure.published else f"{figure.tolerance:g}"


def _ours(figure: Figure) -> str:
    if figure.ours is None:
        return ""
    return f"{figure.ours:.4g}" if figure.ours > 100 else f"{figure.ours:.3g}"


def _comparison(source: str, figures: list[Figure]) -> Iterator[str]:
    """The lines of one source's section: its table, and then the notes that its rows refer to by number."""
    notes = list(dict.fromkeys(figure.note for figure in figures if figure.note))
    yield f"## {source}\n"
    yield _row("Figure", "Published", "Ours", "Bound", "Result", "Note")
    yield "|---" * 6 + "|"
    for figure in figures:
        note_number = notes.index(figure.note) + 1 if figure.note else ""
        yield _row(figure.name, f"{figure.published:.4g}", _ours(figure), _bound(figure), figure.status, note_number)
    yield ""
    if notes:
        yield from (f"{number}. {note}" for number, note in enumerate(notes, 1))
        yield ""


def verification() -> str:
    parts = {source: list(compute()) for source, compute in PARTS.items()}
    lines = [VERIFICATION_INTRO.format(summary=_summary(parts))]
    for source, figures in parts.items():
        lines += _comparison(source, figures)
    return "\n".join(lines)


PAGES = {"study-file": study_file, "verification": verification}

if __name__ == "__main__":
    for name in sys.argv[1:] or PAGES:
        Path(__file__).with_name(f"{name}.md").write_text(PAGES[name](), "utf-8")
