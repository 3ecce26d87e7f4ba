import base64
import ipaddress
import json
import re
import shlex
import subprocess
import sys
import time
import tracemalloc
import zlib
from pathlib import Path

import psutil
import pytest

from riskdash import InputError, Study
from riskdash.ui.state import links

ROOT = Path(__file__).parents[1]
SHOW_FROM_A_SCRIPT = "import riskdash; riskdash.dashboard().show(open=False)"


def listening_addresses(command):
    """Starts a server, reads the addresses that its own process has bound, and stops it."""
    process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(1200):
            assert process.poll() is None
            sockets = psutil.Process(process.pid).net_connections()
            if any(socket.status == psutil.CONN_LISTEN for socket in sockets):
                break
            time.sleep(0.1)
        return [socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN]
    finally:
        process.kill()
        process.wait()


def readme_command():
    (words,) = re.findall(r"\.venv/bin/(panel serve .*)", (ROOT / "README.md").read_text("utf-8"))
    return [sys.executable, "-m", *(word for word in shlex.split(words) if word != "--show"), "--port", "0"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        readme_command(),
        [sys.executable, "-m", "riskdash", "serve", "--no-show", "--port", "0"],
        [sys.executable, "-c", SHOW_FROM_A_SCRIPT],
    ],
    ids=["README", "riskdash serve", "show"],
)
def test_each_documented_way_to_serve_listens_on_this_machine_only(command):
    addresses = listening_addresses(command)
    assert addresses and all(ipaddress.ip_address(address).is_loopback for address in addresses)


def link_of(text):
    return {"study": base64.urlsafe_b64encode(zlib.compress(text)).decode()}


def state_of_size(size):
    text = json.dumps([Study().to_dict(), "Overview", {}, None]).encode()
    return text + b" " * (size - len(text))


def test_a_link_inflates_no_further_than_one_that_riskdash_writes():
    assert links.decode(link_of(state_of_size(links.MAX_BYTES))).tab == "Overview"
    with pytest.raises(InputError, match="link: unpacks to more than"):
        links.decode(link_of(state_of_size(links.MAX_BYTES + 1)))

    large = link_of(state_of_size(30 * 2**20))
    tracemalloc.start()
    with pytest.raises(InputError, match="link: unpacks to more than"):
        links.decode(large)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * links.MAX_BYTES


@pytest.mark.parametrize(("length", "kind"), [(-2000, "study"), (2000, "kept")])
def test_a_link_that_riskdash_writes_always_opens(length, kind):
    state = links.PageState(Study(), answers={"level": "0" * (links.MAX_BYTES - 2000 + length)})
    key, value = links.encode(state).split("=")
    assert key == kind and links.decode({key: value}).answers == state.answers
