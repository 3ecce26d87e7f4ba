"""The OpenQuake sources that a study holds itself."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from riskdash.sources.geometry import FlatMap, Position
from riskdash.sources.inputs import Ruptures
from riskdash.sources.installed_model import Arrays
from riskdash.sources.models.source_model import ManyRuptures, Outline, SourceModel
from riskdash.sources.openquake.documents import Entry, refusal_of
from riskdash.sources.openquake.elements import without_namespaces
from riskdash.sources.openquake.inputs import OpenQuakeSource
from riskdash.sources.openquake.model import OpenQuakeModel
from riskdash.sources.openquake.packing import Packer
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.support.errors import InputError
from riskdash.support.xml_text import parse_xml

# A point is drawn as a diamond, and no more than so many are drawn.
_DIAMOND_KM = 1.5 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
_MAX_OUTLINES = 500
_MAX_IN_LEGEND = 10


def packed(rows: list[OpenQuakeSource]) -> Arrays:
    """The tables of some of a study's rows. An error names the row."""
    packer = Packer()
    for index, row in enumerate(rows):
        try:
            source = without_namespaces(parse_xml(row.data, "the text"), "the text")
            region = row.region or "active_crust"
            packer.add(Entry(source, row.name, region=region, weight=row.activity, refusal=refusal_of(source)))
        except InputError as error:
            raise InputError(f"[{index}].data", str(error)) from None
    return packer.arrays()


@dataclass(frozen=True)
class OpenQuakeRuptures(ManyRuptures):
    arrays: Arrays

    def at(self, position: Position, settings: Ruptures) -> SiteRuptures:
        return OpenQuakeModel(self.arrays).ruptures_within(*position.point, settings.max_distance_km, {})


@dataclass(frozen=True)
class OpenQuakeSources(SourceModel):
    """They are taken together, so that hundreds of them still make only a few hundred scenarios."""

    name = "openquake_sources"
    title = "OpenQuake sources"
    citation = OpenQuakeModel.citation
    inputs = ("openquake_sources",)

    rows: list[OpenQuakeSource]

    @classmethod
    def in_study(cls, study: Any) -> dict[str, "OpenQuakeSources"]:
        return {"openquake_sources": cls(list(study.openquake_sources))} if study.openquake_sources else {}

    def build_ruptures(self, settings: Ruptures, is_local: bool) -> OpenQuakeRuptures:
        if is_local:
            raise InputError("", "need the site's longitude and latitude, and not a local map in km")
        return OpenQuakeRuptures(packed(self.rows))

    def site_ruptures(self, position: Position, settings: Ruptures) -> SiteRuptures:
        ruptures = self.ruptures(settings, position.is_local)
        assert isinstance(ruptures, OpenQuakeRuptures)
        return ruptures.at(position, settings)

    def outlines(self, flat: FlatMap) -> list[Outline]:
        try:
            ruptures = self.ruptures(Ruptures(), flat.origin is None)
        except InputError:  # the run reports it, and the map still shows the other sources
            return []
        assert isinstance(ruptures, OpenQuakeRuptures)
        shapes = OpenQuakeModel(ruptures.arrays).shapes()
        outlines = []
        named: set[str] = set()
        for name, points, top_edge in shapes[:: len(shapes) // _MAX_OUTLINES + 1]:
            in_legend = name not in named and len(named) < _MAX_IN_LEGEND
            named.add(name)
            points_km = flat.to_km(points.tolist())
            if top_edge is None:
                outline_km = points_km + _DIAMOND_KM if len(points) == 1 else points_km
                outlines.append(Outline(name, outline_km, is_filled=True, in_legend=in_legend))
            else:
                outlines.append(Outline(name, flat.to_km(top_edge.tolist()), in_legend=in_legend))
                outlines.append(Outline(f"{name}: surface projection", points_km, is_filled=True, in_legend=False))
        return outlines
