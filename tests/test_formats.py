"""Each way of making, changing and keeping a study gives the defaults of its own format, and of no other."""

import base64
import json
import pickle
import tomllib
import zlib
from pathlib import Path

import pytest

from riskdash import InputError, Study, analyze, import_file, sweep
from riskdash.display.units import SI
from riskdash.files import studies
from riskdash.files.notation import notation_at
from riskdash.inputs.paths import value_at
from riskdash.study import preset
from riskdash.support import formats
from riskdash.ui.state import links
from riskdash.ui.state.drawing import Drawing
from riskdash.ui.state.session import Session
from riskdash.ui.state.shared_study import SharedStudy
from tests.test_saving import holds

DATA = Path(__file__).parent / "data"
DEFAULTS = {1: ("bora2019", "galerkin"), 2: ("ba18", "auto")}
each_format = pytest.mark.parametrize("format", DEFAULTS)


@pytest.fixture
def two_defaults(monkeypatch):
    """Format 2 gets a model of its own here, so that every route is tried on both tables."""
    monkeypatch.setitem(formats.CHANGED_DEFAULTS[2], "motion.model", "ba18")


def chosen(study):
    return study.motion.model, study.solver.method


def link_to(study_keys, pinned_keys=None):
    text = json.dumps([study_keys, "Overview", {}, pinned_keys]).encode()
    return {"study": base64.urlsafe_b64encode(zlib.compress(text)).decode()}


def test_a_new_study_and_the_default_preset_are_of_format_2():
    for study in (Study(), Study(solver={"samples": 100}), Study.load("bay-area"), preset("bay-area")):
        assert (study.format, study.solver.method) == (2, "auto")
    assert chosen(Study(format=1)) == ("bora2019", "galerkin")


def test_each_changed_default_is_a_valid_value_that_differs_from_format_1():
    for path, default in formats.changed_defaults(2).items():
        assert value_at(Study(), path) == default != value_at(Study(format=1), path)


def test_the_sample_of_format_2_opens_whole_and_runs():
    study = Study.load(DATA / "format-2.toml")
    assert holds(study.to_dict(), tomllib.loads((DATA / "format-2.toml").read_text("utf-8")))
    result = analyze(study)
    assert (study.solver.method, result.solver) == ("auto", "monte_carlo") and result.expected_annual_loss > 0


@pytest.mark.usefixtures("two_defaults")
class TestRoutes:
    @pytest.mark.parametrize(("first_line", "format"), [("", 1), ("format = 1", 1), ("format = 2", 2)])
    @pytest.mark.parametrize("tables", ["", "[motion]\ncount = 70\n[solver]\nsamples = 100"])
    def test_a_file_is_opened_and_saved_with_one_meaning(self, first_line, format, tables, tmp_path, cli):
        path = tmp_path / "study.toml"
        path.write_text(f"{first_line}\nseed = 2\n{tables}")
        uploaded, _ = studies.parse_study(path.read_bytes(), path.name)
        cli("import", path, DATA / "storeys.csv", "--out", tmp_path / "imported.toml")
        Study.load(path).save(tmp_path / "saved.toml")
        downloaded = studies.loads(studies.dumps(uploaded), "download")
        opened = [Study.load(tmp_path / name) for name in ("study.toml", "imported.toml", "saved.toml")]
        for study in (uploaded, downloaded, *opened):
            assert (study.format, chosen(study)) == (format, DEFAULTS[format])

    @pytest.mark.parametrize(("keys", "format"), [({"seed": 3}, 1), ({"format": 1}, 1), ({"format": 2}, 2)])
    def test_a_share_link_keeps_the_format_of_its_study_and_of_its_pin(self, keys, format):
        state = links.decode(link_to(keys, keys))
        again = links.decode(dict([links.encode(state).split("=", 1)]))
        for study in (state.study, state.pinned, again.study, again.pinned):
            assert (study.format, chosen(study)) == (format, DEFAULTS[format])

    @each_format
    def test_copies_keep_the_format(self, format):
        study = Study(format=format)
        imported, _ = import_file(study, DATA / "storeys.csv")
        copies = [study.copy(), pickle.loads(pickle.dumps(study)), study.with_records([]), imported]
        copies += [study.with_values({"seed": 2}), study.with_values({"format": None})]
        for copy in copies:
            assert (copy.format, chosen(copy)) == (format, DEFAULTS[format])

    @each_format
    def test_a_change_of_format_changes_no_other_key(self, format, tmp_path):
        study = Study(format=format)
        other_format = 3 - format
        changed = study.with_values({"format": other_format})
        study.format = other_format
        study.save(tmp_path / "s.toml")
        for found in (changed, study, Study.load(tmp_path / "s.toml")):
            assert (found.format, chosen(found)) == (other_format, DEFAULTS[format])

    @each_format
    @pytest.mark.parametrize(
        "values",
        [
            {"motion.model": None, "solver.method": None},
            {"motion": None, "solver": None},
            {"motion": {"count": 70}, "solver": {"samples": 100}},
            {path: notation_at(Study(), path, SI).value("", None) for path in ("motion.model", "solver.method")},
        ],
        ids=["keys", "tables", "new tables", "emptied controls"],
    )
    def test_what_is_unset_takes_the_formats_default(self, format, values):
        study = Study(format=format, motion={"model": "stochastic"}, solver={"method": "pdem"})
        assert chosen(study.with_values(values)) == DEFAULTS[format]

    @each_format
    def test_an_assigned_table_takes_the_formats_default(self, format):
        keys = {"format": format, "motion": {"model": "stochastic"}, "solver": {"method": "pdem"}}
        for study in (Study(**keys), SharedStudy(Study(**keys)).live):
            study.motion = {"count": 70}
            study.param.update(solver={"samples": 100})
            assert chosen(study) == DEFAULTS[format]

    @each_format
    def test_a_section_given_as_an_object_keeps_its_values(self, format):
        donor = Study(format=format)
        built = Study(format=3 - format, motion=donor.motion, solver=donor.solver)
        changed = Study(format=3 - format).with_values({"motion": donor.motion, "solver": donor.solver})
        assigned = Study(format=3 - format)
        assigned.param.update(motion=donor.motion, solver=donor.solver)
        assert chosen(built) == chosen(changed) == chosen(assigned) == chosen(donor) == DEFAULTS[format]

    def test_the_callers_tables_are_not_changed(self):
        solver = {"samples": 100}
        Study(solver=solver)
        assert solver == {"samples": 100}

    def test_format_1_may_use_the_new_values(self):
        study = studies.loads('[solver]\nmethod = "auto"', "file")
        again = studies.loads(studies.dumps(study), "file")
        assert (again.format, chosen(again)) == (1, ("bora2019", "auto"))

    @pytest.mark.parametrize(
        ("settings", "format", "expected"),
        [
            (["solver.method=unset", "motion.model="], 1, DEFAULTS[1]),
            (["format=2"], 2, DEFAULTS[1]),
            (["format=2", "solver.method=unset", "motion.model=unset"], 2, DEFAULTS[2]),
            (["solver.method=unset", "motion.model=unset", "format=2"], 2, DEFAULTS[2]),
        ],
    )
    def test_set_upgrades_only_what_it_is_told_to(self, settings, format, expected, cli, tmp_path):
        (tmp_path / "old.toml").write_text("seed = 4")
        flags = [word for setting in settings for word in ("--set", setting)]
        cli("import", tmp_path / "old.toml", DATA / "storeys.csv", *flags, "--out", tmp_path / "new.toml")
        study = Study.load(tmp_path / "new.toml")
        assert (study.format, chosen(study), study.seed) == (format, expected, 4)

    def test_a_sweeps_saved_points_are_not_taken_for_another_format(self, small, tmp_path):
        old = small.with_values({"structure.damping_ratio": 0.01})
        unset = {"solver.method": [None]}
        for _ in ("computed", "read back"):
            for format, solver in ((1, "galerkin"), (2, "monte_carlo")):
                (point,) = sweep(old.with_values({"format": format}), unset, out=tmp_path)
                assert point.result.solver == solver
        assert len(list(tmp_path.iterdir())) == 2

    @each_format
    def test_open_edit_undo_and_reset_in_the_page(self, format, monkeypatch):
        monkeypatch.setattr(Drawing, "submit", lambda *_, **__: None)
        shared = SharedStudy(Study(format=3 - format))
        live = shared.live
        session = Session(shared, lambda work: work())

        def state():
            assert live.to_dict() == session.study.to_dict()
            return live.format, chosen(live)

        session.edits.open(Study(format=format, scenarios=[{"magnitude": 6, "rrup_km": 9, "annual_rate": 0.1}]))
        assert state() == (format, DEFAULTS[format])
        session.edits.change({"solver.method": "pdem", "motion.model": "stochastic"})
        session.edits.change({"solver.method": None})
        assert state() == (format, ("stochastic", DEFAULTS[format][1]))
        session.edits.reset()
        assert state() == (format, DEFAULTS[format])
        while session.edits.can_undo:
            session.edits.undo()
        assert state() == (3 - format, DEFAULTS[3 - format])


@pytest.mark.parametrize(
    "route",
    [
        lambda: Study(format=3, key_of_the_future=1),
        lambda: studies.loads("format = 3\n[table_of_the_future]", "file"),
        lambda: links.decode(link_to({"format": 3})),
        lambda: Study().with_values({"format": 3}),
        lambda: setattr(Study(), "format", 3),
    ],
    ids=["keywords", "file", "link", "with_values", "attribute"],
)
def test_format_3_is_refused(route):
    with pytest.raises(InputError, match="format: is 3, but this riskdash reads up to 2; upgrade it"):
        route()


@pytest.mark.parametrize("keys", [{"format": 0}, {"format": "2"}, {"format": 1.5}, {"solver": 5}, {"solver": None}])
def test_a_bad_format_or_table_is_named(keys):
    with pytest.raises(InputError) as caught:
        Study(**keys)
    assert caught.value.field in keys


def test_the_sample_of_a_building_opens_whole():
    study = Study.load(DATA / "format-2-building.toml")
    assert holds(study.to_dict(), tomllib.loads((DATA / "format-2-building.toml").read_text("utf-8")))
    assert (study.structure.material, len(study.structure.masses_kg), len(study.damage)) == ("degrading", 3, 4)
