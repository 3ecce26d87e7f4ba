"""A result from a warm cache equals one from a cold cache, whichever input was changed between the two runs."""

import contextlib
import itertools
from collections import defaultdict

import numpy as np
import pytest

from riskdash import InputError, Study
from riskdash.analysis.code_check import code_check
from riskdash.analysis.hazard.conventional import conventional
from riskdash.analysis.hazard.site_response import surface_spectra
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import expansion_check, record_spectra
from riskdash.analysis.response.histories import evolving_density
from riskdash.analysis.result import summarize
from riskdash.analysis.sensitivity.sobol import peak_indices
from riskdash.inputs import Choice, Flag, Number, Numbers, Points, excerpt, specs_of, walk
from riskdash.inputs.paths import value_at
from riskdash.motions.model import MOTION_MODELS
from riskdash.motions.saved_records import pack
from riskdash.study import applies
from riskdash.support.cache import CACHE, stage
from riskdash.support.fingerprint import fingerprint

LAYER = {"thickness_m": 8, "vs_m_s": 200}
SOIL = {"layers": [LAYER], "base": "compliant", "element_size_m": 4, "material": "armstrong_frederick"}
SCATTER = {"stiffness_field": {"cov": 0.1}, "cr_field": {"cov": 0.1}}
STRUCTURES = {
    "frame": {"masses_kg": [2e5, 1e5], "stiffness_n_m": 4e7, "material": "bouc_wen"} | SCATTER,
    "soil": {"kind": "soil"} | SOIL | SCATTER,
    "frame on soil": {"masses_kg": [1e5], "stiffness_n_m": 4e7, "soil": SOIL},
}
RECORDS = [{"dt_s": 0.02, "data": pack(row)} for row in np.random.default_rng(0).normal(size=(3, 200))]
COEFFICIENTS = [
    {"freq_hz": freq_hz, "sigma": 0.7, "c0": -3, "c1": 0.5, "c4": -1, "c6": 8}
    | dict.fromkeys(("c2", "c3", "c5", "c7", "c8", "c9"), 0.01)
    for freq_hz in (0.5, 10)
]
SOURCES = {
    "faults": [{"trace": [[10, -5], [12, 5]], "dip_deg": 60, "magnitudes": {"model": "fixed", "mean": 5.8}}],
    "areas": [{"polygon": [[5, 5], [7, 5], [6, 7]], "magnitudes": {"model": "fixed", "mean": 5.2}}],
    "ruptures": {"distance_step_km": 10},
}
FAMILIES = {"Fourier": "bora2019", "semi-physical": "semi_physical", "records": "records"}


def tiny_study(model, structure, method, **more):
    motion = {"model": model, "count": 8, "dt_s": 0.04, "window_s": 20, "records": RECORDS}
    return Study(
        site={"x_km": 0, "y_km": 0, "vs30_m_s": 500},
        scenarios=[{"magnitude": 5.5, "rrup_km": 12, "rjb_km": 10, "annual_rate": 0.01}],
        motion=motion | {"coefficients": COEFFICIENTS, "phase_coefficients": [0, 1, 1, 0, 0, 0, 0]},
        structure=STRUCTURES[structure],
        chaos={"motion_dimension": 5, "material_dimension": 2, "material_order": 1},
        solver={"method": method, "samples": 64},
        damage=[{"when": "pga > 0.5" if structure == "soil" else "pfa > 0.5", "dispersion": 0.3, "loss_ratio": 0.1}],
        **more,
    )


def nearby_number(rule, value, rng):
    if value is None:
        low, high = rule.usual or (rule.low, min(rule.high, rule.low + 10))
        return float(rng.uniform(low, high))
    step = max(round(0.1 * value), 1) if rule.whole else (abs(value) or 0.2) * rng.uniform(0.05, 0.2)
    return value + step if value + step <= rule.high else value - step


def other_values(rule, value, rng):
    """Values that differ from this one. Text and names do not reach a stage."""
    if isinstance(rule, Choice):
        return [option for option in rule.options if option != value]
    if isinstance(rule, Flag):
        return [not value]
    if isinstance(rule, Number):
        return [nearby_number(rule, value, rng)]
    if isinstance(rule, Numbers):
        return [[nearby_number(rule.item, item, rng) for item in value or [0.01] * rule.fewest]]
    if isinstance(rule, Points):
        return [np.add(value, rng.uniform(0.5, 1, 2))]
    return []


def changes_of(study, rng, prefixes):
    for path, owner, key in walk(study):
        if path.startswith(prefixes):
            for value in other_values(specs_of(owner)[key].value_rule, value_at(study, path), rng):
                yield path, value


def main_result(study):
    return summarize(Run(study)).to_dict()  # `analyze`, without its copy of the study


def other_stages(study):
    """The stages that only the tabs and the other commands use."""
    run = Run(study)
    lead = run.chain.words.lead
    found = [evolving_density(run, 0, 0), record_spectra(run.focus.excitation), expansion_check(run, 3).errors()]
    found.append(peak_indices(run, lead).to_dict())
    if run.shaking.by_scenario:
        found.append(conventional(run, lead).hazard)
    if run.structure.has_soil:
        found.append(surface_spectra(run.focus.excitation, run.whole_chain))
    if run.structure.has_storeys:
        found.append([level.to_dict() for level in code_check(run).levels.values()])
    return fingerprint(found)


def assert_none_matters(study, compute, changes, before):
    """Most inputs change nothing, so one cold run tries them together. Only if they clash are they tried in halves."""
    CACHE.clear()
    with contextlib.suppress(InputError):
        if compute(study.with_values(changes)) == before:
            return
    assert len(changes) > 1, changes
    entries = list(changes.items())
    for half in (entries[: len(entries) // 2], entries[len(entries) // 2 :]):
        assert_none_matters(study, compute, dict(half), before)


def check_every_change(study, compute, prefixes=("",)):
    """Gives the inputs that changed the result."""
    CACHE.clear()
    before = compute(study)
    warm_results = []
    for path, value in changes_of(study, np.random.default_rng(11), prefixes):
        try:
            changed = study.with_values({path: value})
            warm_results.append((path, changed, compute(changed)))
        except InputError:
            continue  # such as a law that Galerkin cannot solve
    idle_changes = defaultdict(list)
    for path, changed, warm in warm_results:
        # An input that the page hides as having no effect has none.
        assert warm == before or applies(study, path), path
        if warm == before:
            idle_changes[path].append((path, value_at(changed, path)))
        else:
            CACHE.clear()
            assert warm == compute(changed), path
    for one_of_each in itertools.zip_longest(*idle_changes.values()):
        assert_none_matters(study, compute, dict(filter(None, one_of_each)), before)
    return {path for path, _, warm in warm_results if warm != before}


@pytest.mark.slow
@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("family", FAMILIES)
def test_warm_equals_cold_after_a_change_of_any_input(family, structure):
    moved = check_every_change(tiny_study(FAMILIES[family], structure, "monte_carlo"), main_result)
    assert {"seed", "structure.stiffness_factor", "scenarios[0].annual_rate"} <= moved
    assert ("site.vs30_m_s" in moved) == (family == "Fourier" or structure != "frame")


@pytest.mark.slow
@pytest.mark.parametrize("method", ["galerkin", "pdem"])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_same_under_the_other_solvers(family, method):
    study = tiny_study(FAMILIES[family], "soil", method)
    moved = check_every_change(study, main_result, ("seed", "site", "motion.count", "solver", "chaos", "structure"))
    assert "site.vs30_m_s" in moved and ("chaos.motion_dimension" in moved or method == "pdem" or family == "records")


@pytest.mark.slow
@pytest.mark.parametrize("model", [name for name in MOTION_MODELS if name not in FAMILIES.values()])
def test_the_same_for_every_other_motion_model(model):
    moved = check_every_change(tiny_study(model, "frame", "monte_carlo"), main_result, ("site", "scenarios", "motion"))
    assert {"motion.kappa0_s", "scenarios[0].magnitude"} <= moved


@pytest.mark.slow
def test_the_same_for_faults_and_areas():
    study = tiny_study("bora2019", "frame", "monte_carlo", **SOURCES)
    moved = check_every_change(study, main_result, ("site", "faults", "areas", "ruptures"))
    assert {"site.x_km", "faults[0].trace", "areas[0].depth_km", "ruptures.rigidity_pa"} <= moved


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_the_same_for_the_stages_behind_the_tabs(family):
    study = tiny_study(FAMILIES[family], "frame on soil", "monte_carlo")
    prefixes = (
        "seed",
        "site",
        "motion.kappa0_s",
        "motion.pga",
        "structure.soil.base",
        "code.intensity",
        "solver.samples",
    )
    assert {"site.vs30_m_s", "code.intensity"} <= check_every_change(study, other_stages, prefixes)


def test_a_stage_cannot_read_what_is_not_in_its_key(small):
    def make_stage(hidden):
        return stage(lambda: hidden)

    with pytest.raises(TypeError, match="reads variables that are not its arguments"):
        make_stage(1)
    with pytest.raises(TypeError, match="cannot be an argument"):
        fingerprint(lambda: 1)
    with pytest.raises(AttributeError, match="'vs30_m_s' is read by a model that does not list it"):
        _ = excerpt(small.site, ["site_class"]).vs30_m_s


def test_different_content_has_different_fingerprints():
    zeros = np.zeros(4)
    values = [zeros, zeros.reshape(2, 2), zeros.astype(int), [1, [2]], [[1], 2], [1, 2], "1, 2", ["1", 2], None, "None"]
    assert len(set(map(fingerprint, values))) == len(values)
