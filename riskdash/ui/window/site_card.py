"""The top of the sidebar: where the site is, and which source model gives its earthquakes."""

from typing import Any

import panel as pn
import param

from riskdash.geography import coordinates_text, find_town, nearest_town, parse_coordinates, towns_named
from riskdash.sources.geometry import FlatMap, site_point
from riskdash.sources.inputs import Site
from riskdash.sources.installed.catalogue import CATALOGUE, title_of
from riskdash.sources.installed.store import installed_names
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.ui.editors.map_editor import DEGREE_DECIMALS, outline_path
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import CARD, SessionView, column, styled, when_edited

_MAX_ALTERNATIVES = 3
# A namesake with less than this share of the town's people is not worth a note.
_MIN_SHARE_OF_PEOPLE = 0.01
_NO_MODEL = "None"
_SITE_HELP = (
    "A town, such as Seattle or Portland, OR. Or a latitude and a longitude, such as 47.6, -122.3. "
    "You can also click the map under Sources."
)
_MODEL_HELP = "A national or regional model of the earthquake sources. They join the study's own faults and areas."


def site_text(site: Site) -> str:
    """The town that the site was set to, or else its coordinates."""
    if site.is_local:
        return ""
    town = nearest_town(site.lon, site.lat)
    return str(town) if (town.lon, town.lat) == (site.lon, site.lat) else coordinates_text(site.lon, site.lat)


def _located(text: str) -> tuple[tuple[float, float], list[str]]:
    """The lon and the lat that a text means, and a note if it could mean other towns."""
    if point := parse_coordinates(text):
        return point, []
    town = find_town(text)
    namesakes = [other for other in towns_named(text) if other.population >= _MIN_SHARE_OF_PEOPLE * town.population]
    others = list(dict.fromkeys(str(other) for other in namesakes if str(other) != str(town)))
    note = f"The site is now {town}. For another, type it in full: {'; '.join(others[:_MAX_ALTERNATIVES])}."
    return (town.lon, town.lat), [note] if others else []


def _onto_the_globe(study: Study, point: tuple[float, float]) -> dict[str, Any]:
    """The changes that take a study off its local map. Its sources keep their places around the site."""
    changes: dict[str, Any] = {"site.x_km": None, "site.y_km": None}
    for key in ("faults", "areas"):
        for index, source in enumerate(getattr(study, key)):
            points_km = FlatMap(None).to_km(source.trace if key == "faults" else source.polygon)
            points = FlatMap(point).from_km(points_km - site_point(study.site))
            changes[outline_path(f"{key}[{index}]")] = points.round(DEGREE_DECIMALS).tolist()
    return changes


def model_changes(name: str) -> dict[str, Any]:
    """One model's scaled faults mean nothing to another."""
    return {"source_model.name": name, "source_model.faults": []}


class SiteCard(SessionView):
    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        box = styled(
            pn.widgets.TextInput,
            label="Site",
            placeholder="Town, or latitude and longitude",
            description=_SITE_HELP,
            sizing_mode="stretch_width",
            css_classes=["inline", "site-box"],
        )
        menu = styled(
            pn.widgets.Select,
            label="Source model",
            description=_MODEL_HELP,
            sizing_mode="stretch_width",
            css_classes=["inline", "model-menu"],
        )
        self._set_box = when_edited(box, self._typed)
        self._set_menu = when_edited(menu, self._chosen)
        self.panel = column(box, menu, styles=CARD | {"padding": "6px 8px", "gap": "4px", "flex": "none"})
        self._redraw()

    @param.depends("session.study", watch=True)
    def _redraw(self) -> None:
        study = self.session.study
        names = filter(None, [*installed_names(), *CATALOGUE, study.source_model.name])
        options = {_NO_MODEL: ""} | {title_of(name): name for name in names}
        self._set_box(value=site_text(study.site))
        self._set_menu(options=options, value=study.source_model.name)

    def _typed(self, text: str) -> None:
        session = self.session
        study = session.study
        if not text.strip() or text == site_text(study.site):
            session.error = ""
            self._redraw()
            return
        try:
            point, notes = _located(text)
        except InputError as error:
            session.refuse(error)  # the text stays in the box, to be mended
            return
        changes: dict[str, Any] = {"site.lon": point[0], "site.lat": point[1]}
        if study.site.is_local:
            changes |= _onto_the_globe(study, point)
            notes.append("The study was on a local map in km. Its sources have moved with the site.")
        if session.edits.change(changes):
            session.notes = notes

    def _chosen(self, name: str) -> None:
        if name and self.session.study.site.is_local:
            self.session.refuse(InputError("", "A source model needs a real place. First type a town in the Site box."))
        elif self.session.edits.change(model_changes(name)):
            return
        self._redraw()
