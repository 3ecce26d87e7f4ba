"""The USGS's 2018 western model against the USGS's own results, and the sum of a source model's hazard."""

import tarfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncnorm

from riskdash import Study
from riskdash.analysis.hazard.model_hazard import exceedance_rates
from riskdash.analysis.hazard.site_hazard import LEVELS_G, rates_by_models, site_hazard
from riskdash.analysis.pipeline.run import Run
from riskdash.motions.spectra.target import Target
from riskdash.risk.curve import Curve
from riskdash.sources.installed.store import installation
from riskdash.sources.scenarios import Scenarios
from riskdash.sources.site_ruptures import SiteRuptures
from riskdash.sources.usgs.grids import rjb_table_km
from riskdash.support.arrays import GRAVITY

RATES_IN_50_YEARS = -np.log([0.98, 0.9]) / 50
SITES = ["LOS_ANGELES_CA", "SALT_LAKE_CITY_UT", "SEATTLE_WA"]


@pytest.fixture
def model(usgs_model):
    return installation(usgs_model).load()


def table_of(reference, name):
    return pd.read_csv(reference / "usgs-2018-west" / name)


def target_on(vs30_m_s, **motion):
    study = Study(site={"vs30_m_s": float(vs30_m_s)}, motion=motion)
    return Target.build(study.motion, study.site)


def design_levels(levels_g, rates):
    curve = Curve(np.asarray(levels_g)[rates > 0], rates[rates > 0], "g")
    return np.array([curve.level_at(rate) for rate in RATES_IN_50_YEARS])


@pytest.mark.parametrize("site", SITES)
def test_a_study_gives_the_published_levels(usgs_model, reference, site):
    """The published levels are interpolated between levels a factor of 1.5 apart, so the same is done here."""
    published = table_of(reference, "published_levels.csv").query("site == @site")
    curves = table_of(reference, "published_curves.csv").query("site == @site")
    lon, lat = published[["lon", "lat"]].iloc[0]
    study = Study(site={"lon": lon, "lat": lat, "vs30_m_s": 760}, source_model={"name": usgs_model})
    found = rates_by_models(Run(study), tuple(published.period_s))
    for row, rates in zip(published.itertuples(), found, strict=True):
        levels_g = curves.level_g[curves.period_s == row.period_s].to_numpy()
        at_levels = np.exp(np.interp(np.log(levels_g), np.log(LEVELS_G), np.log(rates + 1e-300)))
        expected = [row.g_2pct_50yr, row.g_10pct_50yr]
        assert design_levels(levels_g, at_levels) == pytest.approx(expected, rel=0.03 if "SEATTLE" in site else 0.01)


def test_every_type_of_source_gives_the_curves_of_the_usgss_program(model, reference):
    cases = table_of(reference, "reference_curves.csv").groupby(["lon", "lat", "vs30", "source_type"])
    for (lon, lat, vs30, source_type), curves in cases:
        if source_type == "TOTAL":
            ruptures = model.ruptures_at(lon, lat, 1, {})
        else:
            ruptures = model.ruptures_of((source_type.title(),), lon, lat, {})
        for period_s, curve in curves.groupby("period_s"):
            case = (lon, lat, vs30, source_type, period_s)
            found = exceedance_rates(target_on(vs30), ruptures, [period_s], curve.level_g.to_numpy() * GRAVITY)[0]
            expected = curve.annual_rate.to_numpy()
            # A rate moves about three times as much as a level does.
            assert found[expected > 1e-4] == pytest.approx(expected[expected > 1e-4], rel=0.03), case
            if source_type == "TOTAL":
                expected_g = design_levels(curve.level_g, expected)
                assert design_levels(curve.level_g, found) == pytest.approx(expected_g, rel=0.005), case


def test_the_levels_are_close_enough_to_interpolate_between(model):
    ruptures = model.ruptures_at(-111.9, 40.75, 1, {})
    for period_s in (0, 0.2, 5):
        rates = exceedance_rates(target_on(760), ruptures, [period_s], LEVELS_G * GRAVITY)[0]
        at_found = exceedance_rates(target_on(760), ruptures, [period_s], design_levels(LEVELS_G, rates) * GRAVITY)
        assert at_found[0] == pytest.approx(RATES_IN_50_YEARS, rel=0.005)


@pytest.mark.parametrize(("name", "is_subduction"), [("rjb_wc94length.dat", False), ("rjb_geomatrix.dat", True)])
def test_the_mean_distance_over_all_strikes_is_that_of_the_usgss_table(reference, name, is_subduction):
    with tarfile.open(reference / "usgs-2018-west/ground-motion-checks.tar.xz") as archive:
        member = next(member for member in archive if member.name.endswith(name))
        expected_km = np.loadtxt(archive.extractfile(member))[:, 1].reshape(26, -1).T
    errors_km = np.abs(rjb_table_km(is_subduction) - expected_km)
    # The tables have two decimals. Their blocks for M 8.35, which no grid reaches, differ by more.
    assert np.delete(errors_km, 23, axis=1).max() < 0.015
    assert errors_km.max() < 0.11


def test_a_fault_has_one_name_on_all_its_branches_and_can_be_switched_off(model):
    name = "Wasatch - Salt Lake City section"
    assert {name, "Newport-Inglewood", "Hayward (No)", "Cascadia interface", "Intraslab"} <= set(model.fault_names)
    assert not [one for one in model.fault_names if one.endswith((" 50", "CFM", "alt 1")) or "Subsection" in one]
    whole, without = (model.ruptures_at(-111.9, 40.75, 1, {name: activity}) for activity in (1, 0))
    is_other = whole.table.source != model.fault_names.index(name)
    assert (len(whole.clusters), len(without.clusters), is_other.all()) == (3, 0, False)
    assert without.table.annual_rate == pytest.approx(whole.table.annual_rate[is_other])


def test_the_sum_on_a_grid_is_the_sum_over_truncated_normals():
    earthquakes = [{"magnitude": 5.5 + step / 4, "rrup_km": 3 * 1.6**step, "annual_rate": 0.01} for step in range(9)]
    table = Scenarios.listed(Study(scenarios=earthquakes).scenarios)
    target = target_on(400, targets=[{"model": "bssa14"}])
    ruptures = SiteRuptures(table, np.linspace(0, 0.4, 9), truncation=3)
    levels = np.geomspace(0.01, 10, 12)
    moments = target.ln_sa(table, [1.0])
    expected = 0
    for sign, weight in [(-1, 0.185), (0, 0.63), (1, 0.185)]:
        mean = moments.mean + sign * ruptures.mean_shift[:, None]
        expected += weight * table.annual_rate @ truncnorm.sf(np.log(levels), -np.inf, 3, mean, moments.sigma)
    assert exceedance_rates(target, ruptures, [1.0], levels)[0] == pytest.approx(expected, rel=0.005, abs=1e-7)
    plain = replace(ruptures, mean_shift=np.zeros(9), truncation=None)
    expected = target.exceedance_rates(table, table.annual_rate, [1.0], levels)
    assert exceedance_rates(target, plain, [1.0], levels) == pytest.approx(expected, rel=0.005, abs=1e-7)


def test_a_period_of_zero_gives_the_records_peak_acceleration(small):
    found = site_hazard(Run(small), [0, 0.01])
    for of_records in (False, True):
        pga_g, stiff_g = found.uniform_hazard_g(475, of_records)
        assert pga_g == pytest.approx(stiff_g, rel=0.1)
