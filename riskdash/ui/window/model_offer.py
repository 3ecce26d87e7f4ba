"""A banner that offers a source model: one that the study names and lacks, or one for a site with no earthquakes."""

from contextlib import suppress
from functools import partial
from html import escape

import param

from riskdash.charts.core.maps import distances_in_reach_km, missing_model
from riskdash.geography import nearest_town
from riskdash.sources.installed.catalogue import CATALOGUE, title_of
from riskdash.sources.installed.fetching import add_model
from riskdash.sources.installed.store import installation, installed_names
from riskdash.study import Study
from riskdash.support.errors import InputError
from riskdash.ui.runtime.loopback import is_served_on_loopback
from riskdash.ui.runtime.side_tasks import SideTasks
from riskdash.ui.state.session import Session
from riskdash.ui.widgets.parts import SessionView, button, html, row
from riskdash.ui.window.site_card import model_changes

_OUT_OF_REACH = "None of this study's sources is within reach of the site."


def _is_out_of_reach(study: Study) -> bool:
    """Whether the study has faults or areas, and nothing that gives an earthquake at its site."""
    if study.site.is_local or study.source_model.name or study.scenarios or not (study.faults or study.areas):
        return False
    return not distances_in_reach_km(study)


def covering_model(study: Study) -> str:
    """The name of a model for the study's site, or no text. This loads the installed models that it has to ask."""
    lon, lat = (study.site.lon + 180) % 360 - 180, study.site.lat
    for name, listing in CATALOGUE.items():
        west, south, east, north = listing.bounds_deg
        if west <= lon <= east and south <= lat <= north and nearest_town(lon, lat).country == listing.country:
            return name
    for name in installed_names():
        with suppress(InputError):  # a damaged copy is not offered
            if name not in CATALOGUE:
                ruptures = installation(name).load().ruptures_at(lon, lat, study.ruptures.max_distance_km, {})
                if len(ruptures.table):
                    return name
    return ""


class ModelOffer(SessionView):
    """A download writes to the server's disk, so it is offered only where the viewer is on the server's machine."""

    def __init__(self, session: Session) -> None:
        super().__init__(session=session)
        self._may_download = is_served_on_loopback()
        self._search = SideTasks(session.post, session.refuse)
        self._download = SideTasks(session.post, session.refuse)
        self._download.param.watch(lambda _: self._redraw(), "busy")
        self._offered = ""
        self._downloading = ""
        self._text = html(styles={"min-width": "min(100%, 16em)", "flex": "1 1 0"})
        self._button = button("", self._pressed, align="start", css_classes=["suggested-fix"], styles={"flex": "none"})
        self.panel = row(self._text, self._button, styles={"flex": "none", "flex-wrap": "wrap"}, css_classes=["offer"])
        self._follow_study()

    @param.depends("session.study", watch=True)
    def _follow_study(self) -> None:
        study = self.session.study
        self._offered = study.source_model.name if missing_model(study) else ""
        if _is_out_of_reach(study):
            self._search.start(partial(covering_model, study), partial(self._found, study))
        self._redraw()

    def _found(self, study: Study, name: str) -> None:
        if study is self.session.study:
            self._offered = name
            self._redraw()

    def show_progress(self) -> None:
        if self._download.busy:
            self._redraw()

    def _redraw(self) -> None:
        text, action = self._text_and_action()
        self.panel.visible = bool(text)
        self._text.object = f'<div class="banner notice" role="status">{escape(text)}</div>' if text else ""
        self._button.param.update(label=action, visible=bool(action))

    def _text_and_action(self) -> tuple[str, str]:
        if self._download.busy:
            job = self._download.worker.job
            stage = job.stage if job and job.stage else "Connecting"
            share = f", {job.fraction:.0%}" if job and job.fraction else ""
            return f"Installing {title_of(self._downloading)}. {stage}{share}…", "Cancel the download"
        name = self._offered
        if not name:
            return "", ""
        study = self.session.study
        if name not in CATALOGUE and (problem := missing_model(study)):
            return f"This study needs a source model: {problem}", ""
        if study.source_model.name:
            text = f"This study needs the source model “{title_of(name)}”, which is not installed here."
        else:
            text = f"{_OUT_OF_REACH} The source model “{title_of(name)}” covers it."
            if name in installed_names():
                return text, "Use this model"
        if self._may_download:
            return text, "Download and install"
        return f"{text} To get it, run this on the server, and then reload: riskdash models add {name}", ""

    def _pressed(self) -> None:
        name = self._offered
        if self._download.busy:
            self._download.cancel()
        elif name in installed_names() and not self.session.study.source_model.name:
            self.session.edits.change(model_changes(name))
        elif name in CATALOGUE and self._may_download:
            self.session.error = ""
            self._downloading = name
            self._download.start(partial(add_model, name), lambda _: self._installed(name))

    def _installed(self, name: str) -> None:
        session = self.session
        if session.study.source_model.name == name:
            self._follow_study()
            session.drawing.refresh()
        elif self._offered == name:
            session.edits.change(model_changes(name))
        session.notes = [f"{title_of(name)} is installed."]
