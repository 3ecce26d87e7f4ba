import doctest
import gc
import importlib
import pickle
import queue
import random
import sys
import threading
import weakref

import panel as pn
import param
import pytest

import riskdash
from riskdash import InputError, Study, analyze
from riskdash.charts.tabs import TABS
from riskdash.inputs import Branches, Number, Uncertain, specs_of, walk
from riskdash.presets import presets
from riskdash.ui.runtime.scheduler import Worker
from riskdash.ui.state import links
from riskdash.ui.state.session import Session
from riskdash.ui.state.shared_study import SharedStudy
from riskdash.ui.window.shell import Shell
from tests.helpers import drawn_rate

BRANCHES = {"values": [0.02, 0.04], "weights": [0.5, 0.5]}


class Page:
    """A whole page, whose posted work is run by the test."""

    def __init__(self, shared):
        self.posted = queue.SimpleQueue()
        self.session = Session(shared, self.posted.put)
        self.shell = Shell(self.session)

    def deliver(self):
        while not self.posted.empty():
            self.posted.get()()
        return self.session

    def settle(self):
        while self.deliver().state not in ("ready", "failed"):
            self.posted.get(timeout=100)()
        return self.session

    def rate(self):
        return drawn_rate(self.settle().shown.page)

    def controls(self):
        cards = [card for card in self.shell.sidebar.cards if card.is_offered]
        return {path: control for card in cards for path, control in card.controls.items()}

    def widget(self, path, kind=pn.widgets.TextInput):
        return self.controls()[path].panel.select(kind)[0]

    def banners(self):
        return self.shell.banners.panel.object


def rate_of(study):
    return f"{analyze(study).risk[0].annual_rate:.2e}"


def opened(study):
    shared = SharedStudy(study)
    return shared.live, Page(shared)


@pytest.fixture
def no_computing(monkeypatch):
    monkeypatch.setattr(Worker, "submit", lambda *_: None)


def test_a_value_set_on_another_thread_redraws_moves_the_widgets_and_can_be_undone(small):
    live, page = opened(small)
    before = page.rate()
    thread = threading.Thread(target=setattr, args=(live.motion, "kappa0_s", 0.05))
    thread.start()
    thread.join()
    assert page.rate() == rate_of(small.with_values({"motion.kappa0_s": 0.05})) != before
    assert page.widget("motion.kappa0_s").value == "0.05"
    assert page.widget("motion.kappa0_s", pn.widgets.FloatSlider).value == 0.05
    page.session.edits.undo()
    assert page.rate() == before and live.motion.kappa0_s == small.motion.kappa0_s == 0.025


def test_an_edit_on_either_side_is_computed_and_announced_once(small, no_computing):
    live, page = opened(small)
    heard = []
    live.motion.param.watch(lambda event: heard.append((event.old, event.new)), "kappa0_s")
    first_request = page.session.drawing.last_request
    page.widget("motion.kappa0_s", pn.widgets.FloatSlider).value = 0.04
    assert page.deliver().drawing.last_request == first_request + 1
    live.motion.kappa0_s = 0.05
    assert page.deliver().drawing.last_request == first_request + 2
    assert heard == [(0.025, 0.04), (0.04, 0.05)]


@pytest.mark.parametrize(
    ("start", "finish", "field"),
    [
        (("site", "x_km", 3), ("site", "y_km", 4), "North: is missing"),
        (("structure", "masses_kg", [1e5] * 5), ("structure", "stiffness_n_m", [1e8] * 5), "Storey stiffness: has 4"),
    ],
)
def test_an_unfinished_change_is_named_and_the_page_recovers(small, start, finish, field):
    live, page = opened(small.with_values({"structure.masses_kg": [1e5] * 4, "structure.stiffness_n_m": [1e8] * 4}))
    before = page.rate()
    setattr(getattr(live, start[0]), *start[1:])
    assert page.rate() == before and field in page.banners()
    page.session.edits.change({"motion.kappa0_s": 0.04})  # an edit in the page does not undo the script's half
    page.settle()
    assert field in page.banners()
    setattr(getattr(live, finish[0]), *finish[1:])
    assert page.rate() == rate_of(live) and "error" not in page.banners()
    assert live.motion.kappa0_s == 0.04


def test_undo_drops_an_unfinished_change(small, no_computing):
    live, page = opened(small)
    live.site.x_km = 3
    assert page.deliver().edits.can_undo
    page.session.edits.undo()
    assert live.site.x_km is None and not page.deliver().inconsistency


def test_a_study_that_fails_its_check_is_taken_back_only_if_the_page_made_it(small):
    live, page = opened(small)
    before = page.rate()
    page.session.edits.change({"damage[0].when": "strain > 1"})
    assert page.rate() == before and live.damage[0].when == small.damage[0].when
    live.damage[0].when = "strain > 2"
    assert page.rate() == before and "Condition, Slight" in page.banners() and live.damage[0].when == "strain > 2"
    live.damage[0].when = "midr > 0.003"
    assert page.rate() == rate_of(live) != before


def test_references_and_panes_stay_connected(bay_area, no_computing):
    live, page = opened(bay_area)
    motion, second_fault = live.motion, live.faults[1]
    sliders = {slider.label: slider for slider in pn.Param(motion).layout.select(pn.widgets.FloatSlider)}
    page.session.edits.change({"faults[0]": None})
    assert live.faults[0] is second_fault
    page.session.edits.undo()
    assert live.faults[1] is second_fault

    page.session.edits.open(
        Study(motion={"stress_drop_mpa": {"values": [3, 6], "weights": [0.5, 0.5]}, "kappa0_s": 0.07})
    )
    assert live.motion is motion and isinstance(motion.stress_drop_mpa, Branches)
    assert sliders["kappa0 (s)"].value == 0.07 and not page.deliver().error
    sliders["Stress drop (MPa)"].value = 9
    assert page.deliver().study.motion.stress_drop_mpa == 9


def test_watchers_see_a_whole_edit_and_cannot_break_the_page(small, no_computing):
    live, page = opened(small)
    seen = []
    live.site.param.watch(lambda event: 1 / 0, "x_km")
    live.site.param.watch(lambda event: seen.append(live.copy().motion.kappa0_s), "x_km")
    assert page.session.edits.change({"site.x_km": 1, "site.y_km": 2, "motion.kappa0_s": 0.06})
    assert seen == [0.06] and "ZeroDivisionError" in page.deliver().error


def test_lists_can_be_changed_in_place(bay_area, no_computing):
    live, page = opened(bay_area)
    count = len(live.faults)
    live.faults.append({"name": "New", "trace": [[-122, 37], [-122, 38]]})
    live.faults[-1].dip_deg = 45
    assert page.deliver().study.faults[count].dip_deg == 45
    with pytest.raises(InputError, match=rf"faults\[{count + 1}\].trace"):
        live.faults.append({})
    removed = live.faults.pop(0)
    assert len(page.deliver().study.faults) == count
    removed.dip_deg = 50
    assert page.posted.empty()
    assert pickle.loads(pickle.dumps(live)).to_dict() == page.session.study.to_dict()


def test_an_edit_reaches_one_of_two_rows_that_are_the_same_object(bay_area, no_computing):
    live, page = opened(bay_area)
    live.faults = [live.faults[0], live.faults[0]]
    page.session.edits.change({"faults[1].magnitudes.sigma": 0.11})
    assert [fault.magnitudes.sigma for fault in live.faults] == [bay_area.faults[0].magnitudes.sigma, 0.11]
    live.faults[1].dip_deg = 33
    assert page.deliver().study.to_dict() == live.to_dict()


def test_rows_that_did_not_change_are_not_copied(small, no_computing):
    rows = [{"magnitude": 6, "rrup_km": 10 + index, "annual_rate": 1e-4} for index in range(50)]
    study = small.with_values({"scenarios": rows})
    live, page = opened(study)
    page.session.edits.change({"motion.kappa0_s": 0.04})
    live.scenarios[7].magnitude = 7
    pairs = zip(study.scenarios, page.deliver().study.scenarios, strict=True)
    assert [index for index, (old, new) in enumerate(pairs) if old is not new] == [7]


def test_a_closed_page_hears_nothing_and_is_freed(small, no_computing):
    shared = SharedStudy(small)
    live, page = shared.live, Page(shared)
    page.session.select(TABS["Data"])
    page.session.close()
    live.seed = 5
    assert page.posted.empty()
    session = weakref.ref(page.session)
    del page
    gc.collect()
    assert session() is None


def random_input(rng, study):
    """A path, its owner and key, and a value within the input's usual span."""
    inputs = [entry for entry in walk(study) if getattr(specs_of(entry[1])[entry[2]].value_rule, "usual", None)]
    path, owner, key = rng.choice(inputs)
    spec = specs_of(owner)[key]
    assert isinstance(spec.value_rule, Number)
    draw = rng.randint if spec.value_rule.whole else rng.uniform
    value = draw(*spec.value_rule.usual)
    if isinstance(spec.rule, Uncertain) and rng.random() < 0.3:
        value = {"values": [value, draw(*spec.value_rule.usual)], "weights": [0.4, 0.6]}
    return path, owner, key, value


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_live_study_and_two_pages_stay_equal_under_random_edits(bay_area, no_computing, seed):
    rng = random.Random(seed)
    shared = SharedStudy(bay_area)
    live, motion = shared.live, shared.live.motion
    pages = [Page(shared), Page(shared)]
    pn.Param(motion)
    snapshots = {}
    for _ in range(60):
        session = rng.choice(pages).session
        path, owner, key, value = random_input(rng, live)
        action = rng.choice(["script"] * 3 + ["page"] * 3 + ["table", "rows", "remove", "preset", "assign", "undo"])
        expected = None
        if action in ("script", "page"):
            try:
                expected = live.with_values({path: value})
            except InputError:
                continue
            if action == "script":
                setattr(owner, key, value)
            else:
                assert session.edits.change({path: value})
        elif action == "table":
            live.ruptures = {"aspect_ratio": rng.uniform(1, 3)}
            expected = live.copy()
        elif action == "rows":
            live.faults = rng.choices(live.faults, k=len(live.faults) + 1) if live.faults else []
            session.edits.change({"seed": rng.randrange(100)})
            expected = live.copy()
        elif action == "remove" and live.faults:
            removal = {f"faults[{rng.randrange(len(live.faults))}]": None}
            expected = live.with_values(removal)
            session.edits.change(removal)
        elif action == "preset":
            expected = Study.load(rng.choice(list(presets())))
            session.edits.open(expected)
        elif action == "assign":
            expected = bay_area
            shared.replace(bay_area)
        elif action == "undo":
            session.edits.undo()

        if expected is not None:
            assert live.to_dict() == expected.to_dict(), action
        for page in pages if rng.random() < 0.7 else []:
            study = page.deliver().study
            assert study.to_dict() == live.to_dict() and not page.session.error, action
            values = {path: getattr(owner, key) for path, owner, key in walk(live)}
            assert all(control.value == values[path] for path, control in page.controls().items())
            snapshots.setdefault(study, study.to_dict())
    assert live.motion is motion
    assert all(study.to_dict() == values for study, values in snapshots.items())


def test_no_change_is_lost_when_threads_and_the_page_edit_at_once(bay_area, no_computing):
    live, page = opened(bay_area)

    def count_up(section, key):
        for step in range(1, 301):
            setattr(section, key, step / 10)

    targets = [(live.motion, "stress_drop_mpa"), (live.motion, "reference_stress_drop_mpa"), (live.faults[0], "top_km")]
    threads = [threading.Thread(target=count_up, args=target) for target in targets]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for step in range(1, 21):
            page.deliver().edits.change({"motion.kappa0_s": step / 1000})
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert [getattr(*target) for target in targets] == [30, 30, 30] and live.motion.kappa0_s == 0.02
    assert page.deliver().study.to_dict() == live.to_dict()


@pytest.mark.slow
def test_a_views_choices_are_typed_params_that_links_hold(small):
    _, page = opened(small)
    kinds = {}
    for tab in ("Chaos", "Risk"):
        page.session.select(TABS[tab])
        page.settle()
        settings = page.shell.tabs[TABS[tab]].settings
        kinds |= {key: type(setting.param.value) for key, setting in settings.items()}
    assert {kinds["demand"], kinds["cross"], kinds["shown-level"], kinds["window"]} == {
        param.Selector,
        param.Boolean,
        param.String,
        param.Number,
    }
    assert page.session.answers == {}
    demand = settings["demand"]
    other = demand.param.value.objects[-1]
    assert other != demand.value
    demand.value = other
    assert demand.panel.value == other
    assert {question.key: question.value for question in page.settle().shown.questions}["demand"] == other
    assert links.decode(dict([page.shell._query().split("=")])).answers == {"demand": other}


def test_the_dashboard_copies_what_it_is_given(small):
    page = riskdash.dashboard(small)
    live = page.study
    live.seed = 9
    other = Study(seed=4)
    page.study = other
    assert page.study is live and live.to_dict() == other.to_dict()
    live.seed = 5
    assert (small.seed, other.seed) == (1, 4)
    with pytest.raises(InputError, match="study: must be a Study"):
        page.study = "bay-area"


def test_a_page_outside_a_server_follows_the_live_study(small, no_computing):
    page = riskdash.dashboard(small)
    panel = page.__panel__()
    gc.collect()
    page.study.motion.kappa0_s = BRANCHES
    (box,) = [box for box in panel.select(pn.widgets.TextInput) if box.label == "kappa0 (s)"]
    assert box.value == "0.02 (0.5), 0.04 (0.5)"
    box.value = "0.03"
    assert page.study.motion.kappa0_s == 0.03


def test_the_dashboards_examples_run():
    results = doctest.testmod(importlib.import_module("riskdash.ui.dashboard"))
    assert results.attempted and not results.failed


@pytest.mark.parametrize(
    ("tab", "values", "offered"),
    [
        ("Overview", {}, False),
        ("Overview", {"motion.model": "semi_physical"}, True),
        ("Overview", {"motion.model": {"values": ["ba18", "stochastic"], "weights": [0.5, 0.5]}}, False),
        ("Code check", {}, True),
        ("Code check", {"code.standard": "asce7"}, False),
    ],
)
def test_the_site_class_is_offered_while_a_model_reads_it(small, no_computing, tab, values, offered):
    _, page = opened(small.with_values(values))
    page.session.select(TABS[tab])
    assert ({"site.site_class", "site.design_group"} <= page.controls().keys()) == offered
    assert ("site.vs30_m_s" in page.controls()) != offered
