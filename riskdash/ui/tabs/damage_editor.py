"""The damage states: a table of them, and menus that build the chosen one's condition, beside its text form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import panel as pn
import param

from riskdash.analysis.pipeline.run import Run
from riskdash.charts.tabs import RISK
from riskdash.display.damage import condition_text, demand_name, demand_quantity, place_names
from riskdash.display.units import Units
from riskdash.files.notation import number_text
from riskdash.inputs import Number
from riskdash.inputs.toml_text import parse_value
from riskdash.risk.damage import Comparison, parse
from riskdash.structures.demands import Demand
from riskdash.structures.inputs import structure_model
from riskdash.study import Study
from riskdash.support.arrays import GRAVITY
from riskdash.support.errors import InputError
from riskdash.ui.editors.editors import Sheet, TableEditor, rows_sheet
from riskdash.ui.state.session import Session
from riskdash.ui.tabs.tab import Tab
from riskdash.ui.widgets.parts import CARD, SessionView, column, html, row, styled, when_edited
from riskdash.ui.widgets.theme import Theme

MAX_CLAUSES = 2
_SIZES = {"": 1.0, "%": 0.01, "g": GRAVITY}
_DIGITS_OF_A_FLOAT = 17
# By the demand's stored unit: how the text form writes its limit, and the limit that a new comparison starts with.
_WRITTEN_IN = {"ratio": "%", "m/s²": "g"}
_FIRST_LIMITS = {"ratio": 0.01, "m/s²": 0.5 * GRAVITY, "m": 0.1}


@dataclass(frozen=True)
class Clauses:
    """Comparisons, which are joined by "or" if `either` is true and by "and" if it is not."""

    parts: tuple[Comparison, ...]
    either: bool = True

    def with_part(self, index: int, part: Comparison) -> "Clauses":
        return replace(self, parts=(*self.parts[:index], part, *self.parts[index + 1 :]))

    def text(self) -> str:
        """The text form, which reads back with exactly these limits."""
        return (" or " if self.either else " and ").join(map(_comparison_text, self.parts))


def fits(when: str, demands: Sequence[Demand]) -> bool:
    """Whether the structure has every demand and place that a condition names."""
    places = {demand.name: len(demand.places) for demand in demands}
    return all((part.place or 0) < places.get(part.demand, 0) for part in parse(when).comparisons())


def clauses_of(when: str, demands: Sequence[Demand]) -> Clauses | None:
    """None if the menus cannot show the condition."""
    condition = parse(when)
    parts = tuple(condition.comparisons())
    if len(parts) > MAX_CLAUSES or not fits(when, demands):
        return None
    return Clauses(parts) if isinstance(condition, Comparison) else Clauses(parts, condition.either)


def first_comparison(demand: Demand) -> Comparison:
    """One to start from."""
    return Comparison(demand.name, None, True, _FIRST_LIMITS[demand.unit], _WRITTEN_IN.get(demand.unit, ""))


def with_limit(part: Comparison, demand: Demand, shown: float, size: float) -> Comparison:
    """The comparison with a limit that was typed in a unit of this size."""
    written_in = _WRITTEN_IN.get(demand.unit, "")
    threshold = shown * size if written_in else float(f"{shown * size:.12g}")
    return replace(part, threshold=threshold, unit=written_in)


def _comparison_text(part: Comparison) -> str:
    place = "" if part.place is None else f"[{part.place + 1}]"
    return f"{part.demand}{place} {'>' if part.above else '<'} {_limit_text(part)}"


def _limit_text(part: Comparison) -> str:
    """With the fewest figures that give the same number again."""
    size = _SIZES[part.unit]
    for digits in range(1, _DIGITS_OF_A_FLOAT + 1):
        number = float(f"{part.threshold / size:.{digits}g}")
        if number * size == part.threshold:
            return repr(number).removesuffix(".0") + (" g" if part.unit == "g" else part.unit)
    return repr(part.threshold)


_ANYWHERE = "Anywhere"
_SENSES = {"above": True, "below": False}
_ALONE = "only"
_JOINTS = [_ALONE, "or", "and"]
_LIMIT = Number(0, 1e6)
_WRAP = {"flex-wrap": "wrap", "row-gap": "4px"}


def _demands_of(study: Study) -> Sequence[Demand]:
    """There are none if the structure cannot be built. The page says why in a banner."""
    try:
        return Run(study).whole_chain.demands
    except InputError:
        return ()


def damage_sheet(study: Study, units: Units) -> Sheet:
    """The condition is in words here, and is edited beside the table."""
    sheet = rows_sheet(study, "damage", "Damage states", structure_model(study.structure).starter_damage, units)
    demands = _demands_of(study)
    condition = sheet.columns.index("Condition")
    for cells, state in zip(sheet.rows, study.damage, strict=True):
        is_known = fits(state.when, demands)
        cells[condition] = condition_text(state.when, demands, units) if is_known else "Not of this structure"
    return replace(sheet, fixed=(condition,))


def _menu(css_class: str, share: int, options: Sequence[str] = ()) -> pn.widgets.Select:
    styles = {"flex": f"{share} 1 0", "min-width": "0"}
    return styled(
        pn.widgets.Select,
        options=list(options),
        sizing_mode="stretch_width",
        styles=styles,
        css_classes=[css_class, "tight"],
    )


class ClauseMenus(SessionView):
    """One comparison: its demand, place, sense and limit. `on_edit` is given the comparison that the user makes."""

    def __init__(self, session: Session, number: int, on_edit: Callable[[Comparison], None]) -> None:
        super().__init__(session=session)
        self._on_edit = on_edit
        self._demands: dict[str, Demand] = {}
        demand_menu = _menu("demand", 7)
        place_menu = _menu("place", 5)
        sense_menu = _menu("sense", 4, list(_SENSES))
        limit_box = styled(pn.widgets.TextInput, width=84, css_classes=["inline", "limit"])
        self._set_demand = when_edited(demand_menu, self._demand_chosen)
        self._set_place = when_edited(place_menu, self._place_chosen)
        self._set_sense = when_edited(sense_menu, self._sense_chosen)
        self._set_limit = when_edited(limit_box, self._limit_typed)
        self.panel = row(demand_menu, place_menu, sense_menu, limit_box, gap=4, css_classes=[f"clause-{number}"])

    def show(self, part: Comparison, demands: Sequence[Demand]) -> None:
        units = self.session.units
        self._part = part
        self._demands = {demand_name(demand): demand for demand in demands}
        self._demand = next(demand for demand in demands if demand.name == part.demand)
        self._unit = units.unit(demand_quantity(self._demand))
        self._places = place_names(self._demand, units)
        self._set_demand(options=list(self._demands), value=demand_name(self._demand))
        place = _ANYWHERE if part.place is None else self._places[part.place]
        self._set_place(options=[_ANYWHERE, *self._places], value=place)
        self._set_sense(value="above" if part.above else "below")
        self._set_limit(label=self._unit.symbol, value=number_text(part.threshold, self._unit.size))

    def _demand_chosen(self, title: str) -> None:
        demand = self._demands[title]
        # The limit stays if it still means something.
        part = self._part if demand.unit == self._demand.unit else first_comparison(demand)
        self._on_edit(replace(part, demand=demand.name, place=None, above=self._part.above))

    def _place_chosen(self, title: str) -> None:
        self._on_edit(replace(self._part, place=None if title == _ANYWHERE else self._places.index(title)))

    def _sense_chosen(self, title: str) -> None:
        self._on_edit(replace(self._part, above=_SENSES[title]))

    def _limit_typed(self, text: str) -> None:
        text = text.strip().removesuffix(self._unit.symbol).strip()
        if text == number_text(self._part.threshold, self._unit.size):
            self.session.error = ""
            return
        try:
            shown = _LIMIT.clean_at("Limit", parse_value(text or "''"))
        except InputError as error:
            self.session.refuse(error)
        else:
            self._on_edit(with_limit(self._part, self._demand, abs(shown), self._unit.size))  # -0 has no text form


class DamageEditor(SessionView):
    """Choosing a row of the table, or a state in the menu, brings its condition into the menus."""

    chosen = param.Integer(0, doc="The index of the state whose condition is being edited.")

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self._clauses: Clauses | None = None
        self._demands: Sequence[Demand] = ()
        self.table = TableEditor(session, RISK, "damage", damage_sheet, {"flex": "1 1 380px", "min-width": "0"}, True)
        self.table.table.param.watch(self._row_selected, "selection")
        state_menu = styled(
            pn.widgets.Select, label="Condition of", sizing_mode="stretch_width", css_classes=["inline", "state"]
        )
        self._set_state = when_edited(state_menu, lambda index: self.param.update(chosen=index))
        self.menus = [
            ClauseMenus(session, index + 1, partial(self._part_edited, index)) for index in range(MAX_CLAUSES)
        ]
        joint_menu = styled(pn.widgets.Select, options=_JOINTS, width=66, css_classes=["joint", "tight"])
        self._set_joint = when_edited(joint_menu, self._joint_chosen)
        self._first_line = row(self.menus[0].panel, joint_menu, gap=4)
        self._too_long = html('<p class="muted">The menus cannot show this condition. Edit its text.</p>')
        text_box = styled(
            pn.widgets.TextInput,
            label="As text",
            description="Any number of comparisons, joined by and, or and brackets.",
            sizing_mode="stretch_width",
            css_classes=["inline", "text-form"],
        )
        self._set_text = when_edited(text_box, self._write)
        self._builder = column(
            state_menu,
            self._first_line,
            self.menus[1].panel,
            self._too_long,
            text_box,
            styles={"flex": "1 1 470px", "gap": "4px", "min-width": "0"},
            css_classes=["condition"],
        )
        styles = CARD | _WRAP | {"padding": "6px 8px", "box-sizing": "border-box", "align-items": "start"}
        self.panel = row(self.table.panel, self._builder, gap=16, styles=styles | {"flex": "none"})
        self._redraw()

    @property
    def _index(self) -> int:
        """The chosen state may have been removed."""
        return min(self.chosen, len(self.session.study.damage) - 1)

    @param.depends("chosen", "session.study", "session.units", "session.tab", watch=True)
    def _redraw(self) -> None:
        if self.session.tab is not RISK:
            return
        states = self.session.study.damage
        self._builder.visible = bool(states)
        if not states:
            return
        when = states[self._index].when
        self._demands = _demands_of(self.session.study)
        self._clauses = clauses_of(when, self._demands)
        parts = self._clauses.parts if self._clauses else ()
        options = {f"{index + 1}. {state.name}": index for index, state in enumerate(states)}
        self._set_state(options=options, value=self._index)
        self._set_text(value=when)
        for menus, part in zip(self.menus, parts, strict=False):
            menus.show(part, self._demands)
        if self._clauses and len(parts) > 1:
            self._set_joint(value="or" if self._clauses.either else "and")
        else:
            self._set_joint(value=_ALONE)
        self._first_line.visible = bool(parts)
        self.menus[1].panel.visible = len(parts) > 1
        self._too_long.visible = not parts

    def _row_selected(self, event: Any) -> None:
        if event.new:
            self.session.post(partial(self.param.update, chosen=event.new[0]))

    def _write(self, when: str) -> None:
        if when == self.session.study.damage[self._index].when:
            self.session.error = ""
        else:
            self.session.edits.change({f"damage[{self._index}].when": when})

    def _part_edited(self, index: int, part: Comparison) -> None:
        if self._clauses and index < len(self._clauses.parts):
            self._write(self._clauses.with_part(index, part).text())

    def _joint_chosen(self, joint: str) -> None:
        if self._clauses is None:
            return
        first, *others = self._clauses.parts
        if joint == _ALONE:
            others = []
        elif not others:
            another = next((demand for demand in self._demands if demand.name != first.demand), self._demands[0])
            others = [first_comparison(another)]
        self._write(Clauses((first, *others), either=joint == "or").text())


class RiskTab(Tab):
    """The editor stands below the table of risks, and does not wait for it."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(session, theme)
        self.damage_editor = DamageEditor(session)
        self.panel.append(self.damage_editor.panel)
