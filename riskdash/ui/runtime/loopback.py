"""Whether a page can be reached from this machine alone."""

import ipaddress
import socket
from collections.abc import Iterable

import panel as pn

from riskdash.ui.runtime.mailbox import is_served


def _is_listening(one: socket.socket) -> bool:
    """A server's own socket is the one with no peer."""
    try:
        one.getpeername()
    except OSError:
        return one.fileno() >= 0
    return False


def all_on_loopback(sockets: Iterable[socket.socket]) -> bool:
    """Whether some of these sockets listen, and all that do are bound to a loopback address."""
    listening = [one for one in sockets if _is_listening(one)]
    return bool(listening) and all(
        one.family in (socket.AF_INET, socket.AF_INET6) and ipaddress.ip_address(one.getsockname()[0]).is_loopback
        for one in listening
    )


def is_served_on_loopback() -> bool:
    """It goes by the addresses that the server is bound to, and by nothing that a client sends.

    `panel serve` keeps its server to itself, so the sockets are read from the event loop. If they cannot be, it is no.
    """
    if not is_served():
        return False
    # Bokeh 3.10 builds a page on a worker thread, which has no event loop of its own.
    server = getattr(pn.state.curdoc.session_context, "server_context", None)
    loop = getattr(getattr(server, "application_context", None), "io_loop", None)
    handlers = getattr(loop, "handlers", {})
    return all_on_loopback(one for one, _ in list(handlers.values()) if isinstance(one, socket.socket))
