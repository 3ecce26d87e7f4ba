"""The logic tree, drawn as a tree: one for each source that has branches, and one for the ground motion."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from riskdash.analysis.pipeline.motion_tree import branched_inputs
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import INK, Chart, Note, Page, Series, ViewSettings, colour
from riskdash.charts.sensitivity.measures import value_text
from riskdash.display.numbers import exact
from riskdash.display.units import Units
from riskdash.inputs import branches_of
from riskdash.inputs.paths import value_at
from riskdash.sources.models import TreePart, sources_of
from riskdash.study import Study, applies, spec_at

NO_BRANCHES = (
    "This study has no branches, so its logic tree is a single path. To give an input branches, type its values with "
    "their weights, such as 3 (0.3), 5 (0.4), 8 (0.3) for the stress drop."
)
# The drawing is laid out in characters across, and in lines of text down.
_FORK = 3.0  # the width in which a node's branches spread
_GAP = 1.0
_TEXT_MARGIN = 2.5
_LONGEST_LINE = 18  # of a heading or a model's title, which is wrapped to save width
_ROW_GAP = 0.5
_MAX_LINES = 32  # a taller tree goes on in another chart
_MIN_LINES = 9
_LINES_IN_A_SMALL_CARD = 12
_MIN_WIDTH = 100
_LONGEST_NAME = 30


@dataclass(frozen=True)
class _Node:
    heading: str
    branches: tuple[str, ...]  # each with its weight

    @property
    def lines(self) -> int:
        return len(self.branches) * max(len(text.splitlines()) for text in self.branches)


@dataclass(frozen=True)
class _Row:
    """One segment, and the nodes that are its own."""

    alternative: str
    is_first: bool  # of its alternative
    segment: str
    nodes: Mapping[str, _Node]  # by heading

    @property
    def lines(self) -> float:
        return max((node.lines for node in self.nodes.values()), default=1) + _ROW_GAP


@dataclass(frozen=True)
class Tree:
    """The nodes that hold on a whole source, and then the segments of its alternatives."""

    key: str
    name: str
    shared: Sequence[_Node]
    rows: Sequence[_Row] = ()


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _wrapped(text: str) -> str:
    return textwrap.fill(text, _LONGEST_LINE, break_on_hyphens=False)


def _nodes(study: Study, paths: Mapping[str, Any], units: Units) -> dict[str, _Node]:
    """The node of each of these inputs that has branches and is used, by its heading."""
    nodes = {}
    for path, value in paths.items():
        branches = branches_of(value)
        if len(branches) > 1 and applies(study, path):
            texts = tuple(f"{value_text(study, path, option, units)} ({exact(weight)})" for option, weight in branches)
            heading = _wrapped(spec_at(path).label)
            nodes[heading] = _Node(heading, tuple(map(_wrapped, texts)))
    return nodes


def _source_tree(study: Study, path: str, parts: Sequence[TreePart], units: Units) -> Tree:
    parts = [part for part in parts if part.weight > 0]
    given = [{f"{path}.{own}": part.values[key] for key, own in part.paths.items()} for part in parts]
    shared = {key: value for key, value in given[0].items() if all(key in other for other in given)}
    rows = []
    if len(parts) > 1:
        fault = value_at(study, path)
        places = [
            (option, at) for option in fault.segmentation if option.weight > 0 for at in range(len(option.segments))
        ]
        for (option, at), values in zip(places, given, strict=True):
            own = {key: value for key, value in values.items() if key not in shared}
            alternative = f"{_short(option.name)} ({exact(option.weight)})"
            rows.append(_Row(alternative, at == 0, _short(option.segments[at].name), _nodes(study, own, units)))
    return Tree(path, parts[0].source, list(_nodes(study, shared, units).values()), rows)


def trees_of(study: Study, units: Units) -> list[Tree]:
    """The trees that have any branches."""
    trees = []
    for path, source in sources_of(study).items():
        parts = source.tree_parts()
        if parts and all(part.paths for part in parts):
            trees.append(_source_tree(study, path, parts, units))
    motion = {f"motion.{key}": value for key, value in branched_inputs(study.motion).items()}
    trees.append(Tree("motion", "Ground motion", list(_nodes(study, motion, units).values())))
    return [
        tree
        for tree in trees
        if tree.shared or any(row.nodes for row in tree.rows) or sum(row.is_first for row in tree.rows) > 1
    ]


@dataclass
class _Sketch:
    """Lines and words as they are laid out, from left to right."""

    lines: list[Series] = field(default_factory=list)
    forks: list[tuple[float, float]] = field(default_factory=list)
    words: list[tuple[tuple[float, float], str]] = field(default_factory=list)

    def line(self, *points: tuple[float, float], kind: str = "faint") -> None:
        self.lines.append(Series.through("", points, colour(0), kind, legend=False))

    def fork(self, x: float, y: float, heights: Sequence[float], texts: Sequence[str], kind: str = "faint") -> None:
        for height, text in zip(heights, texts, strict=True):
            self.line((x, y), (x + _FORK, height), kind=kind)
            self.words.append(((x + _FORK, height), text))

    def node(self, x: float, y: float, width: float, node: _Node, goes_on: bool) -> None:
        """Its branches spread about a height. If the tree goes on, they join again, since each goes on alike."""
        count = len(node.branches)
        pitch = node.lines / count
        heights = [y + pitch * ((count - 1) / 2 - index) for index in range(count)]
        self.forks.append((x, y))
        self.fork(x, y, heights, node.branches)
        if goes_on:
            for height in heights:
                self.line((x + width - _FORK, height), (x + width - _GAP, y), (x + width, y))


def _width(heading: str, texts: Sequence[str]) -> float:
    longest_text = max(len(line) for text in texts for line in text.splitlines() or [""])
    return max(longest_text + 2 * _FORK, *map(len, heading.splitlines())) + _TEXT_MARGIN


def _draw_rows(sketch: _Sketch, rows: Sequence[_Row], x: float, top: float) -> float:
    """The alternatives, their segments and the segments' nodes. Gives the right edge."""
    heights = []
    y = sum(row.lines for row in rows) / 2
    for row in rows:
        heights.append(y - row.lines / 2)
        y -= row.lines
    starts = [index for index, row in enumerate(rows) if row.is_first or index == 0]
    groups = [slice(start, end) for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)]
    middles = [(heights[group][0] + heights[group][-1]) / 2 for group in groups]
    names = [rows[start].alternative for start in starts]
    sketch.words.append(((x, top), "Segmentation"))
    sketch.forks.append((x, 0))
    sketch.fork(x, 0, middles, names)
    x += _width("Segmentation", names) - _FORK

    sketch.words.append(((x + _FORK, top), "Segment"))
    for group, middle in zip(groups, middles, strict=True):
        sketch.fork(x, middle, heights[group], [row.segment for row in rows[group]], kind="dashed")
    x += _width("Segment", [row.segment for row in rows]) - _FORK + _GAP

    headings = list(dict.fromkeys(heading for row in rows for heading in row.nodes))
    for column, heading in enumerate(headings):
        width = _width(heading, [text for row in rows if heading in row.nodes for text in row.nodes[heading].branches])
        sketch.words.append(((x, top), heading))
        for row, height in zip(rows, heights, strict=True):
            goes_on = any(later in row.nodes for later in headings[column + 1 :])
            if heading in row.nodes:
                sketch.node(x, height, width, row.nodes[heading], goes_on)
            elif goes_on:
                sketch.line((x, height), (x + width, height))
        x += width
    return x


def _chart(tree: Tree, rows: Sequence[_Row], key: str, title: str) -> Chart:
    lines = max([sum(row.lines for row in rows), *(node.lines for node in tree.shared)])
    top = lines / 2 + 1
    sketch = _Sketch()
    x = 0.0
    for index, node in enumerate(tree.shared, 1):
        width = _width(node.heading, node.branches)
        sketch.words.append(((x, top), node.heading))
        sketch.node(x, 0, width, node, goes_on=bool(rows) or index < len(tree.shared))
        x += width
    reading = "Weights are in brackets. A path takes one branch at each dot."
    if rows:
        x = _draw_rows(sketch, rows, x, top)
        reading += " Segments joined by dashed lines all act, and each takes its own branch at every other node."
    series = [
        *sketch.lines,
        Series.through("", sketch.forks, colour(0), "points", legend=False),
        Series.labels([point for point, _ in sketch.words], [text for _, text in sketch.words], "center_left", INK),
    ]
    spare_width = max(_MIN_WIDTH - x, 0) / 2 + _GAP
    half_height = max(lines, _MIN_LINES) / 2
    return Chart(
        key,
        title,
        "",
        "",
        reading,
        series,
        x_limits=(-spare_width, x + spare_width),
        y_limits=(-half_height, half_height + 2.5),
        has_x_axis=False,
        has_y_axis=False,
        size="large" if lines > _LINES_IN_A_SMALL_CARD else "whole",
    )


def tree_charts(tree: Tree) -> list[Chart]:
    """One chart, or several where the tree is too tall to read in one."""
    sheets: list[list[_Row]] = [[]]
    for row in tree.rows:
        if sheets[-1] and sum(other.lines for other in sheets[-1]) + row.lines > _MAX_LINES:
            sheets.append([])
        sheets[-1].append(row)
    key = "tree-" + tree.key.replace("[", "-").removesuffix("]")
    title = f"Logic tree: {tree.name}"
    if len(sheets) == 1:
        return [_chart(tree, sheets[0], key, title)]
    return [
        _chart(tree, rows, f"{key}-{number}", f"{title}, part {number} of {len(sheets)}")
        for number, rows in enumerate(sheets, 1)
    ]


def tree_pages(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """The tree that the viewer chooses."""
    trees = trees_of(run.study, settings.units)
    if not trees:
        yield Page([Note("no-branches", NO_BRANCHES)])
        return
    options = {f"{number}. {tree.name}": tree for number, tree in enumerate(trees, 1)}
    yield Page(tree_charts(settings.choice("tree", "Tree of", options)))
