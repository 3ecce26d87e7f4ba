"""What release 1.0.0 computed, saved and linked to still holds. Nothing in its folder is ever edited."""

import json
import tomllib
from urllib.parse import parse_qsl

import pytest

from riskdash import Study
from riskdash.ui.state import links
from tests import released

RECORDED = json.loads((released.RELEASE / "results.json").read_text("utf-8"))
# Single precision rounds differently from one processor to the next, and can move one sample across a level.
ROUNDING = 2e-3
ONE_SAMPLE = 0.1
SENTENCES = ("warnings", "version")


def differences(recorded, found, path=""):
    """Where `found` lacks or changes something of `recorded`. It may hold more keys."""
    if isinstance(recorded, dict):
        for key, value in recorded.items():
            if key not in found:
                yield f"{path}.{key} is missing"
            elif key not in SENTENCES:
                yield from differences(value, found[key], f"{path}.{key}")
    elif isinstance(recorded, list) and recorded and isinstance(recorded[0], float):
        yield from curve_differences(recorded, found, path)
    elif isinstance(recorded, list):
        if len(recorded) != len(found):
            yield f"{path} has {len(found)} entries, not {len(recorded)}"
        for index, (old, new) in enumerate(zip(recorded, found, strict=False)):
            yield from differences(old, new, f"{path}[{index}]")
    elif found != (pytest.approx(recorded, rel=ROUNDING, abs=1e-10) if isinstance(recorded, float) else recorded):
        yield f"{path} is {found}, not {recorded}"


def curve_differences(recorded, found, path):
    """All values agree to rounding, but for one that a single sample may have moved."""
    if len(recorded) != len(found):
        yield f"{path} has {len(found)} values, not {len(recorded)}"
        return
    moved = [
        (old, new) for old, new in zip(recorded, found, strict=True) if abs(new - old) > ROUNDING * abs(old) + 1e-10
    ]
    allowed = 1 if len(recorded) > 8 else 0
    if len(moved) > allowed or any(abs(new / old - 1) > ONE_SAMPLE for old, new in moved):
        yield f"{path} moved: {moved}"


@pytest.mark.parametrize("case", RECORDED)
def test_the_recorded_results_are_unchanged(case):
    found = released.shortened(released.output_of(released.cases()[case]))
    assert list(differences(RECORDED[case], found)) == []


def test_the_comparison_notices_one_percent():
    recorded = RECORDED["bay-area"]
    changed = json.loads(json.dumps(recorded))
    changed["risk"][0]["annual_rate"] *= 1.01
    changed["hazard"]["pfa"]["annual_rate"] = [1.01 * rate for rate in recorded["hazard"]["pfa"]["annual_rate"]]
    del changed["collapse_rate"]
    assert len(list(differences(recorded, changed))) == 3


@pytest.mark.parametrize("preset", released.PRESETS)
def test_a_saved_study_opens_whole(preset):
    saved = tomllib.loads(released.saved(preset).read_text("utf-8"))
    assert list(differences(saved, Study.load(released.saved(preset)).to_dict())) == []


def test_a_share_link_opens_the_same_page():
    state = links.decode(dict(parse_qsl((released.RELEASE / "share-link.txt").read_text().strip())))
    pinned = Study.load(released.saved("wang2020-eight-storey"))
    assert state.pinned.to_dict() == pinned.to_dict()
    assert state.study.to_dict() == pinned.with_values({"motion.kappa0_s": 0.045, "name": "Shared"}).to_dict()
    assert (state.tab, state.answers) == ("Risk", {"risk": "Joint density", "demand": "Peak floor acceleration"})


def test_the_python_examples_run_as_they_were_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((released.RELEASE / "python-examples.txt").read_text("utf-8"), names)
    assert names["low"] < names["high"] and len(names["rates"]) == 3
    assert names["page"].__panel__().get_root().select_one({"name": "hazard:lines"}).data["xs"]
