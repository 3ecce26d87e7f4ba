"""A result as pandas tables, and in a few lines for a notebook or a console."""

from collections.abc import Callable, Iterator
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskdash.display import numbers
from riskdash.inputs import Choice
from riskdash.risk.states import YEARS_OF_SERVICE, chance_in_service
from riskdash.support.errors import counted

if TYPE_CHECKING:
    from riskdash.analysis.result import Result

Row = dict[str, Any]
_MAX_STATES_LISTED = 10


def _risk_rows(result: "Result") -> Iterator[Row]:
    for risk in result.risk:
        lower, upper = risk.sampling_interval
        row = {"name": risk.name, "when": risk.when, "annual_rate": risk.annual_rate, "lower": lower, "upper": upper}
        yield row | {key: getattr(risk, key) for key in ("return_period_years", "chance_in_50_years", "supported")}


def _hazard_rows(result: "Result") -> Iterator[Row]:
    for demand, curve in result.hazard.items():
        columns = {"level": curve.levels, "annual_rate": curve.annual_rate, "lower": curve.lower, "upper": curve.upper}
        columns |= {f"fractile_{share}": one.annual_rate for share, one in result.fractiles[demand].items()}
        for index in range(len(curve.levels)):
            at_level = {name: values[index] for name, values in columns.items() if values is not None}
            yield {"demand": demand, "unit": curve.unit} | at_level


def _source_rows(result: "Result") -> Iterator[Row]:
    for risk in result.risk:
        for source, annual_rate in risk.by_source:
            yield {"name": risk.name, "source": source, "annual_rate": annual_rate}


def _storey_rows(result: "Result") -> Iterator[Row]:
    columns = dict(result.loss.by_storey) if result.loss else {}
    if result.collapse:
        columns["share_of_collapses"] = tuple(result.collapse.share_by_storey)
    for storey, values in enumerate(zip(*columns.values(), strict=True), 1):
        yield {"storey": storey} | dict(zip(columns, values, strict=True))


_TABLES: dict[str, Callable[["Result"], Iterator[Row]]] = {
    "risk": _risk_rows,
    "hazard": _hazard_rows,
    "sources": _source_rows,
    "storeys": _storey_rows,
}


def result_frame(result: "Result", table: str) -> pd.DataFrame:
    """One of the tables that `Result.to_frame` describes."""
    return pd.DataFrame(_TABLES[Choice(tuple(_TABLES)).clean_at("table", table)](result))


def _rate_text(result: "Result", annual_rate: float, is_supported: bool) -> str:
    if not annual_rate:
        return "no sample reaches it"
    rough = "" if is_supported else " (rough: few samples reach it)"
    if result.is_conditional:
        return f"{numbers.percent(min(annual_rate, 1.0))} given the shaking{rough}"
    chance = numbers.percent(chance_in_service(annual_rate))
    return f"{numbers.scientific(annual_rate)} a year, {chance} in {YEARS_OF_SERVICE} years{rough}"


def _figures(result: "Result") -> Iterator[tuple[str, str]]:
    for risk in result.risk[:_MAX_STATES_LISTED]:
        yield risk.name, _rate_text(result, risk.annual_rate, risk.supported)
    if unlisted := result.risk[_MAX_STATES_LISTED:]:
        yield counted(len(unlisted), "more damage state"), "see to_frame()"
    if result.collapse:
        yield "Collapse", _rate_text(result, result.collapse.annual_rate, result.collapse.supported)
    if result.expected_annual_loss is not None:
        when = "given the shaking" if result.is_conditional else "a year"
        yield "Expected loss", f"{numbers.percent(result.expected_annual_loss)} of the replacement cost {when}"


def result_text(result: "Result") -> str:
    """Its headline figures, one on a line."""
    lines = [f"  {name}: {text}" for name, text in _figures(result)]
    return "\n".join([f"Result of {result.name!r}, with {counted(len(result.warnings), 'warning')}", *lines])


def result_html(result: "Result") -> str:
    """The same figures as a table, and the warnings in full."""
    rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in _figures(result))
    remarks = "".join(f"<li>{escape(text)}</li>" for text in (result.solver_reason, *result.warnings))
    # The classes keep Jupyter from reading a user's dollar signs as mathematics.
    opening = f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(result.name)}</b>'
    return f"{opening}<table>{rows}</table><ul>{remarks}</ul></div>"
