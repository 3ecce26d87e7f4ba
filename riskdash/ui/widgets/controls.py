"""The widgets for one input. Their label, help, span and options come from its declaration, in the page's units."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn
import param

from riskdash.buildings.hazus import TYPES
from riskdash.display.inputs import name_at, option_title
from riskdash.files.notation import Notation, notation_at, number_text
from riskdash.inputs import Branches, Choice, Flag, Number, Text, Uncertain, central
from riskdash.inputs.params import slider_step
from riskdash.inputs.paths import value_at
from riskdash.inputs.toml_text import parse_value
from riskdash.study import spec_at
from riskdash.ui.state.dependent_edits import dependent_changes, reweighed
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import QuietSetter, SessionView, column, point_at, row, set_children, styled, when_edited
from riskdash.ui.widgets.private_names import PromptFloatSlider, PromptIntSlider

_UNSET = "Automatic"
_UNSET_BY_PATH = {"building.type": "None: your own storeys"}
_BRANCHES = "Weighted branches"
# A slider's arithmetic leaves noise, as in 0.30000000000000004.
_SLIDER_DECIMALS = 9
# In characters: what a menu beside its label can show, and a label and a menu together.
_SHORT_MENU = 17
_LINE = 37


def css_name(path: str) -> str:
    return "input-" + path.replace("[", "-").replace("]", "").replace(".", "-")


class Control(SessionView):
    """Shows `value`, and passes the user's edits to the session. `control_for` picks the kind for an input.

    Controls come and go, so they do not watch the session themselves: the view that holds one calls `follow_study`,
    after a change of the study or of the units.
    """

    path = param.String(constant=True, doc="Where the input is in the study.")
    value = param.ClassSelector(class_=(int, float, str, tuple, Branches), doc="Its value there; None is unset.")
    highlighted = param.Boolean(doc="Whether a lesson points at it.")

    def __init__(self, session: Session, path: str) -> None:
        super().__init__(session=session, path=path)
        self.spec = spec_at(path)
        self.notation: Notation = notation_at(session.study, path, session.units)
        self._name = name_at(session.study, path).label
        self.panel = self._build()
        self.panel.css_classes = [css_name(path)]
        # Also for an unchanged value, which takes the place of text that was refused.
        self.param.watch(lambda _: self._show_value(), "value", onlychanged=False)

    def follow_study(self) -> None:
        self.notation = notation_at(self.session.study, self.path, self.session.units)
        self.value = value_at(self.session.study, self.path)

    def _build(self) -> pn.Column | pn.Row:
        raise NotImplementedError

    def _show_value(self) -> None:
        raise NotImplementedError

    @param.depends("highlighted", watch=True)
    def _show_highlight(self) -> None:
        point_at(self.panel, self.highlighted)

    def _label(self) -> str:
        symbol = self.notation.unit.symbol
        return f"{self._name} ({symbol})" if symbol else self._name

    def _labelled(self, kind: Any, css_classes: list[str], **options: Any) -> Any:
        help_text = self.spec.help
        if isinstance(self.spec.rule, Uncertain) and self.spec.number_rule:
            help_text += " For branches, write: 4 (0.3), 6 (0.7)."
        return styled(
            kind,
            label=self._label(),
            description=f"{help_text} [{self.path}]",
            sizing_mode="stretch_width",
            css_classes=css_classes,
            **options,
        )

    def _apply(self, value: Any) -> bool:
        linked_changes, notes = dependent_changes(self.session.study, self.path, value)
        accepted = self.session.edits.change({self.path: value} | linked_changes)
        if accepted:
            self.session.notes = notes
        return accepted

    def _picked(self, value: Any) -> None:
        # A menu or a slider that is refused goes back to the study's value.
        if not self._apply(value):
            self.follow_study()


class BoxControl(Control):
    """A box for text, a number or a list of numbers."""

    def _build(self) -> pn.Column | pn.Row:
        return column(self._build_box())

    def _build_box(self) -> pn.widgets.TextInput:
        box = self._labelled(pn.widgets.TextInput, self._box_classes(), placeholder="Unset")
        self._set_box = when_edited(box, self._typed)
        return box

    def _box_classes(self) -> list[str]:
        if isinstance(self.spec.rule, Text):
            return ["inline"]  # takes all the room
        if isinstance(self.value, Branches) or len(self.notation.text(self.value)) > _SHORT_MENU:
            return ["stacked"]
        if not isinstance(self.spec.value_rule, Number):
            return ["inline", "list"]
        return ["inline", "box" if self.spec.value_rule.usual else "wide-box"]

    def _typed(self, text: str) -> None:
        if text == self.notation.text(self.value):  # refused text was put back as it was
            self.session.error = ""
            return
        # Text that is refused stays in the box, to be mended.
        self._apply(self.notation.value(text, self.value))

    def _show_value(self) -> None:
        self._set_box(label=self._label(), value=self.notation.text(self.value), css_classes=self._box_classes())


class SliderControl(BoxControl):
    """A box for the exact number, and a slider over its usual span. The slider stops at round numbers as shown."""

    def _build(self) -> pn.Row:
        rule = self.spec.number_rule
        assert rule is not None
        self._rule = rule
        span = self._span()
        slider = styled(
            PromptIntSlider if rule.whole else PromptFloatSlider,
            **span,
            value=span["start"],
            show_value=False,
            tooltips=False,
            width=68,
            align="center",
            margin=(0, 8, 0, 4),
            bar_color="#8A8F98",
        )
        self._set_slider = when_edited(slider, self._dragged)
        self._is_dragged = False
        return row(self._build_box(), slider)

    def _span(self) -> dict[str, float]:
        """The slider's start, end and step, in the unit that is shown."""
        assert self._rule.usual is not None
        low, high = (bound / self.notation.unit.size for bound in self._rule.usual)
        step = slider_step(replace(self._rule, usual=(low, high)))
        start = math.ceil(round(low / step, _SLIDER_DECIMALS)) * step
        end = math.floor(round(high / step, _SLIDER_DECIMALS)) * step
        return {"start": round(start, _SLIDER_DECIMALS), "end": round(end, _SLIDER_DECIMALS), "step": step}

    def _position(self) -> float:
        """The stop that is nearest to the value. The browser would report a handle between two stops as moved."""
        span = self._span()
        if self.value is None:
            return span["start"]
        steps = round(central(self.value) / self.notation.unit.size / span["step"])
        return min(max(round(steps * span["step"], _SLIDER_DECIMALS), span["start"]), span["end"])

    def _dragged(self, position: float) -> None:
        position = round(position, _SLIDER_DECIMALS)
        if position == self._position():
            return
        self._is_dragged = True
        try:
            self._picked(self.notation.value(str(position), present=None))
        finally:
            self._is_dragged = False

    def _show_value(self) -> None:
        super()._show_value()
        if self._is_dragged:
            return  # the handle may have moved on from this value already
        self._set_slider(**self._span(), value=self._position(), disabled=isinstance(self.value, Branches))


def _weight_text(option: Any, branches: Branches) -> str:
    weights = [weight for value, weight in zip(branches.values, branches.weights, strict=True) if value == option]
    return number_text(sum(weights)) if weights else ""


class MenuControl(Control):
    """A menu of the options. While the input holds branches, each option has a box for its weight."""

    def _build(self) -> pn.Column:
        self._options = self._options_by_title()
        self._menu = self._labelled(pn.widgets.Select, self._menu_classes(), options=self._titles())
        self._set_menu = when_edited(self._menu, self._chosen)
        self._weight_boxes: dict[Any, tuple[pn.widgets.TextInput, QuietSetter]] = {}
        return column(self._menu, styles={"gap": "3px"})

    def _options_by_title(self) -> dict[str, Any]:
        rule = self.spec.value_rule
        values = rule.options if isinstance(rule, Choice) else (True, False)
        if self.path == "building.type":  # the storeys decide the height class, so the menu leaves the classes out
            values = [name for name in values if name in TYPES or name == self.value]
        options = {option_title(self.spec, option): option for option in values}
        if self.spec.default is None:
            options[self._unset_title] = None
        return options

    @property
    def _unset_title(self) -> str:
        return _UNSET_BY_PATH.get(self.path, _UNSET)

    def _titles(self) -> list[str]:
        may_branch = isinstance(self.spec.rule, Uncertain)
        return [*self._options, _BRANCHES] if may_branch else list(self._options)

    def _menu_classes(self) -> list[str]:
        longest = max(map(len, self._titles()))
        if longest <= _SHORT_MENU:
            return ["inline", "list"]
        return ["inline"] if len(self._name) + longest <= _LINE else ["stacked"]

    def _chosen(self, title: str) -> None:
        if title == _BRANCHES:
            self._picked({"values": [central(self.value)], "weights": [1.0]})
        else:
            self._picked(self._options[title])

    def _weighed(self, option: Any, text: str) -> None:
        """No text takes the branch away."""
        if not isinstance(self.value, Branches) or text.strip() == _weight_text(option, self.value):
            return
        options = list(self.value.values)
        weights = list(self.value.weights)
        if option not in options:
            options.append(option)
            weights.append(0.0)
        index = options.index(option)
        weight = parse_value(text)
        weights = reweighed(weights, index, 0 if weight is None else weight)
        if weight is None and len(options) > 1:
            del options[index], weights[index]
        self._picked({"values": options, "weights": weights})

    def _weight_box(self, option: Any, branches: Branches) -> pn.widgets.TextInput:
        if option not in self._weight_boxes:
            box = styled(
                pn.widgets.TextInput,
                label=option_title(self.spec, option),
                placeholder="0",
                sizing_mode="stretch_width",
                css_classes=["inline", "box", "weight"],
            )
            self._weight_boxes[option] = (box, when_edited(box, partial(self._weighed, option)))
        box, set_box = self._weight_boxes[option]
        set_box(value=_weight_text(option, branches))
        return box

    def _show_value(self) -> None:
        self._options = self._options_by_title()  # a model may have been registered since the menu was made
        boxes = []
        if isinstance(self.value, Branches):
            title = _BRANCHES
            boxes = [self._weight_box(option, self.value) for option in self._options.values() if option is not None]
        else:
            title = self._unset_title if self.value is None else option_title(self.spec, self.value)
        self._set_menu(options=self._titles(), value=title)
        set_children(self.panel, [self._menu, *boxes])


def control_for(session: Session, path: str) -> Control:
    """The control that suits the input at a path. Call its `follow_study` to give it its value."""
    rule = spec_at(path).value_rule
    if isinstance(rule, Choice | Flag):
        return MenuControl(session, path)
    if isinstance(rule, Number) and rule.usual:
        return SliderControl(session, path)
    return BoxControl(session, path)
