"""The one way for work to reach a served page: in the order posted, with its document locked."""

import logging
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import Any
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from panel.io.document import schedule_write_events
from panel.io.state import set_curdoc
from tornado.websocket import WebSocketClosedError

Action = Callable[[], Any]
Post = Callable[[Action], None]


def is_served() -> bool:
    return pn.state.curdoc is not None and pn.state.curdoc.session_context is not None


class Mailbox:
    """Actions for one document. Any thread may post.

    A Bokeh callback that is added while another thread ends a hold can overtake earlier ones, or be lost. So callbacks
    carry no action: each runs all that waits, oldest first, and the page's periodic tick makes up for a lost one.
    """

    def __init__(self, document: Document) -> None:
        self._document = document
        self._waiting: deque[Action] = deque()
        self._open = False

    def open(self) -> None:
        """The browser holds the document now: a change sent before then breaks the page."""
        self._open = True
        self._wake()

    def post(self, action: Action) -> None:
        self._waiting.append(action)
        self._wake()

    def _wake(self) -> None:
        context = self._document.session_context
        if self._open and context is not None and not context.destroyed:
            self._document.add_next_tick_callback(self._deliver)

    def _deliver(self) -> None:
        for _ in range(len(self._waiting)):
            with set_curdoc(self._document), pn.io.hold(self._document):
                self._waiting.popleft()()
        send_stranded(self._document)


_MAILBOXES: WeakKeyDictionary[Document, Mailbox] = WeakKeyDictionary()


def poster() -> Post:
    """How to post to the current page."""
    if not is_served():
        return lambda action: action()  # a notebook, where a widget's callback is on the kernel's own thread
    document = pn.state.curdoc
    if document not in _MAILBOXES:
        ignore_closed_pages()
        _MAILBOXES[document] = Mailbox(document)
        pn.state.onload(_MAILBOXES[document].open)
        pn.state.on_session_destroyed(lambda _: _MAILBOXES.pop(document))
    return _MAILBOXES[document].post


def send_stranded(document: Document) -> None:
    """Send what is left in Panel's queue of messages. Call it on the server's thread.

    Panel queues a change while the socket is busy. One that is queued just as an earlier write ends stays there until
    the next change, so the last answer or download never arrives. Queueing nothing starts the writing again.
    """
    schedule_write_events(document, connections=[], events=[])


def _is_worth_logging(record: logging.LogRecord) -> bool:
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


@cache
def ignore_closed_pages() -> None:
    """A page that is closed in the middle of a message is no error, but Panel leaves a traceback in the log."""
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
