"""Tables, notes and captions as HTML. All that a user can have written is escaped here."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from riskdash.charts.core.model import Chart, Headline, Headlines, Note, Series, Table


def table_html(table: Table) -> str:
    def line(cell: str, values: Sequence[Any]) -> str:
        return "<tr>" + "".join(f"<{cell}>{escape(str(value))}</{cell}>" for value in values) + "</tr>"

    body = "".join(line("td", row) for row in table.rows)
    grid = (
        f'<table class="data"><thead>{line("th", table.columns)}</thead><tbody>{body}</tbody></table>' if body else ""
    )
    return f'<h2>{escape(table.title)}</h2>{grid}<p class="muted">{escape(table.note)}</p>'


def note_html(note: Note) -> str:
    return f'<p class="headline">{escape(note.text)}</p>'


def _tile_html(figure: Headline) -> str:
    value = f'<p class="value">{escape(figure.value)} <small>{escape(figure.beside)}</small></p>'
    details = "".join(f'<p class="muted">{escape(line)}</p>' for line in figure.details)
    return f'<div class="tile"><p class="label">{escape(figure.label)}</p>{value}{details}</div>'


def headlines_html(headlines: Headlines) -> str:
    return f'<div class="tiles">{"".join(map(_tile_html, headlines.figures))}</div>'


def text_html(item: Table | Note | Headlines) -> str:
    """Any item but a chart."""
    if isinstance(item, Table):
        return table_html(item)
    return note_html(item) if isinstance(item, Note) else headlines_html(item)


def legend_html(series: Sequence[Series], colour_of: Callable[[str], str]) -> str:
    """A key to a chart's series. It stands above the plot, where it covers no data."""
    entries = "".join(
        f'<span class="entry"><i class="{one.kind}" style="color: {colour_of(one.colour)}"></i>'
        f"{escape(one.label)}</span>"
        for one in series
        if one.legend
    )
    return f'<p class="legend">{entries}</p>' if entries else ""


def caption_html(chart: Chart, hint: str = "") -> str:
    """`hint` says what can be done with the chart, which holds in the page and not on paper."""
    reading = f"{chart.reading} {hint}".strip()
    equation = f' <span class="equation">{chart.equation}</span>' if chart.equation else ""
    return f'<p class="muted">{escape(reading)}{equation}</p>'
