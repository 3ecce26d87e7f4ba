"""Structure: the frame or the soil column, its modes, and the force-deformation curves of its springs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.structure_parts import (
    CURVE_STRAINS,
    Loops,
    Part,
    law_curves,
    loops_of,
    parts_of,
    target_curves,
)
from riskdash.charts.core.drawing import structure_drawing
from riskdash.charts.core.model import GREY, INK, Chart, Item, Page, Series, Table, ViewSettings, colour
from riskdash.charts.structure.building import building_caveats, building_items
from riskdash.display import numbers
from riskdash.display.units import Units
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG

_MODES_DRAWN = 3
_MODES_LISTED = 6
_DRIFTS = {"0.5%": 0.005, "1%": 0.01, "2%": 0.02, "4%": 0.04, "10%": 0.1}
_STRAINS = {"0.01%": 1e-4, "0.1%": 1e-3, "0.3%": 3e-3, "1%": 0.01, "3%": 0.03, "10%": 0.1}
# With more backbones than this, only the first and the last are coloured and named.
_MAX_NAMED = 6
_BACKBONE = slice(0, STEPS_PER_LEG + 1, 2)
# Periods are computed and not sampled, so their third figure means something.
_PERIOD_FIGURES = 3


def _key(part: Part, name: str) -> str:
    return f"soil-{name}" if part.is_soil else name


def _period_text(part: Part, mode: int) -> str:
    return numbers.figures(part.chain.periods_s[mode], _PERIOD_FIGURES)


def _shapes_chart(part: Part) -> Chart:
    levels_m = part.chain.levels_m
    drawn = range(min(len(part.chain.periods_s), _MODES_DRAWN))
    series = [Series("At rest", [0, 0], levels_m[[0, -1]], GREY, "guide", legend=False)]
    for mode in drawn:
        series.append(Series(f"{mode + 1}: {_period_text(part, mode)} s", part.shape(mode), levels_m, colour(mode)))
    return Chart(
        _key(part, "mode-shapes"),
        "Soil modes" if part.is_soil else "Mode shapes",
        "Displacement over its largest (–)",
        part.chain.words.level_axis,
        f"The first mode carries {numbers.percent(part.mass_shares[0])} of the mass.",
        series,
        size="third",
    )


def _modes_table(part: Part) -> Table:
    damping = part.modal_damping
    shares = part.mass_shares
    sums = np.cumsum(shares)
    rows = []
    stored_rows = []
    for mode, period_s in enumerate(part.chain.periods_s):
        ratios = (shares[mode], sums[mode], damping[mode])
        stored_rows.append([mode + 1, period_s, 1 / period_s, *ratios])
        frequency = numbers.figures(1 / period_s, _PERIOD_FIGURES)
        # A mode that the ground cannot excite has a share of rounding error.
        percentages = [numbers.percent(round(ratio, 6)) for ratio in ratios]
        rows.append([mode + 1, _period_text(part, mode), frequency, *percentages])
    note = "On a fixed base, at the mean initial stiffness."
    if len(rows) > _MODES_LISTED:
        note += f" These are the first {_MODES_LISTED} of {len(rows)} modes."
    key = _key(part, "periods")
    title = "Periods of the soil" if part.is_soil else "Periods"
    columns = ["Mode", "Period (s)", "Frequency (Hz)", "Participating mass", "Sum so far", "Damping"]
    return Table(
        key, title, columns, rows[:_MODES_LISTED], note, wide=True, stored=Table(key, "", columns, stored_rows)
    )


def _ask_cycle(part: Part, settings: ViewSettings) -> tuple[int, float]:
    """The storey or layer that the viewer chooses, and the amplitude of its cycle."""
    places = {name: index for index, name in enumerate(part.names)}
    if part.is_soil:
        return settings.choice("layer", "Cycle of", places), settings.choice("strain", "to a strain of", _STRAINS, "1%")
    return settings.choice("storey", "Cycle of", places), settings.choice("drift", "to a drift of", _DRIFTS, "2%")


def _backbones(part: Part, loops: Loops) -> list[Series]:
    """Neighbours that are alike share a line."""
    forces = loops.force[:, _BACKBONE]
    is_as_before = np.isclose(forces[1:], forces[:-1], atol=0).all(axis=1)
    starts = [0, *(np.flatnonzero(~is_as_before) + 1)]
    ends = [*starts[1:], len(forces)]
    series = []
    for number, (start, end) in enumerate(zip(starts, ends, strict=True)):
        label = part.names[start]
        if end - start > 1:
            label = f"{'Layers' if part.is_soil else 'Storeys'} {start + 1} to {end}"
        line = Series(label, loops.deformation[start, _BACKBONE], forces[start], colour(number))
        if len(starts) > _MAX_NAMED and 0 < number < len(starts) - 1:
            line = replace(line, colour=GREY, kind="faint", legend=False)
        series.append(line)
    return series


def _law_charts(part: Part, settings: ViewSettings) -> list[Chart]:
    chosen, amplitude = _ask_cycle(part, settings)
    loops = loops_of(part, amplitude)
    law = part.law
    reading = f"Each {'layer' if part.is_soil else 'storey'} on first loading"
    reading += ", without P-delta." if part.chain.geometric.any() else "."
    backbones = Chart(
        _key(part, "backbones"),
        "Backbones",
        f"{part.chain.words.deformation} (ratio)",
        part.chain.words.force_axis,
        reading,
        _backbones(part, loops),
        size="third",
    )
    deformation = loops.deformation[chosen]
    force = loops.force[chosen]
    cycle = replace(
        backbones,
        key=_key(part, "cycle"),
        title=part.names[chosen],
        reading=f"{law.title}, at the mean properties.",
        series=[
            Series("One cycle", deformation[STEPS_PER_LEG:], force[STEPS_PER_LEG:], colour(1)),
            Series("Backbone", deformation[_BACKBONE], force[_BACKBONE], INK, "dashed"),
        ],
        equation=law.equation,
    )
    if part.is_soil:
        return [backbones, cycle, *curve_charts(part, chosen, settings.units)]
    return [backbones, cycle]


def structure(run: Run, settings: ViewSettings) -> Iterator[Page]:
    """It solves nothing, and so comes at once."""
    items: list[Item] = [structure_drawing(run, settings.units, size="third")]
    items += building_items(run, settings.units)
    for part in parts_of(run):
        items += [_shapes_chart(part), *_law_charts(part, settings), _modes_table(part)]
    yield Page(items, notes=(*run.structure.caveats, *building_caveats(run.study.building)))


_STRAIN_AXIS = "Strain amplitude (ratio)"
_MARKED = slice(None, None, 2)
_DEPTH_FIGURES = 3


def curve_charts(soil: Part, layer: int, units: Units) -> list[Chart]:
    """The two charts of one layer. Elastic soil has none."""
    if not soil.law.yields:
        return []
    cycled = law_curves(soil, layer)
    target = target_curves(soil, layer)
    label = "The law, cycled"
    if target is None:
        modulus = [Series(label, CURVE_STRAINS, cycled.modulus_ratio, colour(1))]
        damping = [Series(label, CURVE_STRAINS, cycled.damping_ratio, colour(1))]
    else:
        modulus = [
            Series("The layer's curve", CURVE_STRAINS, target.modulus_ratio, INK),
            Series(label, CURVE_STRAINS[_MARKED], cycled.modulus_ratio[_MARKED], colour(1), "points"),
        ]
        damping = [
            Series("The layer's curve", CURVE_STRAINS, target.damping_ratio, INK),
            Series(label, CURVE_STRAINS[_MARKED], cycled.damping_ratio[_MARKED], colour(1), "points"),
        ]

    spring = soil.springs[layer]
    depth_m = -soil.chain.levels_m[spring : spring + 2].mean()
    where = f"In steady cycles, {units.text(depth_m, 'm', _DEPTH_FIGURES)} down, at the mean properties."
    of_damping = "From the area of those cycles' loops."
    elements = soil.deformation.elements
    if soil.chain.alpha[elements].any() or soil.chain.beta[elements].any():
        of_damping += " The column's viscous damping is added to this."
    name = soil.names[layer]
    return [
        Chart(
            "soil-modulus-reduction",
            f"{name}: modulus reduction",
            _STRAIN_AXIS,
            "G / Gmax (–)",
            where,
            modulus,
            x_log=True,
            y_limits=(0, 1.05),
        ),
        Chart("soil-damping", f"{name}: damping", _STRAIN_AXIS, "Damping (ratio)", of_damping, damping, x_log=True),
    ]
