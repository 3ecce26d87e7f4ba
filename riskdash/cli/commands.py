"""One function for each command."""

import sys
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from riskdash.analysis.code_check import code_check
from riskdash.analysis.hazard.site_hazard import site_hazard
from riskdash.analysis.hazard.surface_hazard import surface_hazard
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response import histories
from riskdash.analysis.result import finite, summarize
from riskdash.analysis.sensitivity import sweeps
from riskdash.analysis.sensitivity.design import designing
from riskdash.analysis.sensitivity.measures import StateRate
from riskdash.analysis.sensitivity.sobol import instant_indices, peak_indices
from riskdash.analysis.sensitivity.tornado import growing_tornado
from riskdash.charts.code_check import verdict_table
from riskdash.charts.motions.site_hazard import uniform_hazard_table
from riskdash.charts.motions.soil_hazard import surface_hazard_table
from riskdash.charts.sensitivity.design import design_warnings, loss_sentence, verdict
from riskdash.charts.sensitivity.sobol import index_table
from riskdash.charts.sensitivity.tornado import skipped_text, swing_table
from riskdash.cli import tables
from riskdash.cli.output import Output, table
from riskdash.display import numbers
from riskdash.display.units import SYSTEMS, Units
from riskdash.files import importing
from riskdash.files.choices import Choices
from riskdash.files.importing import Imported, file_at
from riskdash.files.record_writers import record_writer
from riskdash.files.records import read_record
from riskdash.files.studies import dumps
from riskdash.inputs import Number, Numbers, Text
from riskdash.inputs.toml_text import parse_value
from riskdash.motions.accelerogram import Record
from riskdash.presets import DEFAULT_PRESET
from riskdash.report.outputs import write_run
from riskdash.risk.states import rate_of_chance
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError, shown, suggest
from riskdash.verification.parts import PARTS

_MAX_HAZARD_PERIODS = 100
_RESPONSE_KEYS = {
    "midr": "peak_drift_ratio",
    "pfa": "peak_floor_acceleration_m_s2",
    "pfa_relative": "peak_relative_acceleration_m_s2",
    "residual": "residual_drift_ratio",
    "strain": "peak_strain",
    "pga": "surface_pga_m_s2",
    "sa": "surface_sa_m_s2",
    "acceleration": "peak_acceleration_m_s2",
    "displacement": "peak_displacement_m",
}


def _assignment(flag: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(flag, f"'{text}' must be written KEY=VALUE")
    return key.strip(), value


def _values(text: str) -> list[Any]:
    """A list with commas between; its items may be TOML lists themselves."""
    listed = parse_value(f"[{text}]")
    return listed if isinstance(listed, list) else [parse_value(part) for part in text.split(",")]


def _settings(options: Namespace) -> dict[str, Any]:
    values = {}
    for key, text in (_assignment("--set", setting) for setting in options.set):
        value = parse_value(text)
        values[key] = text if isinstance(spec_at(key).rule, Text) and not isinstance(value, str) else value
    return values


def _study(options: Namespace) -> Study:
    return Study.load(options.study or DEFAULT_PRESET).with_values(_settings(options))


def _units(options: Namespace) -> Units:
    return SYSTEMS[options.show_in]


def serve(options: Namespace) -> None:
    from riskdash.ui.server import serve

    study = _study(options) if options.study or options.set else None
    if study:
        Run(study).check()
    serve(study, options.address, options.port, show=not options.no_show)


def run(options: Namespace) -> Output:
    stages = Run(_study(options))
    result = summarize(stages)
    if options.out:
        write_run(stages, Path(options.out), _units(options))
    return Output(result.to_dict(), tables.run_text(stages, result, _units(options)))


def scenarios(options: Namespace) -> Output:
    found = Run(_study(options)).shaking.source_scenarios
    data = {"scenarios": found.rows(), "total_rate": float(found.annual_rate.sum())}
    return Output(data, tables.scenarios_text(found, _units(options)))


def hazard(options: Namespace) -> Output:
    stages = Run(_study(options))
    periods_s = None
    if options.periods is not None:
        periods_s = Numbers(Number(0, 100, "s"), most=_MAX_HAZARD_PERIODS).clean_at(
            "--periods", _values(options.periods)
        )
        for period_s in filter(None, periods_s):  # 0 is PGA, which every model gives
            Number(*stages.shaking.target.period_range_s, "s").clean_at("--periods", period_s)
    found = site_hazard(stages, periods_s)
    warnings = shaking_warnings(stages.shaking) + stages.shaking.target.warnings(stages.shaking.source_scenarios)
    spectra = uniform_hazard_table(found, stages.shaking.target.title)
    data = found.to_dict() | {"models": stages.shaking.target.description, "warnings": list(dict.fromkeys(warnings))}
    text = f"{stages.study.name}\n\n{table(spectra.columns, spectra.rows)}\n\n{spectra.note}"
    if stages.structure.has_soil:
        at_surface = surface_hazard(stages, found.periods_s)
        data = at_surface.added_to(data)
        spectra = surface_hazard_table(at_surface)
        text += f"\n\n{spectra.title}\n\n{table(spectra.columns, spectra.rows)}\n\n{spectra.note}"
    return Output(data, text)


def motions(options: Namespace) -> Output:
    write, stages = record_writer(Path(options.out)), Run(_study(options))
    records = stages.focus.exported_records()
    written = write(records)
    count, npts = records.acceleration_m_s2.shape
    data = {
        "files": list(map(str, written)),
        "count": count,
        "npts": npts,
        "dt_s": records.dt_s,
        "warnings": shaking_warnings(stages.shaking),
    }
    where = f"{written[0]}" + (f" to {written[-1].name}" if len(written) > 1 else "")
    return Output(data, f"Wrote {count} records of {npts:,} steps of {records.dt_s:g} s: {where}")


def _record(options: Namespace) -> Record:
    return read_record(
        options.file,
        channel=options.channel,
        units=options.units,
        dt_s=options.dt,
        correct_baseline=options.correct_baseline,
    )


def record(options: Namespace) -> Output:
    found, periods = _record(options), Numbers(Number(0, 100, "s")).clean_at("--periods", _values(options.periods))
    psa = found.psa_g(periods).tolist()
    data = {key: value for key, value in vars(found).items() if key != "acceleration_m_s2"}
    data |= {"npts": len(found.acceleration_m_s2), "pga_g": found.pga_g, "periods_s": periods, "psa_g": psa}
    rows = zip(map(numbers.exact, periods), map(numbers.figures, psa), strict=True)
    return Output(data, f"{found}\n\n{table(['Period (s)', 'Sa at 5% damping (g)'], rows)}")


def respond(options: Namespace) -> Output:
    chain, found = Run(_study(options)).whole_chain, _record(options)
    response = histories.respond(chain, found.acceleration_m_s2, found.dt_s)
    data: dict[str, Any] = {_RESPONSE_KEYS[name]: list(map(finite, peaks)) for name, peaks in response.peaks.items()}
    warnings = [*found.warnings, *response.warnings]
    data |= {"periods_s": chain.periods_s.tolist(), "collapsed": response.collapsed, "warnings": warnings}
    peaks = [data[_RESPONSE_KEYS[demand.name]] for demand in chain.demands]
    return Output(data, f"{found}\n\n{tables.peaks_text(chain.demands, peaks, _units(options))}")


def import_files(options: Namespace) -> Output:
    if not options.files and not options.records:
        raise InputError("FILE", "name a file to import, or give --records")
    choices = Choices(
        channel=options.channel,
        units=options.units,
        dt_s=options.dt,
        correct_baseline=options.correct_baseline,
        storey_order=options.storey_order,
        direction=options.direction,
        properties=dict(_assignment("--property", text) for text in options.property),
    )
    # Those of --records come first, so that --set can choose the records model.
    first = Imported(Study.load(options.study))
    for path in options.records:
        first.add_records(file_at(path), choices)
    study = first.study.with_values(_settings(options))
    found = importing.import_files(study, [file_at(path) for path in options.files], choices)
    if options.out:
        found.study.save(options.out)
    warnings = first.warnings + found.warnings
    # A script that reads only the notes must not miss a warning.
    data = {"study": found.study.to_dict(), "notes": first.notes + found.notes + warnings, "warnings": warnings}
    return Output(data, f"Saved {options.out}" if options.out else dumps(found.study))


def sweep(options: Namespace) -> Output:
    study, vary = _study(options), {}
    for key, text in (_assignment("--vary", setting) for setting in options.vary):
        if key in vary:
            raise InputError("--vary", f"names {key} twice")
        vary[key] = _values(text)
    total, points = len(sweeps.grid(study, vary)), []
    with sweeps.dask_executor(options.scheduler) if options.scheduler else nullcontext() as executor:
        for point in sweeps.sweep(study, vary, executor=executor, out=options.out):
            points.append(point)
            print(f"{len(points)} of {total}: {point.values}", file=sys.stderr, flush=True)
    points.sort(key=lambda point: point.index)
    warnings = list(dict.fromkeys(text for point in points for text in point.result.warnings))
    return Output(
        {"runs": [{"values": p.values} | p.result.to_dict() for p in points], "warnings": warnings},
        tables.sweep_text(study, points, _units(options)),
    )


def sites(options: Namespace) -> Output:
    from riskdash.cli.sites import sites

    return sites(_study(options), options, _units(options))


def models(options: Namespace) -> Output:
    from riskdash.cli.models import models

    return models(options)


def design(options: Namespace) -> Output:
    stages = Run(_study(options))
    is_per_cent = options.chance.strip().endswith("%")
    rule = Number(0, 99.9 if is_per_cent else 0.999, "%" if is_per_cent else "", above=True)
    chance = rule.clean_at("--chance-in-50-years", parse_value(options.chance.strip().removesuffix("%")))
    span: Any = options.range and Numbers(Number(-1e15, 1e15), 2, 2).clean_at("--range", _values(options.range))
    target_rate = rate_of_chance(chance / 100 if is_per_cent else chance)
    for found in designing(stages, options.vary, options.state, target_rate, span):
        print(f"{len(found.trials)} values tried", file=sys.stderr, flush=True)
    text = f"{verdict(stages.study, found, _units(options))} {loss_sentence(stages, found)}".strip()
    return Output(found.to_dict() | {"verdict": text, "warnings": design_warnings(found)}, text)


def collapse(options: Namespace) -> Output:
    from riskdash.cli.collapse import collapse

    return collapse(_study(options), options, _units(options))


def tornado(options: Namespace) -> Output:
    stages = Run(_study(options))
    states = stages.study.damage
    if not states:
        raise InputError("damage", "the tornado follows the rate of a damage state, and the study has none")
    state = next((state for state in states if options.state in (None, state.name)), None)
    if state is None:
        hint = suggest(options.state, [state.name for state in states])
        raise InputError("--state", f"{shown(options.state)} is not a damage state. {hint}")
    measure = StateRate(state)
    for found in growing_tornado(stages, measure):
        print(f"{found.runs_done} of {found.runs} runs", file=sys.stderr, flush=True)
    swings = swing_table(stages, measure, found, _units(options))
    text = f"{stages.study.name}\n\n{table(swings.columns, swings.rows)}\n\n{swings.note} {skipped_text(found)}"
    return Output({"state": state.name} | found.to_dict() | stages.choice.to_dict(), text.strip())


def sobol(options: Namespace) -> Output:
    stages = Run(_study(options))
    name = options.demand or stages.whole_chain.words.lead
    peak, instant = peak_indices(stages, name), instant_indices(stages, name)
    data = {
        "demand": name,
        "peak": peak.to_dict(),
        "instant": instant.to_dict(),
        "warnings": [*shaking_warnings(stages.shaking), *peak.notes, *instant.notes],
    }
    index_tables = [index_table(indices, stages.study, _units(options)) for indices in (peak, instant)]
    parts = [f"{found.title}\n{table(found.columns, found.rows)}" for found in index_tables]
    if instant.largest:
        rows = ([term, numbers.percent(index)] for term, index in instant.largest)
        parts.append(table(["Largest at that instant", "Index"], rows))
    return Output(data, "\n\n".join(parts))


def check(options: Namespace) -> Output:
    stages = Run(_study(options))
    checked = code_check(stages)
    verdicts = verdict_table(checked)
    data = {name: level.to_dict() for name, level in checked.levels.items()} | {
        "standard": checked.standard,
        "periods_s": checked.periods_s.tolist(),
        "stability_ratio": checked.stability_ratio,
        "warnings": checked.warnings,
    }
    lines = [verdicts.title, table(verdicts.columns, verdicts.rows), verdicts.note]
    if stages.expected_choice.is_automatic:
        lines.append(stages.choice.sentence)
    return Output(data | stages.choice.to_dict(), "\n".join(lines))


def verify(options: Namespace) -> Output:
    figures = []
    for name, compute in PARTS.items():
        print(f"Computing: {name}", file=sys.stderr, flush=True)
        figures += [(name, figure) for figure in compute()]
    data = [{"source": name, "status": figure.status} | vars(figure) for name, figure in figures]
    rows = ([name, f.name, f.published, f.ours, f.status] for name, f in figures)
    notes = "\n".join(dict.fromkeys(f"{name}: {f.note}" for name, f in figures if f.note))
    text = f"{table(['Source', 'Figure', 'Published', 'Ours', ''], rows)}\n\n{notes}"
    return Output({"figures": data}, text, status=int(any(f.status == "FAILS" for _, f in figures)))
