"""Many ruptures as few scenarios, against the sum over every rupture."""

import numpy as np
import pytest
from scipy.special import ndtr

from riskdash import Study
from riskdash.motions.spectra.target import Target
from riskdash.sources.condensing import MAX_NAMED_SOURCES, MAX_SCENARIOS, OTHER_SOURCES, condensed
from riskdash.sources.regions import ACTIVE_CRUST, INTERFACE, SLAB
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import SiteRuptures


def random_ruptures(seed, count, names=80):
    rng = np.random.default_rng(seed)
    source = rng.integers(names, size=count)
    region = rng.choice([ACTIVE_CRUST, INTERFACE, SLAB], names, p=[0.9, 0.05, 0.05])[source]
    magnitude = rng.uniform(5, 8, count)
    mechanism = rng.integers(3, size=count)
    rjb_km = rng.uniform(0, 200, names)[source] + rng.exponential(15, count)
    top_km = np.where(region == SLAB, 50, rng.uniform(0, 5, count))
    table = Scenarios(
        sources=tuple(f"Fault {index}" for index in range(names)),
        source=source,
        magnitude=magnitude,
        rrup_km=np.hypot(rjb_km, top_km),
        rjb_km=rjb_km,
        top_km=top_km,
        mechanism=mechanism,
        annual_rate=10 ** (5 - magnitude) * 10 / count,
        dip_deg=np.where(mechanism, 50.0, 90.0),
        width_km=np.full(count, 12.0),
        hypocentre_km=top_km + 5,
        rx_km=rjb_km * rng.choice([-1, 1], count),
        ry0_km=np.zeros(count),
        region=region,
    )
    return SiteRuptures(table, np.zeros(count))


@pytest.mark.parametrize(("seed", "vs30_m_s"), [(1, 200), (2, 400), (3, 1100)])
def test_each_scenario_as_one_lognormal_gives_the_hazard_of_all_the_ruptures(seed, vs30_m_s):
    ruptures = random_ruptures(seed, 8000)
    table = condensed(ruptures)
    assert len(table) <= MAX_SCENARIOS and len(table.sources) == MAX_NAMED_SOURCES
    assert table.annual_rate.sum() == pytest.approx(ruptures.table.annual_rate.sum())
    assert table.sources[-1] == OTHER_SOURCES
    leader = ruptures.table.source == ruptures.table.sources.index(table.sources[0])
    assert table.annual_rate[table.source == 0].sum() == pytest.approx(ruptures.table.annual_rate[leader].sum())

    study = Study(site={"vs30_m_s": vs30_m_s})
    target = Target.build(study.motion, study.site)
    levels = np.geomspace(0.05, 60, 60)

    def ln_levels(scenarios, period_s):
        """At 100, 475 and 2,475 years, with each row as one lognormal, as its records are."""
        moments = target.ln_sa(scenarios, [period_s])
        rates = scenarios.annual_rate @ ndtr((moments.mean - np.log(levels)) / moments.sigma)
        return np.interp(np.log([100, 475, 2475]), -np.log(rates), np.log(levels))

    for period_s in (0.2, 2.0):
        assert ln_levels(table, period_s) == pytest.approx(ln_levels(ruptures.table, period_s), abs=0.03)


def test_a_few_ruptures_stay_as_they_are():
    ruptures = random_ruptures(4, 12, names=3)
    ours, theirs = (
        sorted(zip(one.magnitude, one.rrup_km, one.rx_km, strict=True)) for one in (condensed(ruptures), ruptures.table)
    )
    assert np.array(ours) == pytest.approx(np.array(theirs), abs=1e-5)


def test_the_branches_on_the_mean_add_their_variance():
    plain = random_ruptures(5, 1, names=1)
    study = Study()
    target = Target.build(study.motion, study.site)
    before, after = (target.ln_sa(condensed(SiteRuptures(plain.table, np.full(1, shift))), [1.0]) for shift in (0, 0.4))
    assert after.mean == pytest.approx(before.mean)
    assert after.sigma**2 - before.sigma**2 == pytest.approx(2 * 0.185 * 0.4**2)
