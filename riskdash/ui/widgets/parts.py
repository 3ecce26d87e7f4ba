"""Small pieces of page, each with the shared style sheet, and the base classes of the larger ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import panel as pn
import param

from riskdash.ui.runtime.mailbox import poster
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.theme import SHEET

STYLE: dict[str, Any] = {"margin": 0, "stylesheets": [SHEET]}
CARD = {"background": "var(--rd-card)", "border": "1px solid var(--rd-line)", "border-radius": "6px", "min-width": "0"}


def styled(kind: Any, *children: Any, **options: Any) -> Any:
    return kind(*children, **STYLE | options)


def html(markup: str = "", **options: Any) -> pn.pane.HTML:
    """`markup` must have users' text escaped."""
    return styled(pn.pane.HTML, markup, **{"sizing_mode": "stretch_width", "disable_math": True} | options)


def column(*children: Any, **options: Any) -> pn.Column:
    return pn.Column(*children, **{"margin": 0, "sizing_mode": "stretch_width"} | options)


def row(*children: Any, gap: int = 6, **options: Any) -> pn.Row:
    styles = {"gap": f"{gap}px", "align-items": "center"} | options.pop("styles", {})
    return pn.Row(*children, **{"margin": 0, "sizing_mode": "stretch_width", "styles": styles} | options)


def button(label: str, action: Callable[[], Any], **options: Any) -> pn.widgets.Button:
    return styled(pn.widgets.Button, label=label, on_click=lambda _: poster()(action), **{"align": "end"} | options)


def small_button(label: str, action: Callable[[], Any]) -> pn.widgets.Button:
    """A button for the heading of a card."""
    return button(label, action, css_classes=["small"], align="center")


def set_children(layout: pn.Column | pn.Row, children: list[Any]) -> None:
    """Only on a real change: the browser lays out everything again."""
    if list(map(id, layout.objects)) != list(map(id, children)):
        layout.objects = children


class QuietSetter:
    """Sets a widget's params from the program, which does not count as an edit by the user."""

    def __init__(self, widget: Any) -> None:
        self._widget = widget
        self.is_muted = False

    def __call__(self, **values: Any) -> None:
        # Each move of a slider comes here for every widget, and most have not changed.
        changed = {name: value for name, value in values.items() if getattr(self._widget, name) != value}
        if "value" in changed and isinstance(self._widget, pn.widgets.TextInput):
            # Enter sends `value_input`, which would otherwise be empty, or what was last typed in another unit.
            changed["value_input"] = changed["value"]
        if changed:
            with self.muted():
                self._widget.param.update(**changed)

    @contextmanager
    def muted(self) -> Iterator[None]:
        was_muted = self.is_muted
        self.is_muted = True
        try:
            yield
        finally:
            self.is_muted = was_muted


def when_edited(widget: Any, action: Callable[[Any], Any]) -> QuietSetter:
    """Call `action` when the user changes the widget's value. Gives a setter for the widget that does not call it."""
    setter = QuietSetter(widget)

    def edited(event: Any) -> None:
        if not setter.is_muted:
            # Panel calls watchers without the lock that a change to a Bokeh model needs.
            poster()(lambda: action(event.new))

    widget.param.watch(edited, "value")
    return setter


def point_at(panel: Any, on: bool) -> None:
    """The outline that a lesson draws round its control and its plot."""
    if on or "outline" in panel.styles:
        panel.styles = panel.styles | {
            "outline": "2px solid var(--rd-accent)" if on else "none",
            "outline-offset": "-1px",
        }


class PagePart(pn.viewable.Viewer):
    """A part of the page. It builds `panel` once, and updates it when the params that it depends on change."""

    panel: Any

    def __panel__(self) -> Any:
        return self.panel


class SessionView(PagePart):
    """A view that reads a session and acts on it."""

    session = param.ClassSelector(class_=Session, constant=True)
