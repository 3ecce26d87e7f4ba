"""What only the browser can do: pick a file, save one, and change the address."""

import base64
import json
from collections.abc import Callable
from typing import Any
from weakref import WeakMethod

import panel as pn
from bokeh.models import CustomJS, Div

from riskdash.support.errors import InputError
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, styled

# Base64 adds a third, and a message above 20 MB would drop the connection without a word.
_MEGABYTE = 2**20
MAX_UPLOAD_BYTES = 12 * _MEGABYTE
Upload = tuple[str, bytes]

_PICK = """
const input = Object.assign(document.createElement("input"), {type: "file", multiple})
// An input that is in no document can be collected as garbage while its dialog is open, and the files are then lost.
window.riskdashPicker = input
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
# Bokeh misses a change of size that comes while it first builds the page, as when a style sheet is applied.
_LAY_OUT_AGAIN = """
for (const view of Bokeh.index.all_views()) if (view.model.type == "Figure") view.compute_layout()
"""


def lay_out_again_when_ready() -> None:
    """For the page that is being served."""
    pn.state.curdoc.js_on_event("document_ready", CustomJS(code=_LAY_OUT_AGAIN))


def _hidden(model: Div) -> pn.pane.Bokeh:
    # The pane's own `visible` does not reach the model that it wraps.
    model.visible = False
    return pn.pane.Bokeh(model)


class Outbox:
    """Hidden models through which the page has the browser save a file or change its address."""

    def __init__(self) -> None:
        self._file = Div()
        self._address = Div()
        self._file.js_on_change("tags", CustomJS(code=_SAVE))
        self._address.js_on_change("tags", CustomJS(code=_ADDRESS))
        self.panes = [_hidden(self._file), _hidden(self._address)]

    def save(self, name: str, content: bytes) -> None:
        self._file.tags = [name, base64.b64encode(content).decode()]

    def set_address(self, query: str) -> None:
        self._address.tags = [query]


class UploadButton(SessionView):
    """Passes the chosen files to `received`. Their size is checked in the browser, before anything is sent.

    The view that shows the button must keep this object.
    """

    def __init__(
        self, session: Session, label: str, received: Callable[[list[Upload]], Any], multiple: bool = False
    ) -> None:
        super().__init__(session=session)
        self._received = received
        self._inbox = Div()
        # Panel keeps the arguments of a JavaScript callback while its button lives. A strong reference from the
        # inbox back to the page would therefore keep every closed page in memory.
        weak_arrived = WeakMethod(self._arrived)

        def forward(attr: str, old: Any, new: Any) -> None:
            arrived = weak_arrived()
            if new and arrived:
                arrived(json.loads(new[0]))

        self._inbox.on_change("tags", forward)
        self.panel = styled(pn.widgets.Button, label=label, align="center")
        arguments = {"inbox": self._inbox, "limit": MAX_UPLOAD_BYTES, "multiple": multiple}
        self.panel.js_on_click(args=arguments, code=_PICK)

    def _arrived(self, sent: dict[str, Any]) -> None:
        self._inbox.tags = []
        names = ", ".join(sent["names"])
        if sent["size"] > MAX_UPLOAD_BYTES:
            size_mb = sent["size"] / _MEGABYTE
            limit_mb = MAX_UPLOAD_BYTES // _MEGABYTE
            problem = f"{size_mb:.1f} MB is over the upload limit of {limit_mb} MB. The command line takes larger files"
            self.session.refuse(InputError(names, problem))
        elif None in sent["contents"]:
            self.session.refuse(InputError(names, "the browser could not read it"))
        elif names:
            contents = map(base64.b64decode, sent["contents"])
            files = list(zip(sent["names"], contents, strict=True))
            self.session.post(lambda: self._received(files))
