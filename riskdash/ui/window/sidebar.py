"""The inputs, in groups: the few that matter first, and the rest folded away."""

from dataclasses import dataclass
from typing import Any

import panel as pn
import param

from riskdash.charts.tabs import CODE_CHECK, COLLAPSE, LOSS, View
from riskdash.inputs import Nested, Section, branches_of, specs_of
from riskdash.inputs.paths import value_at
from riskdash.lessons import LESSONS
from riskdash.motions.model import MOTION_MODELS
from riskdash.risk.design_spectra import DESIGN_STANDARDS
from riskdash.study import Study, applies
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.controls import Control, control_for
from riskdash.ui.widgets.parts import CARD, SessionView, column, html, set_children, styled, when_edited
from riskdash.ui.window.site_card import SiteCard

# In a path below, this stands for the source that is being edited.
SOURCE = "{source}"


@dataclass(frozen=True)
class Group:
    title: str
    sections: tuple[str, ...]  # the tables whose inputs it offers
    tab: View | None = None  # the only tab that shows it


# These are offered only while a model reads them.
_SITE_CLASSES = ("site.site_class", "site.design_group")
GROUPS = (
    Group("Collapse range", ("collapse",), COLLAPSE),
    Group("Design code", ("code",), CODE_CHECK),
    Group("Loss", ("loss",), LOSS),
    Group("Building", ("building",)),
    Group("Faults and site", (SOURCE, "site", "ruptures")),
    Group("Ground motion", ("motion", "focus")),
    Group("Structure", ("structure",)),
    Group("Chaos and solver", ("solver", "chaos", "seed")),
)


def _input_paths(study: Study, path: str, places: tuple[int | None, ...] = ()) -> dict[str, tuple[Any, ...]]:
    """The inputs at and under a path that fit in a box, each with the prominence of its tables and its own."""
    section = value_at(study, path)
    if not isinstance(section, Section):
        return {path: (None,)}
    paths: dict[str, tuple[Any, ...]] = {}
    for key, spec in specs_of(section).items():
        if isinstance(spec.rule, Nested):
            paths |= _input_paths(study, f"{path}.{key}", (*places, spec.prominence))
        elif spec.fits_in_a_box:
            paths[f"{path}.{key}"] = (*places, spec.prominence)
    return paths


class GroupCard(SessionView):
    """One group's controls."""

    group = param.ClassSelector(class_=Group, constant=True)
    unfolded = param.Boolean(doc="Whether the inputs below the fold are shown.")

    def __init__(self, session: Session, group: Group) -> None:
        super().__init__(session=session, group=group)
        self.controls: dict[str, Control] = {}
        self._heading = html(f"<h2>{group.title}</h2>")
        fold_class = "more-" + group.title.split()[0].lower()
        self._fold = styled(pn.widgets.Toggle, label="More…", css_classes=["fold", fold_class])
        self._set_fold = when_edited(self._fold, lambda unfolded: self.param.update(unfolded=unfolded))
        if SOURCE in group.sections:
            self._source_menu = styled(pn.widgets.Select, sizing_mode="stretch_width", css_classes=["pick-source"])
            self._set_source_menu = when_edited(self._source_menu, lambda path: session.param.update(source=path))
        self.panel = column(styles=CARD | {"padding": "6px 8px", "gap": "4px", "flex": "none", "position": "relative"})
        self._redraw()

    @property
    def is_offered(self) -> bool:
        return self.group.tab in (None, self.session.tab)

    @property
    def has_lesson_control(self) -> bool:
        """Whether the open lesson's input is in one of this group's tables."""
        table, _, _ = self._lesson_path().partition(".")
        return table in self.group.sections

    @param.depends(
        "unfolded", "session.study", "session.units", "session.source", "session.tab", "session.lesson", watch=True
    )
    def _redraw(self) -> None:
        if not self.is_offered:
            return
        session = self.session
        offered = self._offered_paths()
        above_fold = self._paths_above_fold(offered)
        below_fold = []
        if self.unfolded:
            below_fold = [path for path in offered if path not in above_fold and applies(session.study, path)]

        self.controls = {
            path: self.controls.get(path) or control_for(session, path) for path in above_fold + below_fold
        }
        for path, control in self.controls.items():
            control.follow_study()
            control.highlighted = path == self._lesson_path()
        self._set_fold(value=self.unfolded, label="Less" if self.unfolded else "More…")

        children = [self._heading, self._fold]
        if SOURCE in self.group.sections and session.sources():
            self._set_source_menu(options=session.sources(), value=session.chosen_source())
            children.append(self._source_menu)
        children += [self.controls[path].panel for path in above_fold]
        children += [self.controls[path].panel for path in below_fold]
        set_children(self.panel, children)

    def _offered_paths(self) -> dict[str, tuple[Any, ...]]:
        paths: dict[str, tuple[Any, ...]] = {}
        for section in self.group.sections:
            table = self.session.chosen_source() if section == SOURCE else section
            if table:
                paths |= _input_paths(self.session.study, table)
        return {path: places for path, places in paths.items() if path not in _SITE_CLASSES}

    def _paths_above_fold(self, offered: dict[str, tuple[Any, ...]]) -> list[str]:
        study = self.session.study
        prominent = [path for path, places in offered.items() if None not in places and applies(study, path)]
        paths = sorted(prominent, key=offered.__getitem__)
        if "site" in self.group.sections:
            read = self._site_paths_read()
            site_classes = [path for path in _SITE_CLASSES if path in read]
            paths += site_classes or ["site.vs30_m_s"]
        lesson_path = self._lesson_path()
        if lesson_path in offered and lesson_path not in paths and applies(study, lesson_path):
            paths.append(lesson_path)
        return paths

    def _site_paths_read(self) -> set[str]:
        """The site's inputs that the ground-motion models read, and on its own tab the design standard."""
        study = self.session.study
        keys = {key for name, _ in branches_of(study.motion.model) for key in MOTION_MODELS[name].site_inputs}
        if self.session.tab is CODE_CHECK:
            keys.update(DESIGN_STANDARDS[study.code.standard].site_inputs)
        return {f"site.{key}" for key in keys}

    def _lesson_path(self) -> str:
        return LESSONS[self.session.lesson].control if self.session.lesson else ""


class Sidebar(SessionView):
    """The site, and the groups that the open tab offers."""

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self.site_card = SiteCard(session)
        self.cards = [GroupCard(session, group) for group in GROUPS]
        styles = {"gap": "6px", "overflow-y": "auto", "overflow-x": "hidden", "flex": "none"}
        size = {"width": "var(--rd-sidebar-width)", "height": "var(--rd-sidebar-height)", "align-self": "stretch"}
        self.panel = column(
            width=310,
            sizing_mode="stretch_height",
            styles=styles | size,
            css_classes=["inputs"],
            # A Column keeps a hidden button, which would add a gap between two cards once they are reordered.
            stylesheets=[".scroll-button { display: none; }"],
        )
        self._redraw()

    @param.depends("session.tab", "session.lesson", watch=True)
    def _redraw(self) -> None:
        offered = [card for card in self.cards if card.is_offered]
        # A lesson's group comes first, so that its control is seen without scrolling in a small window.
        offered.sort(key=lambda card: not card.has_lesson_control)
        set_children(self.panel, [self.site_card.panel, *(card.panel for card in offered)])
