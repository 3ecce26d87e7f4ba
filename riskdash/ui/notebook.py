"""The dashboard outside a server: in a notebook's cell, or waiting to be shown in a tab of its own."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import panel as pn

from riskdash.analysis.run import Run
from riskdash.charts.model import Ask
from riskdash.charts.overview import overview
from riskdash.errors import InputError
from riskdash.study import Study
from riskdash.ui.mailbox import Post, is_served


class Unserved(pn.viewable.Viewer):
    def __init__(self, study: Study, build: Callable[[Post | None], Any]) -> None:
        """`build` makes a page that posts its work through the given function, or through its server."""
        super().__init__()
        self._study, self._build = study, build

    def __panel__(self) -> pn.Column:
        if is_served():
            return self._build(None).panel
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            loop = None

        def post(action: Callable[[], Any]) -> None:
            def run() -> None:
                action()
                pn.io.push_notebook(*pages)

            loop.call_soon_threadsafe(run) if loop else run()

        # Changes sent before the cell is drawn are lost, so the first page has to be ready to go out with it.
        with suppress(InputError):  # the page will show it
            list(overview(Run(self._study), Ask()))
        pages: list[pn.Column] = []
        pages.append(self._build(post).panel)
        return pages[0]

    def show(self, **options: Any) -> Any:
        """Serve it on this machine and open a browser. The options are those of `panel.serve`."""

        def page() -> Any:
            return self._build(None)

        return pn.serve(page, **{"address": "localhost", "title": "riskdash"} | options)
