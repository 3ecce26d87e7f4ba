import queue
import threading
import time
from functools import partial
from types import SimpleNamespace

import pytest
from bokeh.document import Document

from riskdash import analyze
from riskdash.support.parallel import checkpoint, parallel_map
from riskdash.ui.editors import sheets
from riskdash.ui.runtime import scheduler
from riskdash.ui.runtime.mailbox import Mailbox
from riskdash.ui.state.session import Session
from riskdash.ui.state.shared_study import SharedStudy
from tests.helpers import drawn_rate


class Page:
    """A session whose posted work is run by the test."""

    def __init__(self, study):
        self.posted = queue.SimpleQueue()
        self.session = Session(SharedStudy(study), self.posted.put)
        self.session.start()

    def settle(self):
        while self.session.state not in ("ready", "failed") or self.session.tasks.busy:
            self.posted.get(timeout=100)()
        return self.session

    def rate(self):
        return drawn_rate(self.settle().shown.page)


def test_thirty_changes_end_on_the_last_and_undo_as_one(small):
    page = Page(small)
    for value in range(1, 31):
        page.session.edits.change({"motion.stress_drop_mpa": value / 2})
    assert page.rate() == f"{analyze(small.with_values({'motion.stress_drop_mpa': 15})).risk[0].annual_rate:.2e}"
    assert not page.session.shown.coarse
    page.session.edits.undo()
    assert page.session.study is small


def test_a_coarse_answer_comes_first_and_is_marked(small):
    page, states = Page(small.with_values({"seed": 77})), []
    page.session.param.watch(lambda event: states.append((event.new, page.session.shown.coarse)), "state")
    page.settle()
    assert states == [("coarse", True), ("ready", False)]


def test_an_edit_that_fails_later_is_taken_back(small):
    page = Page(small)
    before = page.rate()
    assert page.session.edits.change({"damage[0].when": "strain > 1"})
    assert page.rate() == before
    assert page.session.study is small and page.session.error.field == "damage[0].when"


@pytest.mark.parametrize("arriving", [[3, 2, 1, 0], [0, 3], [2]], ids=["reversed", "some lost", "one left"])
def test_pages_are_drawn_in_order_whatever_becomes_of_their_callbacks(monkeypatch, arriving):
    document, callbacks, drawn = Document(), [], []
    monkeypatch.setattr(Document, "session_context", SimpleNamespace(destroyed=False))
    monkeypatch.setattr(document, "add_next_tick_callback", callbacks.append)
    mailbox = Mailbox(document)
    mailbox.post(partial(drawn.append, "before the page loaded"))
    assert not callbacks
    mailbox.open()
    for page in ("coarse", "partial", "final"):
        mailbox.post(partial(drawn.append, page))
    for index in arriving:
        callbacks[index]()
    assert drawn == ["before the page loaded", "coarse", "partial", "final"]


def test_viewers_take_turns_and_a_closed_one_stops(monkeypatch):
    monkeypatch.setattr(scheduler, "TURNS", scheduler.Turns(1))
    started, ended, served = threading.Event(), threading.Event(), threading.Event()

    def endless(job):
        try:
            while True:
                started.set()
                checkpoint()
                time.sleep(0.005)
        finally:
            ended.set()

    greedy = scheduler.Worker()
    greedy.submit(endless)
    assert started.wait(60)
    scheduler.Worker().submit(lambda job: served.set())
    assert served.wait(60) and not ended.is_set()
    greedy.cancel()
    assert ended.wait(60)


def test_an_error_in_a_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda x: parallel_map(lambda y: 1 / (x + y), range(4)), range(-8, 8))


def test_table_edits(bay_area):
    taller = bay_area.with_values(sheets.storeys(bay_area).add(0))
    assert len(taller.structure.masses_kg) == len(taller.structure.heights_m) == 5
    assert taller.with_values(sheets.storeys(taller).edit(4, 3, "4.5")).structure.heights_m == (3, 3, 3, 3, 4.5)
    segments = sheets.segments(bay_area, "faults[0]")
    assert [a.weight for a in bay_area.with_values(segments.edit(3, 1, "0.5")).faults[0].segmentation] == [
        0.25,
        0.25,
        0.5,
    ]
    assert [a.weight for a in bay_area.with_values(segments.remove(3)).faults[0].segmentation] == [0.5, 0.5]
    assert len(bay_area.with_values(segments.add(1)).faults[0].segmentation[1].segments) == 3


def test_more_viewers_than_slots_all_get_their_own_answer(monkeypatch, small):
    monkeypatch.setattr(scheduler, "TURNS", scheduler.Turns(1))
    monkeypatch.setattr(scheduler, "_TURN_S", 0)
    studies = [small.with_values({"seed": 500, "motion.stress_drop_mpa": drop}) for drop in (2, 4, 6, 8, 10)]
    pages = [Page(study) for study in studies]
    assert [page.rate() for page in pages] == [f"{analyze(study).risk[0].annual_rate:.2e}" for study in studies]
