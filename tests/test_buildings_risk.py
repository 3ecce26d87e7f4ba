"""Hazus buildings under earthquakes. With `pytest -m slow -s`, these print the figures of docs/buildings.md."""

import csv

import numpy as np
import pytest

from riskdash import Study, read_record
from riskdash.analysis.collapse.ida import incremental_analysis
from riskdash.analysis.collapse.ida_records import Accelerogram
from riskdash.analysis.collapse.rate import collapse_risk
from riskdash.analysis.loss import annual_loss
from riskdash.analysis.pipeline.run import Run
from riskdash.buildings import hazus
from riskdash.support.arrays import GRAVITY

pytestmark = pytest.mark.slow
# Strong enough that a few hundred records collapse some buildings of every type.
NEAR_A_FAULT = {
    "site": {"vs30_m_s": 400},
    "scenarios": [{"magnitude": 7.5, "rrup_km": 3, "annual_rate": 0.005}],
    "solver": {"method": "monte_carlo", "samples": 512},
}
WITH_BOTH_LEVELS = [
    height.name for kind in hazus.TYPES.values() if "high" in kind.code_levels for height in kind.classes
]


@pytest.mark.parametrize("name", WITH_BOTH_LEVELS)
def test_pre_code_buildings_lose_more_and_collapse_more_often_than_high_code_ones(name):
    """The two levels have one period and one seed, and so are shaken by the same records."""
    site = Study(**NEAR_A_FAULT)
    old, new = (Run(site.with_values({"building": {"type": name, "code_level": level}})) for level in ("pre", "high"))
    losses = annual_loss(old), annual_loss(new)
    rates = collapse_risk(old.hazard).annual_rate, collapse_risk(new.hazard).annual_rate
    print(f"\n{name}: annual loss {losses[0]:.3%} and {losses[1]:.3%}, collapse {rates[0]:.1e} and {rates[1]:.1e}")
    assert losses[0] > losses[1] > 0
    assert rates[0] > rates[1]


@pytest.mark.parametrize(
    ("name", "level", "code"),
    [
        ("W1", "high", "HC"),
        ("C1M", "high", "HC"),
        ("C1M", "moderate", "MC"),
        ("C1M", "pre", "PC"),
        ("S1M", "moderate", "MC"),
        ("URML", "pre", "PC"),
    ],
)
def test_fragilities_are_of_the_size_of_hazuss(reference, name, level, code):
    """Hazus's medians are for one spectral shape and a static method, so this catches only a gross error."""
    with open(reference / "buildings/hazus_capacity.csv") as file:
        row = next(row for row in csv.DictReader(file) if (row["type"], row["code"]) == (name, code))
    published_g = np.array([float(row[f"pga_{state.lower()}_g"]) for state in hazus.DAMAGE_STATES])
    with open(reference / "buildings/chain5_collapse.csv") as file:
        far_field = [read_record(reference / "p695/p695" / row["file"]) for row in csv.DictReader(file)]
    records = tuple(Accelerogram(record.name, record.acceleration_m_s2, record.dt_s) for record in far_field)
    study = Study(building={"type": name, "code_level": level})
    analysis = incremental_analysis(Run(study).whole_chain, records)
    pgas_g = [
        curve.levels_reaching(np.array(study.loss.structural_drifts), analysis.collapse_drift)
        * np.abs(record.acceleration_m_s2).max()
        / (curve.unscaled_sa_m_s2 * GRAVITY)
        for curve, record in zip(analysis.curves, records, strict=True)
    ]
    medians_g = np.median(pgas_g, axis=0)
    print(f"\n{name}, {level}: median PGA {medians_g.round(2)} g, and Hazus's {published_g} g")
    assert np.all(np.abs(np.log(medians_g / published_g)) < np.log(3))
