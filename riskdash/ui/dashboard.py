"""`riskdash.dashboard`: a live study, and a page on it wherever it is displayed."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn
from bokeh.document import Document

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.overview import overview
from riskdash.charts.tabs import OVERVIEW, TABS
from riskdash.display.units import SI, SYSTEMS
from riskdash.inputs.watching import same_values
from riskdash.presets import DEFAULT_PRESET
from riskdash.study import Study, preset
from riskdash.support.errors import InputError, shown
from riskdash.support.remarks import Message
from riskdash.ui.runtime.mailbox import Action, Post, is_served, poster
from riskdash.ui.state import links
from riskdash.ui.state.session import Session
from riskdash.ui.state.shared_study import SharedStudy
from riskdash.ui.window.shell import Shell


def dashboard(study: Study | None = None) -> "Dashboard":
    """The dashboard as a Panel object, to serve or to show in a notebook.

    Parameters
    ----------
    study : Study, optional
        The study to open. It is copied, so the page never changes it. With none, the default preset opens.

    Returns
    -------
    Dashboard
        A `panel.viewable.Viewer`. Its `study` is the live copy, and `show()` opens it in a browser.

    Examples
    --------
    >>> import riskdash
    >>> study = riskdash.Study(motion={"kappa0_s": 0.03})
    >>> page = riskdash.dashboard(study)
    >>> page.study.motion.kappa0_s = 0.05
    >>> study.motion.kappa0_s, page.study.motion.kappa0_s
    (0.03, 0.05)
    """
    pn.extension("tabulator")
    return Dashboard(study)


class Dashboard(pn.viewable.Viewer):
    """What `riskdash.dashboard` gives. All the cells and browser tabs that display it show its one study."""

    def __init__(self, study: Study | None = None) -> None:
        super().__init__()
        self._shared = SharedStudy(preset(DEFAULT_PRESET) if study is None else _checked_copy(study))
        self._default_study = self._shared.latest if study is None else None
        self._served_pages: dict[Document, Shell] = {}
        self._made_for_one_viewer = is_served()
        if self._made_for_one_viewer:
            # Built now, so that `study` is already the one in the viewer's link when the app's script goes on.
            self._served_page()

    @property
    def study(self) -> Study:
        """The live study. Setting any of its inputs, from any thread, redraws the page and can be undone there.

        Edits in the page change it in place. Assigning another study copies that study's values into it. While its
        values do not go together, the page names the fault and keeps its last result.

        Returns
        -------
        Study
            The same object each time, in the study file's units.

        Examples
        --------
        >>> import riskdash
        >>> page = riskdash.dashboard()
        >>> motion = page.study.motion
        >>> page.study.faults[0].dip_deg = 60
        >>> page.study = riskdash.Study(motion={"stress_drop_mpa": 8})
        >>> motion.stress_drop_mpa
        8.0
        """
        return self._shared.live

    @study.setter
    def study(self, study: Study) -> None:
        failures = self._shared.replace(_checked_copy(study))
        if failures:
            raise failures[0]

    def show(self, **options: Any) -> Any:
        """Serve the dashboard on this machine and open it in a browser. All its browser tabs share `study`.

        Parameters
        ----------
        **options
            Those of `panel.serve`, such as `port`. In a script the call blocks, unless `threaded=True` is given.

        Returns
        -------
        bokeh.server.server.Server or threading.Thread
            The server, or with `threaded=True` its thread. Either has a `stop()`.

        Examples
        --------
        >>> import riskdash
        >>> page = riskdash.dashboard()
        >>> server = page.show(start=False, show=False, verbose=False)
        >>> server.address
        'localhost'
        >>> server.unlisten()
        """
        return pn.serve(self._served_page, **{"address": "localhost", "title": "riskdash"} | options)

    def __panel__(self) -> pn.Column:
        if is_served():
            return self._served_page().panel
        return notebook_page(self._shared.last_consistent(), self._new_page)

    def _served_page(self) -> Shell:
        document = pn.state.curdoc
        if document not in self._served_pages:
            self._served_pages[document] = self._new_page(poster())
            pn.state.on_session_destroyed(lambda _: self._served_pages.pop(document).session.close())
        return self._served_pages[document]

    def _new_page(self, post: Post) -> Shell:
        """A page on the shared study. A link or a preset that the page's address names takes that study's place."""
        query = {key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items() if values}
        before = self._shared.last_consistent()
        state = links.PageState(before)
        preset_name = DEFAULT_PRESET if before is self._default_study else ""
        error: Message = ""
        try:
            if linked := links.decode(query):
                state = linked
                preset_name = ""
            elif "preset" in query:
                state = links.PageState(preset(query["preset"]))
                preset_name = query["preset"]
        except InputError as problem:
            error = problem.remark

        opens_another_study = not same_values(before, state.study)
        if opens_another_study:
            self._shared.replace(state.study)
        session = Session(
            self._shared,
            post,
            tab=TABS.get(state.tab, OVERVIEW),
            answers=state.answers,
            pinned=state.pinned,
            preset=preset_name,
            error=error,
            units=SYSTEMS.get(query.get("units", ""), SI),
        )
        if opens_another_study and not self._made_for_one_viewer:
            session.edits.history.add_step(before)
        return Shell(session)


def _checked_copy(study: Study) -> Study:
    if not isinstance(study, Study):
        raise InputError("study", f"must be a Study, not {shown(study)}")
    return study.copy()


def notebook_page(study: Study, build: Callable[[Post], Shell]) -> pn.Column:
    """A page for one cell. `build` makes it, given the way to post work to it."""
    # Changes sent before the cell is drawn are lost, so the first page has to be ready to go out with it.
    with suppress(InputError):  # the page will show it
        list(overview(Run(study), ViewSettings()))
    mailbox = _CellMailbox()
    page = build(mailbox.post).panel
    mailbox.open(page)
    return page


class _CellMailbox:
    """Runs actions one at a time and in order: on the kernel's event loop, or with none on the thread that posts."""

    def __init__(self) -> None:
        self._page: pn.Column | None = None
        self._waiting: deque[Action] = deque()
        self._delivering = threading.Lock()
        self._loop: asyncio.AbstractEventLoop | None = None
        with suppress(RuntimeError):
            self._loop = asyncio.get_running_loop()

    def open(self, page: pn.Column) -> None:
        self._page = page
        self._wake()

    def post(self, action: Action) -> None:
        self._waiting.append(action)
        self._wake()

    def _wake(self) -> None:
        if self._page is None:
            return
        if self._loop is None or self._loop.is_closed():
            self._deliver()
        else:
            self._loop.call_soon_threadsafe(self._deliver)

    def _deliver(self) -> None:
        # If a delivery is under way, it takes the new action too.
        while self._waiting and self._delivering.acquire(blocking=False):
            try:
                if self._waiting:
                    self._waiting.popleft()()
                    pn.io.push_notebook(self._page)
            finally:
                self._delivering.release()
