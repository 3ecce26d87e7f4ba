"""Two faults in the way that Panel 1.9 writes to a browser, and what keeps them from the viewer."""

import logging
from functools import cache

from bokeh.document import Document
from panel.io.document import schedule_write_events
from tornado.websocket import WebSocketClosedError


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
