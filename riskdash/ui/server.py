"""`riskdash serve`: the dashboard at the root of a web server."""

import socket
import sys
from typing import Any

import panel as pn

from riskdash.errors import InputError
from riskdash.study import Study
from riskdash.ui import warmup
from riskdash.ui.shell import dashboard


def serve(study: Study | None, address: str, port: int, show: bool) -> None:
    if not 0 <= port < 2**16:
        raise InputError("--port", f"must be from 0 to 65535, not {port}")

    def page() -> Any:
        return dashboard(study)

    # On all addresses the names that viewers will use are not known, so any is let in.
    everywhere = address in ("0.0.0.0", "::")
    try:
        with socket.create_server(
            (address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET
        ) as probe:
            port = probe.getsockname()[1]
    except OSError as error:
        raise InputError(
            "--port", f"cannot listen on {address}:{port}: {error.strerror}. Choose another port or address"
        ) from None
    origins = ["*"] if everywhere else [f"{host}:{port}" for host in (address, "localhost") if ":" not in host]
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
    print(
        f"riskdash is at http://{'localhost' if everywhere else address}:{server.port}/  (Ctrl+C stops it)",
        file=sys.stderr,
        flush=True,
    )
    warmup.start()
    server.start()
    if show:
        server.io_loop.add_callback(server.show, "/")
    server.io_loop.start()
