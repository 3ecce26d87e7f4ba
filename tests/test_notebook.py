"""What a notebook works with: one watcher of a study, tables and short descriptions of results, and live plots."""

import pickle

import pytest

from riskdash import InputError, Study
from riskdash.inputs import Number, specs_of, walk
from riskdash.presets import presets
from tests.test_live_study import opened


@pytest.mark.parametrize("name", presets())
def test_one_watcher_hears_every_number_of_a_study(name):
    study = Study.load(name)
    heard = []
    study.watch(heard.append)
    numbers = [one for one in walk(study) if isinstance(specs_of(one[1])[one[2]].value_rule, Number)]
    for _, owner, key in numbers:
        setattr(owner, key, getattr(owner, key))
    assert heard == [path for path, _, _ in numbers] and len(heard) > 100


def test_a_watcher_follows_tables_and_rows_as_they_come_and_go(bay_area):
    heard = []
    watcher = bay_area.watch(heard.append)
    old_motion, first_fault = bay_area.motion, bay_area.faults[0]
    bay_area.motion = {"kappa0_s": 0.03}
    del bay_area.faults[0]
    old_motion.kappa0_s = 0.04
    first_fault.dip_deg = 50
    bay_area.faults[0].dip_deg = 70
    bay_area.damage.append({"name": "New", "when": "midr > 0.1"})
    bay_area.damage[-1].name = "Newer"
    with pytest.raises(InputError):
        bay_area.motion.kappa0_s = -1
    for copy in (bay_area.copy(), pickle.loads(pickle.dumps(bay_area))):
        copy.motion.kappa0_s = 0.05
    watcher.stop()
    bay_area.motion.kappa0_s = 0.02
    assert heard == ["motion", "faults", "faults[0].dip_deg", "damage", f"damage[{len(bay_area.damage) - 1}].name"]


def test_a_watcher_of_a_pages_study_hears_the_pages_edits(small):
    live, page = opened(small)
    heard = []
    live.watch(heard.append)
    page.session.edits.change({"motion.kappa0_s": 0.04})
    page.session.edits.undo()
    page.settle()
    assert heard == ["motion.kappa0_s"] * 2
