"""What only the browser can do: pick a file, save one, and change the address."""

import base64
import json
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import CustomJS, Div

from riskdash.errors import InputError
from riskdash.ui.parts import styled
from riskdash.ui.session import Session

# Base64 adds a third, and a message above 20 MB would drop the connection without a word.
MOST_UPLOAD_BYTES = 12 * 2**20
Upload = tuple[str, bytes]

_PICK = """
const input = Object.assign(document.createElement("input"), {type: "file", multiple})
input.onchange = async () => {
    const files = [...input.files], size = files.reduce((sum, file) => sum + file.size, 0)
    const read = (file) => new Promise((done) => {
        const reader = new FileReader()
        reader.onloadend = () => done(reader.error ? null : reader.result.split(",")[1] ?? "")
        reader.readAsDataURL(file)
    })
    const contents = size > limit ? [] : await Promise.all(files.map(read))
    inbox.tags = [JSON.stringify({names: files.map((file) => file.name), size, contents, at: Date.now()})]
}
input.click()
"""
_SAVE = """
if (cb_obj.tags.length) {
    const [download, content] = cb_obj.tags, text = atob(content), bytes = new Uint8Array(text.length)
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
    const href = URL.createObjectURL(new Blob([bytes]))
    Object.assign(document.createElement("a"), {href, download}).click()
    setTimeout(() => URL.revokeObjectURL(href), 60000)
    cb_obj.tags = []
}
"""
# Some browsers refuse more than a few changes of address a second.
_ADDRESS = """
clearTimeout(window.riskdashAddress)
window.riskdashAddress = setTimeout(() => history.replaceState(null, "", "?" + cb_obj.tags[0]), 100)
"""


def _hidden(model: Div) -> pn.pane.Bokeh:
    # The pane's own `visible` does not reach the model that it wraps.
    model.visible = False
    return pn.pane.Bokeh(model)


class Outbox:
    def __init__(self) -> None:
        self._file, self._address = Div(), Div()
        self._file.js_on_change("tags", CustomJS(code=_SAVE))
        self._address.js_on_change("tags", CustomJS(code=_ADDRESS))
        self.panes = [_hidden(self._file), _hidden(self._address)]

    def save(self, name: str, content: bytes) -> None:
        self._file.tags = [name, base64.b64encode(content).decode()]

    def set_address(self, query: str) -> None:
        self._address.tags = [query]


def upload_button(
    session: Session, label: str, received: Callable[[list[Upload]], Any], multiple: bool = False, **options: Any
) -> pn.widgets.Button:
    """The size is checked in the browser, before anything is sent."""
    inbox = Div()

    def arrived(attr: str, old: Any, new: Any) -> None:
        if not new:
            return
        sent, inbox.tags = json.loads(new[0]), []
        names = ", ".join(sent["names"])
        if sent["size"] > MOST_UPLOAD_BYTES:
            problem = (
                f"{sent['size'] / 2**20:.1f} MB is over the upload limit of {MOST_UPLOAD_BYTES // 2**20} MB. The "
                "command line takes larger files"
            )
            session.refuse(InputError(names, problem))
        elif None in sent["contents"]:
            session.refuse(InputError(names, "the browser could not read it"))
        elif names:
            session.post(
                lambda: received(list(zip(sent["names"], map(base64.b64decode, sent["contents"]), strict=True)))
            )

    inbox.on_change("tags", arrived)
    button = styled(pn.widgets.Button, label=label, **{"align": "center"} | options)
    button.js_on_click(args={"inbox": inbox, "limit": MOST_UPLOAD_BYTES, "multiple": multiple}, code=_PICK)
    return button
