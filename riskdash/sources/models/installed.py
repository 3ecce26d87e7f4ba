"""A whole installed model, such as a national one, as one of a study's sources."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from riskdash.sources.geometry import Position
from riskdash.sources.inputs import Ruptures
from riskdash.sources.installed.store import Installation, installation
from riskdash.sources.models.source_model import ManyRuptures, SourceModel
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.support.errors import InputError, naming
from riskdash.support.remarks import Remark

_MAX_NAMES_OFFERED = 20


@dataclass(frozen=True)
class InstalledRuptures(ManyRuptures):
    """It names the model, which is too large for the cache and is kept in memory by the store."""

    installed: Installation
    activity: Mapping[str, float]

    def at(self, position: Position, settings: Ruptures) -> SiteRuptures:
        with naming("name"):
            model = self.installed.load()
        for index, name in enumerate(self.activity):
            if name not in model.fault_names:
                problem = f"the model has no fault '{name}'. {_hint(name, model.fault_names)}"
                raise InputError(f"faults[{index}].name", problem)
        return model.ruptures_at(*position.point, settings.max_distance_km, self.activity)


def _hint(name: str, known_names: Sequence[str]) -> str:
    """A model has too many names to list."""
    containing = [known for known in known_names if name.casefold() in known.casefold()]
    like = containing[:_MAX_NAMES_OFFERED] or difflib.get_close_matches(name, known_names)
    return f"It has: {'; '.join(like)}." if like else "Its scenarios show the names of those near the site."


@dataclass(frozen=True)
class InstalledSource(SourceModel):
    """Its own logic tree is folded into its mean rates."""

    name = "source_model"
    title = "Installed source model"
    citation = "The model's own"
    inputs = ("source_model",)

    rupture_set: InstalledRuptures

    @classmethod
    def in_study(cls, study: Any) -> dict[str, "InstalledSource"]:
        chosen = study.source_model
        if not chosen.name:
            return {}
        with naming("source_model.name"):
            installed = installation(chosen.name)
        return {"source_model": cls(InstalledRuptures(installed, {row.name: row.activity for row in chosen.faults}))}

    def build_ruptures(self, settings: Ruptures, is_local: bool) -> InstalledRuptures:
        return self.rupture_set

    def site_ruptures(self, position: Position, settings: Ruptures) -> SiteRuptures:
        return self.rupture_set.at(position, settings)

    def warnings_at(self, position: Position) -> list[Remark]:
        return self.rupture_set.installed.load().warnings_at(*position.point)
