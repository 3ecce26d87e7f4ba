"""A layer's modulus-reduction and damping curves, beside what its law gives when it is cycled."""

from riskdash.analysis.response.structure_parts import CURVE_STRAINS, Part, law_curves, target_curves
from riskdash.charts.core.model import INK, Chart, Series, colour
from riskdash.display.units import Units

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
