"""The report: one HTML file with the inputs, methods, warnings and plots of a run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape

from riskdash.analysis.loss import check_loss
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.remarks import result_remarks
from riskdash.analysis.result import risks_of
from riskdash.charts.core.in_units import in_units
from riskdash.charts.core.markup import caption_html, table_html, text_html
from riskdash.charts.core.model import Animation, Chart, Item, Note, Page, ViewSettings
from riskdash.charts.sensitivity.view import reported_items
from riskdash.charts.tabs import CODE_CHECK, VIEWS
from riskdash.display.units import SI, Units
from riskdash.display.words import in_words
from riskdash.report.figures import WIDE_SIZES_IN, chart_svg
from riskdash.report.inputs import input_tables
from riskdash.sources.installed.catalogue import title_of
from riskdash.sources.installed.store import installation
from riskdash.structures.inputs import Column
from riskdash.structures.laws import LAWS
from riskdash.support.errors import InputError
from riskdash.support.parallel import checkpoint, report
from riskdash.support.remarks import Message
from riskdash.version import __version__

_STYLE = """
body { color: #1B2430; font: 14px/1.4 system-ui, sans-serif; margin: 2em auto; max-width: 960px; padding: 0 1em; }
h1 { margin-bottom: 0; overflow-wrap: anywhere; }
h2 { font-size: 14px; margin: 0.8em 0 0.2em; }
h2.part { border-bottom: 2px solid #0064A0; break-after: avoid; font-size: 20px; margin-top: 1.4em; }
.muted { color: #525C69; font-size: 12px; margin: 0.2em 0; }
.equation { font-family: Georgia, serif; font-style: italic; }
figure { box-sizing: border-box; break-inside: avoid; display: inline-block; margin: 0;
  padding-right: 1em; vertical-align: top; width: 50%; }
svg { height: auto; width: 100%; }
table { border-collapse: collapse; font-size: 12px; width: 100%; }
th, td { border-bottom: 1px solid #D3D9E0; padding: 2px 8px 2px 0; text-align: left; vertical-align: top; }
.tiles { break-inside: avoid; display: flex; flex-wrap: wrap; gap: 8px; margin: 0.8em 0; }
.tile { border: 1px solid #D3D9E0; border-radius: 6px; flex: 1 1 150px; overflow-wrap: anywhere; padding: 6px 10px; }
.tile p { margin: 0; }
.tile .label { font-weight: 600; }
.tile .value { color: #0064A0; font-size: 26px; font-weight: 650; }
.tile .value small { color: #1B2430; font-size: 12px; font-weight: 400; }
.warnings { background: #FFF4D6; border-radius: 4px; padding: 6px 10px 6px 28px; }
.inputs table { table-layout: fixed; }
.inputs td { overflow-wrap: anywhere; }
tr { break-inside: avoid; }
@page { margin: 15mm; }
@media print { body { font-size: 11px; margin: 0; max-width: none; padding: 0; } table { font-size: 9.5px; } }
"""
_NOTHING_ELSE = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def pages(run: Run, units: Units = SI) -> Iterator[tuple[str, Page]]:
    """Each tab that bears on the study, as it first opens."""
    tabs = [view for view in VIEWS.values() if view.is_reported(run)]
    seen = {"solver"}  # the part on methods says which solver was used
    for i, tab in enumerate(tabs):
        report(f"Writing {tab.title}", i / len(tabs))
        try:
            *_, page = tab.pages(run, ViewSettings(units=units))
        except InputError as error:
            yield tab.title, Page([Note(tab.title, in_words(error.remark, run.study, units))])
        else:
            yield tab.title, replace(page, items=[item for item in page.items if item.key not in seen])
            seen |= {item.key for item in page.items}
    if items := reported_items(run.study, units):
        yield "Logic tree and ranges", Page(items)


def _springs_text(column: Column) -> str:
    law = LAWS[column.material]
    damping = "the damping of its curves" if law.damps_itself(column) else "Rayleigh damping"
    return f"a chain of masses and springs ({law.title}) with {damping}"


def _structure_methods(run: Run) -> list[str]:
    declared = run.study.structure
    methods = [f"Structure: {run.structure.description}, as {_springs_text(declared)}."]
    if declared.on_soil:
        methods.append(f"Soil under the frame: {_springs_text(declared.soil)}.")
    if run.structure.has_soil and run.shaking.source_scenarios.annual_rate.any():
        methods.append(
            "Hazard at the surface: each record of the rock's hazard passes through its own sample of the soil, "
            "and its spectrum there is counted with its rate. No amplification function is fitted."
        )
    return methods


def _methods(run: Run) -> list[str]:
    motions = dict.fromkeys(branch.model.description for branch in run.shaking.motion_branches())
    methods = [
        f"Motions: {'; '.join(motions)}.",
        *_structure_methods(run),
        f"Response: {run.solver.description}. {run.choice.sentence}",
        "Risk: each scenario's rate times its chance of the damage state, summed. Earthquakes are a Poisson process.",
    ]
    if run.shaking.by_scenario:
        sources = "by moment balance or as given, in bins of magnitude and distance, as the mean over the logic tree"
        methods.insert(1, f"Response-spectrum models: {run.shaking.target.description}.")
        methods.insert(0, f"Sources: rates {sources}.")
    if run.shaking.by_scenario and (name := run.study.source_model.name):
        methods.insert(1, f"Source model: {title_of(name)}. {installation(name).load().description()}")
    return methods


def _item(item: Item, units: Units) -> str:
    checkpoint()
    if isinstance(item, Animation):
        return "".join(_item(chart, units) for chart in item.charts)
    if isinstance(item, Chart):
        body = f"<p>{escape(item.empty)}</p>" if item.is_empty else chart_svg(in_units(item, units))
        width = ' style="width: 100%"' if item.size in WIDE_SIZES_IN else ""
        return f"<figure{width}><h2>{escape(item.title)}</h2>{body}{caption_html(item)}</figure>"
    return text_html(item)


def report_html(run: Run, units: Units = SI) -> str:
    """The whole document. Each warning and each note is given once, where it first bears."""
    study = run.study
    said: set[Message] = set()

    def listed(texts: Sequence[Message], css_class: str = "") -> str:
        fresh = [text for text in dict.fromkeys(texts) if text not in said]
        said.update(fresh)
        entries = "".join(f"<li>{escape(in_words(text, study, units))}</li>" for text in fresh)
        return f'<ul class="{css_class}">{entries}</ul>' if entries else ""

    def part(page: Page) -> str:
        warnings, notes = page.remarks()
        items = "".join(_item(item, units) for item in page.items)
        return listed(warnings, "warnings") + items + listed(notes, "muted")

    check_loss(run)
    of_result, _ = result_remarks(run, risks_of(run))
    warnings = listed(of_result, "warnings") or "<p>None.</p>"
    said.add(run.choice.sentence)  # the part on methods has it
    first, *others = [(tab, part(page)) for tab, page in pages(run, units)]
    inputs = input_tables(run, units, with_code=CODE_CHECK.is_reported(run))
    parts = [
        first,
        ("Warnings", warnings),
        ("Methods", listed(_methods(run))),
        *others,
        ("Inputs", f'<div class="inputs">{"".join(map(table_html, inputs))}</div>'),
    ]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_ELSE}">'
        f"<title>{escape(study.name)}</title><style>{_STYLE}</style></head><body><h1>{escape(study.name)}</h1>"
        f'<p class="muted">Seismic risk by riskdash {__version__}, seed {study.seed}, in {units.title} units.</p>'
        + "".join(f'\n<h2 class="part">{title}</h2>{body}' for title, body in parts)
        + "</body></html>\n"
    )
