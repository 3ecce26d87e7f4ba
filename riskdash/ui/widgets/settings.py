"""A view's own choices, such as the demand that it plots. Each is a typed param, with a widget made from it."""

import re
from typing import Any

import panel as pn
import param

from riskdash.charts.core.model import Question
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import STYLE, SessionView, when_edited

# A widget is as wide as its label and its text, at about this much a character, and a fixed part.
_CHARACTER_PX = 7
_MENU_FRAME_PX = 66
_TEXT_BOX_PX = 130
_LONGEST_OPTION = 38  # characters
_SLIDER_PX = 460
_PHONE_WIDTH = "calc(100vw - 32px)"  # the window less its margins


class Setting(SessionView):
    """One of a view's questions. Setting `value` answers it, under the key that share links hold."""

    question = param.ClassSelector(class_=Question, doc="As the view last asked it.")

    def __init__(self, session: Session, question: Question) -> None:
        super().__init__(session=session, question=question)
        self.param.value.label = question.label
        self._set_quietly = when_edited(self, self._answer)
        self.panel = self._build()
        self._show_question()

    def _answer(self, value: Any) -> None:
        self.session.answer(self.question.key, value)

    def _build(self) -> Any:
        raise NotImplementedError

    def _widget(self, kind: Any, **options: Any) -> Any:
        # The key of a sweep's values ends in the path of the swept input, which the class leaves out.
        name, values_suffix, _ = self.question.key.partition("-values")
        css_classes = [f"ask-{name}{values_suffix}", "inline"]
        options |= {"align": "center", "styles": {"min-width": "0", "max-width": _PHONE_WIDTH}}
        return kind.from_param(self.param.value, css_classes=css_classes, **STYLE, **options)

    @param.depends("question", watch=True)
    def _show_question(self) -> None:
        self._set_quietly(value=self.question.value)


class ChoiceSetting(Setting):
    value = param.Selector(objects=[], check_on_set=True)

    def _build(self) -> pn.widgets.Select:
        return self._widget(pn.widgets.Select)

    @param.depends("question", watch=True)
    def _show_question(self) -> None:
        question = self.question
        # A menu whose option is taken away picks another, which is not the user's answer.
        with self._set_quietly.muted():
            self.param.value.label = question.label
            if tuple(self.param.value.objects) != question.options:
                self.param.value.objects = list(question.options)
            self.value = question.value
        longest_option = min(max(map(len, question.options)), _LONGEST_OPTION)
        self.panel.width = _CHARACTER_PX * (longest_option + len(question.label)) + _MENU_FRAME_PX


class FlagSetting(Setting):
    value = param.Boolean()

    def _build(self) -> pn.widgets.Checkbox:
        return self._widget(pn.widgets.Checkbox)


class TextSetting(Setting):
    value = param.String()

    def _build(self) -> pn.widgets.TextInput:
        width = _CHARACTER_PX * len(self.question.label) + _TEXT_BOX_PX
        return self._widget(pn.widgets.TextInput, width=width, placeholder="automatic")


def _scaled_numbers(text: str, factor: float, digits: int) -> str:
    """What is no number is left as it is, for the view to refuse."""

    def scaled(word: re.Match[str]) -> str:
        try:
            return f"{float(f'{float(word[0]) * factor:.{digits}g}'):.12g}"
        except ValueError:
            return word[0]

    return text if factor == 1 else re.sub(r"[^\s,;]+", scaled, text)


class NumbersSetting(TextSetting):
    """Numbers that are typed in the reader's unit, whose size is the question's option, and answered in the stored."""

    def _answer(self, value: str) -> None:
        (unit_size,) = self.question.options
        super()._answer(_scaled_numbers(value, unit_size, digits=12))

    @param.depends("question", watch=True)
    def _show_question(self) -> None:
        (unit_size,) = self.question.options
        self.param.value.label = self.question.label
        self._set_quietly(value=_scaled_numbers(self.question.value, 1 / unit_size, digits=6))


class SliderSetting(Setting):
    # The ends are soft bounds: a slider that is being dragged may send a value just after its span gets shorter.
    value = param.Number(softbounds=(0, 1))

    def _build(self) -> pn.widgets.FloatSlider:
        return self._widget(pn.widgets.FloatSlider, width=_SLIDER_PX, format="0.0")

    @param.depends("question", watch=True)
    def _show_question(self) -> None:
        question = self.question
        low, high, step = question.options
        self.param.value.softbounds = (low, high)
        self.panel.param.update(start=low, end=max(high, low + step), step=step)
        # The user may have dragged on since this value was asked for.
        is_being_dragged = self.session.answers.get(question.key) == self.value and low <= self.value <= high
        if not is_being_dragged:
            self._set_quietly(value=question.value)


_SETTING_BY_KIND: dict[str, type[Setting]] = {
    "choice": ChoiceSetting,
    "flag": FlagSetting,
    "text": TextSetting,
    "numbers": NumbersSetting,
    "slider": SliderSetting,
}


def setting_for(session: Session, question: Question) -> Setting:
    return _SETTING_BY_KIND[question.kind](session, question)
