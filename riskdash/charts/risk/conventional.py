"""The conventional route, step by step, over the time-domain curve."""

import numpy as np

from riskdash.analysis.hazard.conventional import conventional
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.common import RATE_AXIS, curve_series, hazard_chart
from riskdash.charts.core.model import GREY, INK, Chart, Item, Series, ViewSettings, colour
from riskdash.charts.risk.scenarios import ask_level
from riskdash.structures.demands import Demand


def conventional_route(run: Run, demand: Demand, settings: ViewSettings) -> list[Item]:
    level, route = max(ask_level(run, demand, settings), 1e-9), conventional(run, demand.name)
    axis, span = f"Sa({route.period_s:.2g} s) (m/s²)", np.geomspace(route.sa.min(), route.sa.max(), 60)
    both = curve_series(run.hazard.curve(demand.name), "Time domain", INK) + curve_series(
        route.hazard, "Through Sa", colour(1), "dashed"
    )
    spectral = curve_series(route.sa_hazard, run.shaking.target.title, colour(1)) + curve_series(
        route.simulated_sa_hazard, "Simulated records", INK, "dashed"
    )
    few = slice(None, None, max(len(route.sa) // 300, 1))
    cloud = [
        Series("Records", route.sa[few], route.demand[few], GREY, "dots"),
        Series(
            f"Fit: slope {route.slope:.2f}, dispersion {route.dispersion:.2f}",
            span,
            np.exp(route.intercept) * span**route.slope,
            colour(1),
        ),
    ]
    fragility = [Series("Fragility", span, route.fragility(level, span), colour(1), legend=False)]
    return [
        hazard_chart(
            "conventional",
            "Both routes",
            demand,
            both,
            "Any gap comes from the two Sa curves of step 1, and from the fit of step 2.",
            "λ(D &gt; z) = ∫ P(D &gt; z | Sa) |dλ(Sa)|",
        ),
        Chart(
            "sa-hazard",
            "Step 1: hazard of Sa",
            axis,
            RATE_AXIS,
            "The hazard of Sa at the first period, by the models and by the records.",
            spectral,
            True,
            True,
        ),
        Chart(
            "cloud",
            "Step 2: demand against Sa",
            axis,
            demand.axis,
            "Each point is one record. The spread about the line is what Sa does not explain.",
            cloud,
            True,
            True,
        ),
        Chart(
            "fragility",
            f"Step 3: fragility at {settings.units.exact_text(level, demand.unit)}",
            axis,
            "Probability of exceedance (–)",
            "The chance of exceeding that level, by the fit.",
            fragility,
            x_log=True,
        ),
    ]
