import asyncio
import gc
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document as panel_document
from tornado.websocket import WebSocketClosedError

from riskdash.ui.runtime.mailbox import Mailbox, ignore_closed_pages


class Connection:
    """A browser's connection as Panel sees it. A write ends when the test says so."""

    def __init__(self):
        self._socket = self
        self.protocol = SimpleNamespace(create=lambda kind, events: events[0])
        self.sent = []
        self.write_ended = asyncio.Future()

    def write(self, msg):
        self.sent.append(msg)
        return [self.write_ended]


def test_a_message_queued_as_a_write_ends_is_sent_at_the_next_delivery(monkeypatch):
    monkeypatch.setitem(panel_document.extra_socket_handlers, Connection, Connection.write)

    async def scene():
        document, connection = Document(), Connection()
        panel_document.schedule_write_events(document, [connection], ["working"])
        await asyncio.sleep(0)
        connection.write_ended.set_result(None)
        panel_document.schedule_write_events(document, [connection], ["the answer"])
        await asyncio.sleep(0.05)
        Mailbox(document)._deliver()
        await asyncio.sleep(0.05)
        return connection.sent

    assert asyncio.run(scene()) == ["working", "the answer"]


@pytest.mark.parametrize(("error", "is_logged"), [(WebSocketClosedError, False), (ValueError, True)])
def test_only_a_closed_page_is_kept_out_of_the_log(caplog, error, is_logged):
    ignore_closed_pages()

    async def write():
        raise error

    async def scene():
        asyncio.ensure_future(write())
        await asyncio.sleep(0.01)
        gc.collect()

    asyncio.run(scene())
    assert ("never retrieved" in caplog.text) == is_logged
