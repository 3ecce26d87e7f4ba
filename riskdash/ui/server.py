"""`riskdash serve`: the dashboard at the root of a web server."""

import socket
import sys
from typing import Any

import panel as pn

from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.ui.dashboard import dashboard
from riskdash.ui.runtime import warmup

_HIGHEST_PORT = 65535
_EVERY_INTERFACE = ("0.0.0.0", "::")


def serve(study: Study | None, address: str, port: int, show: bool) -> None:
    """Serve the dashboard until the process is stopped. Each viewer gets a study of their own.

    Parameters
    ----------
    study : Study or None
        What each viewer starts from. None is the default preset.
    address : str
        The interface to listen on.
    port : int
        0 picks a free one.
    show : bool
        Whether to open a browser.
    """
    port = _free_port(address, port)

    def page() -> Any:
        return dashboard(study)

    if address in _EVERY_INTERFACE:
        # The names that viewers will use are not known, so any is let in.
        origins = ["*"]
        shown_host = "localhost"
    else:
        origins = [f"{host}:{port}" for host in (address, "localhost") if ":" not in host]
        shown_host = address
    server = pn.serve(
        {"/": page},
        address=address,
        port=port,
        websocket_origin=origins,
        title="riskdash",
        start=False,
        show=False,
        verbose=False,
    )
    print(f"riskdash is at http://{shown_host}:{server.port}/  (Ctrl+C stops it)", file=sys.stderr, flush=True)
    warmup.start_on_the_rest()
    server.start()
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.io_loop.start()


def _free_port(address: str, port: int) -> int:
    """The port, once it is known to be free; for 0, the one that the system picks."""
    if not 0 <= port <= _HIGHEST_PORT:
        raise InputError("--port", f"must be from 0 to {_HIGHEST_PORT}, not {port}")
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.create_server((address, port), family=family) as probe:
            return probe.getsockname()[1]
    except OSError as error:
        raise InputError(
            "--port", f"cannot listen on {address}:{port}: {error.strerror}. Choose another port or address"
        ) from None
