"""Chaos: how well the expansions stand for the motion and for the random stiffness."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import ExpansionCheck, errors_by_dimension
from riskdash.chaos.hermite import hermite
from riskdash.charts.chaos.correlation import correlation_chart, motion_fields
from riskdash.charts.core.model import INK, Chart, Item, Note, Page, Series, Table, ViewSettings, colour
from riskdash.display.numbers import exact, figures, percent
from riskdash.display.units import Units
from riskdash.solvers.galerkin.equations import MaterialChaos, check_size
from riskdash.study import Study
from riskdash.support.arrays import Array, centres
from riskdash.support.errors import InputError
from riskdash.support.remarks import Remark

_SERIES = ("Acceleration", "Displacement")
# An expansion with as many modes as records has no error, which a log axis cannot show.
_MIN_ERROR_SHOWN = 1e-6
_MIN_ERROR_WRITTEN = 1e-4
# A marginal density is the histogram of this many equally likely values, between these values of its Gaussian kernel.
_MARGINAL_POINTS = 40_000
_MARGINAL_CELLS = 60
_KERNEL_SPAN = np.array([-3.8, 3.5])


def _error_chart(checks: dict[int, ExpansionCheck]) -> Chart:
    dimensions = list(checks)
    errors = np.maximum([check.errors() for check in checks.values()], _MIN_ERROR_SHOWN)
    series = [Series(name, dimensions, errors[:, i, -1], colour(i)) for i, name in enumerate(_SERIES)]
    left_out = [max(1 - check.captured, _MIN_ERROR_SHOWN) for check in checks.values()]
    series.append(Series("Share of variance left out", dimensions, left_out, INK, "dashed"))
    return Chart(
        "errors",
        "Error against the number of modes",
        "Modes of the motion",
        "Error in correlation",
        "The error is measured against the records that the modes are made from.",
        series,
        x_log=True,
        y_log=True,
        equation="ε = mean |ρ(t, t′) − ρ̂(t, t′)|",
    )


def _error_table(study: Study, checks: dict[int, ExpansionCheck], units: Units) -> Table:
    def size(error: float) -> str:
        return figures(error) if error >= _MIN_ERROR_WRITTEN else f"<{exact(_MIN_ERROR_WRITTEN)}"

    rows = []
    for dimension, check in checks.items():
        (mean, deviation, correlation), (_, _, of_displacement) = check.errors()
        errors = [units.shown(mean, "m/s²"), units.shown(deviation, "m/s²"), correlation, of_displacement]
        rows.append([dimension, percent(check.captured), *map(size, errors)])
    columns = [
        "Modes",
        "Variance held",
        units.label("Mean", "m/s²"),
        units.label("Standard deviation", "m/s²"),
        "Correlation",
        "Displacement's correlation",
    ]
    note = (
        "Mean absolute errors against the records, over the strong part of the motion (Wang 2020 eq. 56-58). "
        "Galerkin solves on the acceleration's modes. The displacement has its own, for comparison only. "
    )
    if study.chaos.process == "mixture":
        note += "The mixture keeps the modes that this structure feels, and measures the variance by those."
    else:
        note += "The modes are rescaled to the records' standard deviation (eq. 24), so that has no error."
    return Table("error-table", "Errors of the expansion", columns, rows, note)


def _material(run: Run) -> list[Item]:
    chain = run.whole_chain
    chaos = run.study.chaos
    if not chain.fields:
        return [
            Note(
                "no-field",
                "The structure has no random field: the coefficient of variation of its stiffness is zero.",
            )
        ]
    try:
        check_size(chain, chaos)
        material = MaterialChaos.build(chain, chaos.material_dimension, chaos.material_order)
    except InputError:
        if not run.expected_choice.is_automatic:
            raise
        return [Note("no-expansion", "The material's expansion would have too many terms, so it is not shown.")]
    field = chain.fields[0]
    terms = field.coefficients(material.loadings[0], material.basis)[:, 1:]
    terms /= np.maximum(np.linalg.norm(terms, axis=1, keepdims=True), 1e-30)
    name = "Yield parameter Cr" if field.target == "cr" else field.target.capitalize()
    span = (0.5, len(field.elements) + 0.5)
    kernel = ndtri((np.arange(_MARGINAL_POINTS) + 0.5) / _MARGINAL_POINTS)
    low, high = field.of_kernel(_KERNEL_SPAN)
    edges = np.linspace(low, high + 1e-9, _MARGINAL_CELLS + 1)

    def marginal(values: Array) -> tuple[Array, Array]:
        return centres(edges), np.histogram(values, edges)[0] / len(values) / (edges[1] - edges[0])

    series = [Series("Exact", *marginal(field.of_kernel(kernel)), INK)]
    for i, order in enumerate(sorted({1, 2, chaos.material_order})):
        series.append(
            Series(
                f"Order {order}",
                *marginal(hermite(kernel, order) @ field.marginal_coefficients(order)),
                colour(i),
                "dashed",
            )
        )
    is_of_storeys = run.structure.has_storeys and field.elements[0] == chain.demands[0].elements[0]
    part = "storey" if is_of_storeys else "soil element"
    axis = f"{part.capitalize()} from the base"
    declared = correlation_chart(
        "field", f"{name}: exact", axis, field.correlation, span, f"The correlation between one {part} and another."
    )
    expanded = correlation_chart(
        "field-synthesised",
        f"{name}: expanded",
        axis,
        terms @ terms.T,
        span,
        f"Dimension {material.basis.dimension}, order {chaos.material_order}. Too few variables tie distant "
        f"{part}s together.",
    )
    marginals = Chart(
        "marginals",
        f"{name}: distribution",
        "Value over its mean",
        "Probability density",
        "Order 1 is Gaussian, and order 2 adds the skew.",
        series,
        size="third",
        equation="k = Σ<sub>n</sub> k<sub>n</sub> He<sub>n</sub>(γ)",
    )
    return [replace(declared, equation="ρ = e<sup>−|x − x′| / l</sup>"), expanded, marginals]


def chaos(run: Run, settings: ViewSettings) -> Iterator[Page]:
    checks = errors_by_dimension(run)
    items = [
        *motion_fields(run, settings),
        _error_chart(checks),
        _error_table(run.study, checks, settings.units),
        *_material(run),
    ]
    if run.expected_choice.fallback:
        yield Page(items, partial=True)  # the charts need not wait for the solver's trial
    unused = Remark("unused", "Only Galerkin uses these expansions. {choice}", choice=run.choice.sentence)
    yield Page(items, [] if run.solver.uses_chaos else [unused])
