"""Figures of storey laws, soil curves and repair costs."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from docs.figures.style import BLACK, BLUE, COLOURS, GREY, panels
from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.risk.loss import StoreyDemands, parts_of
from riskdash.solvers.cyclic_loading import STEPS_PER_LEG, measured_curves, one_cycle
from riskdash.support.arrays import GRAVITY, Floats

HEIGHT_M = 3.0
STIFFNESS_N_M = 1e8
YIELD_DRIFT = 0.005
YIELD_FORCE_N = STIFFNESS_N_M * HEIGHT_M * YIELD_DRIFT
SHARP_YIELD = {"yield_drift": YIELD_DRIFT, "hardening": 0.05}
DEGRADING = {
    "material": "degrading",
    "yield_drift": YIELD_DRIFT,
    "cap_drift": 0.025,
    "cap_ratio": 1.3,
    "post_cap_drift": 0.08,
    "residual_ratio": 0.2,
}
LAWS = {
    "Armstrong-Frederick": {"material": "armstrong_frederick", "cr": STIFFNESS_N_M / YIELD_FORCE_N},
    "Bilinear": {"material": "bilinear", **SHARP_YIELD},
    "Bouc-Wen": {"material": "bouc_wen", **SHARP_YIELD},
    "Degrading": DEGRADING,
}


def _cycle(law: dict[str, Any], amplitude: float) -> tuple[Floats, Floats]:
    """Drift in per cent and force over the yield force, as one storey goes through a cycle of this drift ratio."""
    storey = {"masses_kg": [1e5], "stiffness_n_m": STIFFNESS_N_M, "heights_m": HEIGHT_M}
    chain = Run(Study(structure=storey | law)).whole_chain
    cycle = one_cycle(chain, np.array([amplitude * HEIGHT_M]))
    return 100 * cycle.drift_m[0] / HEIGHT_M, cycle.force_n[0] / YIELD_FORCE_N


def storey_laws() -> Figure:
    """A small and a large cycle of each law, at the same stiffness and yield force."""
    figure, plots = panels(len(LAWS), height_inches=2.5, share_y=True)
    for axes, (title, law) in zip(plots, LAWS.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.axvline(0, color=GREY, linewidth=0.5)
        for amplitude in (0.03, 0.01):
            axes.plot(*_cycle(law, amplitude), linewidth=1.2)
        axes.set(title=title, xlabel="Drift (%)")
    plots[0].set_ylabel("Force over yield force")
    return figure


def degrading_envelope() -> Figure:
    """The degrading law's envelope with its inputs, and what pinching and cyclic loss do to a cycle."""
    figure, (envelope, loops) = panels(2)
    drift, force = _cycle(DEGRADING, 0.12)
    envelope.plot(drift[: STEPS_PER_LEG + 1], force[: STEPS_PER_LEG + 1], color=BLUE, linewidth=2)
    cap = (100 * DEGRADING["cap_drift"], DEGRADING["cap_ratio"])
    no_strength = (cap[0] + 100 * DEGRADING["post_cap_drift"], 0)
    envelope.plot(*zip(cap, no_strength, strict=True), ":", color=BLUE)
    points = {
        "yield_drift": ((100 * YIELD_DRIFT, 1), (1.2, 0.75)),
        "cap_drift, cap_ratio": (cap, (4.2, 1.33)),
        "residual_ratio": ((11, DEGRADING["residual_ratio"]), (8.7, 0.55)),
        "cap_drift + post_cap_drift": (no_strength, (1.5, 0.08)),
    }
    for label, (point, text_at) in points.items():
        envelope.annotate(label, point, text_at, arrowprops={"arrowstyle": "->", "color": BLACK, "linewidth": 0.7})
    envelope.set(xlabel="Drift (%)", ylabel="Force over yield force", xlim=(0, 12), ylim=(0, 1.5), title="The envelope")

    variants = {
        "Plain": {},
        "Pinched": {"pinch_force": 0.3, "pinch_drift": 0.3},
        "With cyclic loss": {"energy_drift": 0.3},
    }
    for label, keys in variants.items():
        loops.plot(*_cycle(DEGRADING | keys, 0.04), linewidth=1.2, label=label)
    loops.set(xlabel="Drift (%)", title="One cycle to 4% drift")
    loops.legend(loc="upper left")
    return figure


def soil_curves() -> Figure:
    """Darendeli's curves in the middle of a sand layer and a clay layer, and what the law gives in steady cycles."""
    figure, (moduli, dampings) = panels(2)
    cycled_strains = np.geomspace(1e-6, 1e-2, 13)
    fine_strains = np.geomspace(1e-6, 1e-2, 200)
    for plasticity_index, colour in zip((0, 50), COLOURS, strict=False):
        layer = {"thickness_m": 20, "vs_m_s": 200, "plasticity_index": plasticity_index}
        run = Run(Study(structure={"kind": "soil", "material": "darendeli", "base": "rigid", "layers": [layer]}))
        column = run.structure.soil_chain(run.study.site.vs30_m_s)
        (law,) = column.laws
        middle = law.count // 2
        curves = law.curves[middle]
        label = f"Plasticity index {plasticity_index}"
        moduli.semilogx(100 * fine_strains, curves.modulus_ratio(fine_strains), color=colour, label=label)
        dampings.semilogx(100 * fine_strains, 100 * curves.damping_ratio(fine_strains), color=colour)

        modulus_ratios, damping_ratios = measured_curves(column, cycled_strains)
        moduli.plot(100 * cycled_strains, modulus_ratios[:, middle], "o", color=colour, markersize=4)
        dampings.plot(100 * cycled_strains, 100 * damping_ratios[:, middle], "o", color=colour, markersize=4)
    moduli.set(xlabel="Shear strain (%)", ylabel="Modulus ratio, G / Gmax", ylim=(0, 1.05))
    dampings.set(xlabel="Shear strain (%)", ylabel="Damping (%)", ylim=(0, None))
    moduli.legend(loc="lower left")
    return figure


def repair_costs() -> Figure:
    """The mean repair cost of each part of concrete-office, if every storey has the same demand."""
    drift = np.linspace(1e-5, 0.08, 200)[:, None]
    acceleration_m_s2 = GRAVITY * np.linspace(1e-3, 3, len(drift))[:, None]
    demands = StoreyDemands(
        drift=drift,
        acceleration_m_s2=np.hstack([acceleration_m_s2, acceleration_m_s2]),
        residual_drift=np.zeros_like(drift),
        collapsed=np.zeros(len(drift), bool),
    )
    figure, (by_drift, by_acceleration) = panels(2, height_inches=3, share_y=True)
    for part, colour in zip(parts_of(Study.load("concrete-office").loss), COLOURS, strict=False):
        cost = 100 * part.cost_steps(storeys=1) @ part.chances(demands)[..., 0]
        if part.name == "acceleration_sensitive":
            by_acceleration.plot(acceleration_m_s2 / GRAVITY, cost, color=colour, label="Acceleration-sensitive")
        else:
            by_drift.plot(100 * drift, cost, color=colour, label=part.name.replace("_", "-").capitalize())
    by_drift.set(xlabel="Peak drift (%)", ylabel="Mean repair cost (%)")
    by_acceleration.set(xlabel="Peak floor acceleration (g)")
    by_drift.legend(loc="upper left")
    by_acceleration.legend(loc="upper left")
    return figure
