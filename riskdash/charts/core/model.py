"""Charts, tables and notes, with no plotting library in them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.display.units import SI, Quantity, Units
from riskdash.support.arrays import Array
from riskdash.support.remarks import Message, Remark

T = TypeVar("T")
# Okabe and Ito's palette, which colour-blind readers can tell apart. INK follows the theme.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#8C6D31", "#7F7F7F")
INK = "ink"
GREY = "#8A8F98"
# A map's backdrop. The dark theme has its own colour for each.
SEA = "#D5E7F3"
LAND = "#FAF8F2"
BORDER = "#93A1AE"
GRATICULE = "#C3CCD4"
PLACE = "#39434F"
# Faults, from the largest share of the risk to the least. They differ in lightness, and in width too.
SHARE_COLOURS = ("#67105C", "#D63A2F", "#EDA02E", "#B9AFA1")
BACKDROP_KINDS = ("ground", "border", "trace", "town", "degrees", "key", "extent")
# How each kind of series is drawn on a screen. Widths and sizes are in px.
LINE_WIDTHS = {"line": 2.5, "dashed": 2, "faint": 1.2, "guide": 1}
DASHES = {"dashed": "dashed", "guide": "dotted"}
MARKER_SIZES = {"points": 9, "dots": 3}
FILL_ALPHAS = {"band": 0.2, "area": 0.2, "region": 0.4, "solid": 0.95}
BAR_HEIGHT = 0.34  # so that two bars fit side by side in one row


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


@dataclass(frozen=True)
class Series:
    """Some data of a chart, and how to draw it.

    Attributes
    ----------
    kind : str
        A line: line, dashed, faint or guide (thin and dotted). Markers: points or dots. A polygon: area, region
        (darker) or solid (it hides what was drawn before it). bars, from `other` to x; band, from `other` to y; or
        labels, with `texts` at the points.
        A map's backdrop has kinds of its own, in which NaN parts one shape from the next: ground (polygons), border
        and trace (lines; a trace is a fault, whose name is its one text), town and degrees (a label at a point), key
        (only an entry in the legend) and extent (two corners of the opening view).
    width : float
        Of a line in a backdrop, in px.
    anchor : str
        The side of each text that its point is at: "center", or such as "bottom_left" or "center_right".
    """

    label: str
    x: Any
    y: Any
    colour: str = PALETTE[0]
    kind: str = "line"
    other: Any = None
    legend: bool = True
    texts: Sequence[str] = ()
    anchor: str = "bottom_left"
    width: float = 1.0

    @classmethod
    def through(cls, label: str, points: Any, colour: str, kind: str = "line", legend: bool = True) -> "Series":
        x, y = np.transpose(points)
        return cls(label, x, y, colour, kind, legend=legend)

    @classmethod
    def labels(cls, points: Any, texts: Sequence[str], anchor: str = "bottom_left", colour: str = INK) -> "Series":
        """Words on the chart."""
        x, y = np.reshape(points, (-1, 2)).T
        return cls("", x, y, colour, "labels", legend=False, texts=texts, anchor=anchor)

    def outline(self) -> tuple[Array, Array]:
        """Its x and y. A band's outline goes out along one edge and back along the other."""
        if self.kind != "band":
            return self.x, self.y
        return np.concatenate([self.x, self.x[::-1]]), np.concatenate([self.y, self.other[::-1]])

    @property
    def sides(self) -> tuple[str, str]:
        """The vertical and the horizontal part of its anchor."""
        vertical, _, horizontal = self.anchor.partition("_")
        return vertical, horizontal or "center"


@dataclass(frozen=True)
class Field:
    """Values on a grid that is even on its chart's axes: rows along y, columns along x.

    `extent` is left, bottom, right and top.
    """

    label: str
    values: Array
    extent: tuple[float, float, float, float]
    limits: tuple[float, float]
    diverging: bool = False


@dataclass(frozen=True)
class Cells:
    """Rectangles coloured by the log of a value. A click on one applies its `changes` to the study."""

    label: str
    x: Array
    y: Array
    width: float
    height: float
    values: Array
    changes: Sequence[Mapping[str, Any]] = ()
    hint: str = "Choosing a cell makes it the focus scenario."

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of the colour scale, which spans at least a factor of ten."""
        highest = float(self.values.max())
        return min(float(self.values.min()), highest / 10), highest


@dataclass(frozen=True)
class Chart:
    """One plot. Its data are in stored units, and each axis's label ends with that unit in brackets.

    Attributes
    ----------
    reading : str
        The caption: a plain statement of what it shows.
    x_quantity, y_quantity : Quantity, optional
        What the axis is, where its stored unit alone would be taken for something else.
    x_names, y_names : sequence of str
        Names at 0, 1, 2, ... in place of numbers.
    x_limits, y_limits : (float, float), optional
        The span that the axis opens with. By default it fits the data.
    size : str
        The share of the page's width that it takes: quarter, third, half or whole. A large one takes the height too,
        and a strip is whole but low.
    to_scale : bool
        Whether a unit is as long on both axes. A map is, and has a scale bar too.
    origin : (lon, lat), optional
        Of a map's km, if it is on the globe.
    is_square : bool
        Whether the plotted area is.
    link : str
        Charts of a page with the same link zoom together.
    equation : str
        HTML that is written in this package, and never a user's text.
    """

    key: str
    title: str
    x_label: str
    y_label: str
    reading: str
    series: Sequence[Series] = ()
    x_log: bool = False
    y_log: bool = False
    field: Field | None = None
    cells: Cells | None = None
    x_quantity: Quantity | None = None
    y_quantity: Quantity | None = None
    x_names: Sequence[str] = ()
    y_names: Sequence[str] = ()
    x_limits: tuple[float, float] | None = None
    y_limits: tuple[float, float] | None = None
    has_x_axis: bool = True
    has_y_axis: bool = True
    size: str = "half"
    to_scale: bool = False
    is_map: bool = False
    is_square: bool = False
    link: str = ""
    equation: str = ""
    empty: str = "Nothing to show."
    origin: tuple[float, float] | None = None

    def field_edges(self) -> tuple[Array, Array]:
        """The x and the y of the edges of its field's cells."""
        assert self.field is not None
        left, bottom, right, top = self.field.extent
        rows, columns = self.field.values.shape
        x = (np.geomspace if self.x_log else np.linspace)(left, right, columns + 1)
        y = (np.geomspace if self.y_log else np.linspace)(bottom, top, rows + 1)
        return x, y

    def backdrop(self) -> list[Series]:
        """The series that lie behind a map's data."""
        return [series for series in self.series if series.kind in BACKDROP_KINDS]

    def drawn(self) -> list[Series]:
        """The series of data, without what an axis cannot show: a zero on a log axis would blank the plot."""
        kept = []
        for series in self.series:
            if series.kind in BACKDROP_KINDS:
                continue
            x = np.asarray(series.x, float)
            y = np.asarray(series.y, float)
            good = _can_be_shown(x, self.x_log) & _can_be_shown(y, self.y_log)
            other = None
            if series.other is not None:
                other = np.broadcast_to(np.asarray(series.other, float), x.shape)
                good &= _can_be_shown(other, self.y_log if series.kind == "band" else self.x_log)
                other = other[good]
            if good.any():
                texts = [text for text, is_good in zip(series.texts, good, strict=False) if is_good]
                kept.append(replace(series, x=x[good], y=y[good], other=other, texts=texts))
        return kept

    @property
    def is_empty(self) -> bool:
        return not self.drawn() and self.field is None and (self.cells is None or not len(self.cells.x))


def _can_be_shown(values: Array, on_log_axis: bool) -> Array:
    return np.isfinite(values) & (values > 0) if on_log_axis else np.isfinite(values)


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    wide: bool = False
    stored: "Table | None" = None  # the same unrounded and in stored units, for its CSV


@dataclass(frozen=True)
class Note:
    key: str
    text: str
    wide: bool = True


@dataclass(frozen=True)
class Headline:
    """One large figure, with what it is above it, a few words beside it, and lines of detail below."""

    label: str
    value: str
    details: Sequence[str] = ()
    beside: str = ""


@dataclass(frozen=True)
class Headlines:
    key: str
    figures: Sequence[Headline]
    wide: bool = True


@dataclass(frozen=True)
class Track:
    """Values in time that move some series of a chart along one of its axes."""

    chart: str  # The chart's key.
    axis: str  # x or y.
    times_s: Array  # Evenly spaced.
    # times x channels. In the stored unit of that axis. The chart holds its series as they are at the animation's
    # `still_s`.
    values: Array
    # By a series' place in the chart, the channel that moves each of its points. A fraction lies between two.
    channels: Mapping[int, Array]


@dataclass(frozen=True)
class Animation:
    """Charts that move together in the browser. On paper they are stills. Their series are lines or polygons."""

    key: str
    charts: Sequence[Chart]
    tracks: Sequence[Track]
    span_s: tuple[float, float]
    still_s: float
    period_s: float  # of the motion that the eye should be able to follow


Item = Chart | Table | Note | Headlines | Animation


@dataclass(frozen=True)
class Question:
    """A setting of the view, not of the study. `kind` is choice, flag, text, numbers or slider."""

    key: str
    label: str
    kind: str
    value: Any
    options: tuple[Any, ...] = ()


@dataclass
class ViewSettings:
    """Gives a view its settings, and notes which it wanted, so that the page can offer widgets for just those."""

    answers: Mapping[str, Any] = field(default_factory=dict)
    baseline: Run | None = None  # the pinned study
    units: Units = SI  # for text. Charts are converted when they are drawn.
    asked: dict[str, Question] = field(default_factory=dict)

    def choice(self, key: str, label: str, options: Mapping[str, T], default: str | None = None) -> T:
        answer = next(name for name in (self.answers.get(key), default, *options) if name in options) or ""
        self.asked[key] = Question(key, label, "choice", answer, tuple(options))
        return options[answer]

    def _plain(self, kind: str, key: str, label: str, default: T) -> T:
        self.asked[key] = Question(key, label, kind, type(default)(self.answers.get(key, default)))  # type: ignore[call-arg]
        return self.asked[key].value

    def flag(self, key: str, label: str) -> bool:
        return self._plain("flag", key, label, False)

    def text(self, key: str, label: str, default: str = "") -> str:
        return str(self._plain("text", key, label, default)).strip() or default

    def slider(self, key: str, label: str, span: tuple[float, float], step: float, default: float) -> float:
        """A number within `span`. An answer that was given for another study is brought into it."""
        answer = self.answers.get(key)
        if not isinstance(answer, int | float) or answer != answer:  # a link can hold text, or NaN
            answer = default
        low, high = span
        value = float(min(max(answer, low), high))
        self.asked[key] = Question(key, label, "slider", value, (low, high, step))
        return value


@dataclass(frozen=True)
class Page:
    items: Sequence[Item]
    warnings: Sequence[Remark] = ()
    partial: bool = False  # more is on its way
    progress: str = ""
    notes: Sequence[Message] = ()  # less than warnings: folded away until they are opened
    fills_window: bool = False  # its last row takes the height that the two rows above it leave

    def remarks(self) -> tuple[list[Remark], list[Message]]:
        """Its warnings and its notes. A warning about some earthquakes that has not been weighed is a note."""
        unweighed = [remark for remark in self.warnings if remark.rows is not None and remark.share is None]
        return [remark for remark in self.warnings if remark not in unweighed], [*unweighed, *self.notes]


# A view may give several pages, each more complete than the last.
MakePages = Callable[[Run, ViewSettings], Iterator[Page]]


def thinned(x: Array, y: Array, most: int = 700) -> tuple[Array, Array]:
    """The lowest and highest value of each stretch, in order, so that no peak is lost."""
    size = -(-len(x) // (most // 2))
    if size <= 2:
        return x, y
    stretches = np.pad(y, (0, -len(y) % size), mode="edge").reshape(-1, size)
    picks = (
        np.sort([stretches.argmin(axis=1), stretches.argmax(axis=1)], axis=0).T
        + size * np.arange(len(stretches))[:, None]
    )
    rows = np.minimum(picks.ravel(), len(x) - 1)
    return x[rows], y[rows]
