"""The sources of one NRML file, with their tectonic regions and what their groups say of them."""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from riskdash.sources.openquake.elements import as_shares, attribute, to_numbers
from riskdash.support.errors import InputError, shown

LONGEST_NAME = 400
POINT_KINDS = ("pointSource", "multiPointSource")
FLOATING_KINDS = ("simpleFaultSource", "complexFaultSource", "kiteFaultSource")
NON_PARAMETRIC = "nonParametricSeismicSource"
_KINDS = (*POINT_KINDS, "areaSource", *FLOATING_KINDS, "characteristicFaultSource", NON_PARAMETRIC)
_PARTS_READ = re.compile(
    r".*(Geometry|MFD|Rupture)|kiteSurface|surface|magScaleRel|ruptAspectRatio|rake|nodalPlaneDist|hypoDepthDist"
)
# The first that matches counts, so "Non-Subduction Deep" is not subduction and "Stable Shallow Crust" is not active.
_REGION_SPELLINGS = (
    (r"non.?subduction.*deep|deep.*non.?subduction|vrancea", "deep"),
    (r"slab|benioff|subduction.*(intra|deep)", "subduction_slab"),
    (r"interface|megathrust|subduction.*inter|^subduction$", "subduction_interface"),
    (r"volcan", "volcanic"),
    (r"stable|craton|shield|^sc[rc]$", "stable_crust"),
    (r"deep", "deep"),
    (r"\bactive|^asc$|^shallow.?(default|crust)", "active_crust"),
)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class Entry:
    """One source of a model."""

    element: Element  # Its NRML, without namespaces.
    name: str
    place: str = ""  # Where it was given, for an error.
    stated_region: str = ""  # As the file spells it.
    region: str = "active_crust"  # One of REGIONS.
    weight: float = 1.0  # A factor on all its rates.
    doubts: tuple[str, ...] = ()  # Clauses on what is not honoured.
    refusal: str = ""  # Why riskdash cannot take a source like this one, if it cannot.


def region_of(stated: str) -> str:
    """One of REGIONS. A source that states none is in the active crust."""
    spelling = stated.strip().lower()
    if not spelling:
        return "active_crust"
    return next((region for pattern, region in _REGION_SPELLINGS if re.search(pattern, spelling)), "other")


def refusal_of(source: Element) -> str:
    return "" if source.tag in _KINDS else f"is a {source.tag}, which riskdash cannot read"


def _weights_in(group: Element, count: int) -> list[float]:
    """Of mutually exclusive sources, each has its share of the rate."""
    probability = attribute(group, "grp_probability", 0, 1) if "grp_probability" in group.attrib else 1.0
    if group.get("src_interdep") != "mutex" or "srcs_weights" not in group.attrib:
        return [probability] * count
    weights = to_numbers(group.get("srcs_weights"), "srcs_weights", 0, 1).tolist()
    if len(weights) != count:
        raise InputError("srcs_weights", f"has {len(weights):,} weights for {count:,} sources")
    return [probability * share for share in as_shares(weights, "srcs_weights")]


def _doubts(source: Element, group: Element) -> list[str]:
    doubts = [f"its {part.tag} is not used" for part in source if not _PARTS_READ.fullmatch(part.tag)]
    if "mutex" in (group.get("src_interdep"), group.get("rup_interdep")):
        doubts.append(
            "its group is mutually exclusive (mutex), but is read as independent, with any weights on its rates"
        )
    for holder in (source, group):
        if holder.get("tom", "PoissonTOM") != "PoissonTOM":
            doubts.append(f"its occurrence in time is Poisson's, and not {shown(holder.get('tom'))}")
    return doubts


def _entry(source: Element, group: Element, weight: float, number: int, file_name: str) -> Entry:
    label = _UNPRINTABLE.sub(" ", source.get("name") or source.get("id") or "").strip()
    name = label[:LONGEST_NAME] or f"Source {number}"
    stated = (source.get("tectonicRegion") or group.get("tectonicRegion") or "").strip()
    region = region_of(stated)
    doubts = _doubts(source, group)
    if region == "other":
        doubts.append(f"its tectonic region, {shown(stated)}, is not one that riskdash knows, and is taken as 'other'")
    refusal = refusal_of(source)
    if group.get("cluster", "").lower() in ("true", "1"):
        refusal = "is in a cluster group, which riskdash cannot read"
    return Entry(source, name, f"{file_name}, {name}", stated, region, weight, tuple(doubts), refusal)


def entries_of(root: Element, file_name: str, investigation_time: str | None = None) -> list[Entry]:
    """Every source of a source model, of whatever kind.

    Parameters
    ----------
    root : Element
        Without namespaces. Each non-parametric source in it is given its investigation time as an attribute.
    file_name : str
    investigation_time : str, optional
        The job's, in years, for a model that states none.
    """
    model = root.find("sourceModel")
    if model is None:
        raise InputError(file_name, "is not an NRML source model")
    years = model.get("investigation_time") or investigation_time
    entries: list[Entry] = []
    for group in [model, *model.iter("sourceGroup")]:
        sources = [element for element in group if element.tag != "sourceGroup"]
        try:
            weights = _weights_in(group, len(sources))
        except InputError as error:
            raise InputError(f"{file_name}, {error.field}", error.problem) from None
        for source, weight in zip(sources, weights, strict=True):
            entry = _entry(source, group, weight, len(entries) + 1, file_name)
            if source.tag == NON_PARAMETRIC:
                source.set("investigation_time", years or "1")
                if group.get("rup_interdep") == "mutex":
                    source.set("rup_interdep", "mutex")
                if not years:
                    doubt = "no investigation_time is stated, so its probabilities are taken to be for one year"
                    entry = replace(entry, doubts=(*entry.doubts, doubt))
            entries.append(entry)
    return entries
