"""Tables, notes and captions as HTML. All that a user can have written is escaped here."""

from collections.abc import Sequence
from html import escape
from typing import Any

from riskdash.charts.model import Chart, Note, Table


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


def caption_html(chart: Chart) -> str:
    equation = f' <span class="equation">{chart.equation}</span>' if chart.equation else ""
    return f'<p class="muted">{escape(chart.reading)}{equation}</p>'
