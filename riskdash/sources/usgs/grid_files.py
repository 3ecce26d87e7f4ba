"""The files of gridded seismicity. Those whose ruptures are alike are summed into one grid."""

import io
import math
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

import numpy as np

from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.installed_model import Arrays
from riskdash.sources.magnitudes.laws import gutenberg_richter, kagan_taper
from riskdash.sources.usgs import documents
from riskdash.sources.usgs.distributions import bin_centres
from riskdash.sources.usgs.documents import Attributes, checked, child, children, number, numbers, text
from riskdash.sources.usgs.layout import Layout
from riskdash.sources.usgs.names import INTRASLAB, grid_name
from riskdash.support.arrays import Floats
from riskdash.support.errors import shown

if TYPE_CHECKING:
    import pandas as pd

_SCALINGS = ("NSHM_POINT_WC94_LENGTH", "NSHM_SUB_GEOMAT_LENGTH")
_DEPTHS_BELOW_MAGNITUDE = re.compile(r"([^\[\];:\s]+)\s*::\s*\[([^\]]*)\]")
_SHAPE_KEYS = ("type", "b", "mMin", "mMax", "dMag", "cMag", "mags", "weight")
_DECIMALS = 5  # of a degree and of a magnitude, within which two are the same


@dataclass(frozen=True)
class _Properties:
    """What a grid's ruptures are like."""

    name: str
    mechanism_shares: tuple[float, ...]
    tops: tuple[tuple[float, float, float, float], ...]  # from and below a magnitude: a depth, and its weight
    bottom_km: float
    strike_deg: float | None
    has_subduction_lengths: bool


@dataclass(frozen=True)
class _Nodes:
    """Nodes whose rates are `scale` times `rates`, which has one row for them all or one for each."""

    points: Floats
    magnitudes: Floats
    scale: Floats
    rates: Floats


def read_grids(layout: Layout, paths: list[str], is_slab: bool) -> list[Arrays]:
    """The arrays of each `Grid`."""
    alike: dict[_Properties, list[_Nodes]] = {}
    for path in paths:
        with documents.reading(layout.files, path) as content:
            root = documents.parsed(content, "GridSourceSet")
            name = INTRASLAB if is_slab else grid_name(root.get("name", ""))
            weight = number(root.attrib, "weight")
            defaults = documents.default_distributions(root)
            properties = _properties(root, name)
            table_name = child(root, "Nodes").get("path")
            if table_name is None:
                found = _nodes(_listed(root), defaults, weight)
        if table_name is not None:
            with documents.reading(layout.files, f"{path.rpartition('/')[0]}/sources/{table_name}") as content:
                found = _nodes(_tabulated(content), defaults, weight)
        alike.setdefault(properties, []).extend(found)
    return [_summed(properties, parts) for properties, parts in alike.items()]


def _pairs(listed: str) -> list[tuple[str, float]]:
    """From text such as '[NORMAL:0.5, REVERSE:0.5]'."""
    pairs = [pair.partition(":") for pair in listed.strip("[] ").split(",")]
    return [(key.strip(), number({"weight": weight}, "weight")) for key, _, weight in pairs]


def _properties(root: Element, name: str) -> _Properties:
    attributes = dict(child(root, "Settings/SourceProperties").attrib)
    # Where nodes have mechanisms of their own, the USGS's program applies the first node's to them all.
    for node in root.findall("Nodes/Node[@focalMechMap]")[:1]:
        attributes["focalMechMap"] = node.attrib["focalMechMap"]
    shares = {key.lower(): share for key, share in _pairs(text(attributes, "focalMechMap"))}
    if not set(shares) <= set(MECHANISMS):
        raise ValueError(f"its focalMechMap has an unknown mechanism: {shown(attributes['focalMechMap'])}")
    scaling = text(attributes, "ruptureScaling")
    if scaling not in _SCALINGS:
        raise ValueError(f"its ruptureScaling is {shown(scaling)}, and only {' and '.join(_SCALINGS)} are known here")

    bottom_km = number(attributes, "maxDepth")
    tops = []
    least = 0.0
    for below, depths in _DEPTHS_BELOW_MAGNITUDE.findall(text(attributes, "magDepthMap")):
        tops += [(least, float(below), float(depth), weight) for depth, weight in _pairs(depths)]
        least = float(below)
    if not tops or not all(0 <= top_km < bottom_km for _, _, top_km, _ in tops):
        raise ValueError("its magDepthMap must give depths from 0 to less than maxDepth")
    strike_deg = None if text(attributes, "strike") == "NaN" else number(attributes, "strike")
    mechanism_shares = tuple(shares.get(mechanism, 0.0) for mechanism in MECHANISMS)
    return _Properties(name, mechanism_shares, tuple(tops), bottom_km, strike_deg, scaling == _SCALINGS[1])


def _listed(root: Element) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and needed only to install

    nodes = children(root, "Nodes/Node")
    points = documents.points([(node.text or "").strip() for node in nodes])
    return pd.DataFrame([node.attrib for node in nodes]).assign(lon=points[:, 0], lat=points[:, 1])


def _tabulated(content: bytes) -> "pd.DataFrame":
    import pandas as pd

    table = pd.read_csv(io.BytesIO(content), low_memory=False, index_col=False)
    if not content.endswith(b"\n") or table.empty or table.isna().any(axis=None):
        raise ValueError("it is cut short, or a row lacks a value")
    return table


def _nodes(table: "pd.DataFrame", defaults: dict[str, Attributes], weight: float) -> list[_Nodes]:
    """One set of nodes for each shape of distribution."""
    for key in ("lon", "lat", "type"):
        if key not in table:
            raise ValueError(f"its nodes have no '{key}'")
    points = np.column_stack([checked(table[key].to_numpy(float), key) for key in ("lon", "lat")])
    keys = [key for key in _SHAPE_KEYS if key in table]
    found = []
    for rows in table.groupby(keys, dropna=False, sort=False).indices.values():
        alike = table.iloc[rows]
        given = {str(key): str(value) for key, value in alike.iloc[0].dropna().items()}
        kind = text(given, "type")
        default = defaults.get(kind, {})
        attributes = {**default, **given}
        scale = np.full(len(rows), weight * number(attributes, "weight"))
        if kind == "INCR":
            magnitudes = numbers(attributes, "mags")
            rates = _listed_rates(_with_default(alike, "rates", default).tolist(), len(magnitudes))
        elif kind in ("GR", "GR_TAPER"):
            magnitudes, rates = _gutenberg_richter(attributes, default)
            a_values = checked(_with_default(alike, "a", default).to_numpy(float), "a")
            if a_values.min() < 0:
                raise ValueError(f"'a' cannot be {a_values.min():g}")
            scale *= a_values
        else:
            raise ValueError(f"a node's distribution must be GR, GR_TAPER or INCR, not {shown(kind)}")
        found.append(_Nodes(points[rows], magnitudes.round(_DECIMALS), scale, rates))
    return found


def _with_default(table: "pd.DataFrame", key: str, default: Attributes) -> "pd.Series":
    column = table.reindex(columns=[key])[key]
    return column.astype(object).where(column.notna(), text(default, key)) if column.hasnans else column


def _listed_rates(lists: list[str], count: int) -> Floats:
    if any(str(rates).count(",") + 1 != count for rates in lists):
        raise ValueError(f"each node must have {count} rates, one for each magnitude")
    return numbers({"rates": ",".join(str(rates).strip("[] ") for rates in lists)}, "rates").reshape(-1, count)


def _gutenberg_richter(attributes: Attributes, default: Attributes) -> tuple[Floats, Floats]:
    """The magnitudes, and their rates as one row for an `a` of 1."""
    least, step, b_value = (number(attributes, key) for key in ("mMin", "dMag", "b"))
    greatest = min(number(one, "mMax") for one in (attributes, {**attributes, **default}))
    magnitudes = bin_centres(least, greatest, step)
    rates = gutenberg_richter(magnitudes, b_value)
    if attributes["type"] == "GR_TAPER":
        rates *= kagan_taper(magnitudes - step / 2, magnitudes + step / 2, b_value, number(attributes, "cMag"))
    return magnitudes, rates[None, :]


def _summed(properties: _Properties, parts: list[_Nodes]) -> Arrays:
    points = np.concatenate([part.points for part in parts]).round(_DECIMALS)
    # As complex numbers, pairs sort far faster than rows do.
    _, first, node = np.unique(points[:, 0] + 1j * points[:, 1], return_index=True, return_inverse=True)
    magnitudes = np.unique(np.concatenate([part.magnitudes for part in parts]))
    rates = np.zeros((len(magnitudes), len(first)))
    start = 0
    for part in parts:
        nodes = node[start : start + len(part.points)]
        start += len(part.points)
        for column, row in enumerate(np.searchsorted(magnitudes, part.magnitudes)):
            np.add.at(rates[row], nodes, part.scale * part.rates[:, column])
    by_node = rates.T.astype(np.float32)
    has_rate = by_node.any(axis=1)
    return {
        "names": np.array([properties.name]),
        "points": points[first][has_rate],
        "magnitudes": magnitudes,
        "annual_rates": np.ascontiguousarray(by_node[has_rate]),
        "mechanism_shares": np.array(properties.mechanism_shares),
        "tops": np.array(properties.tops),
        "bottom_km": np.array(properties.bottom_km),
        "strike_deg": np.array(math.nan if properties.strike_deg is None else properties.strike_deg),
        "has_subduction_lengths": np.array(properties.has_subduction_lengths),
    }
