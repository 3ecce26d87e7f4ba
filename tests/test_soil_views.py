"""The views of a soil column, alone and under a frame, and the hazard at its surface."""

import json

import numpy as np
import pytest
from scipy import fft

from riskdash import Study
from riskdash.analysis.hazard.site_hazard import LEVELS_G, hazard_plan, record_count, site_hazard
from riskdash.analysis.hazard.site_response import amplification_by_strength, column_of
from riskdash.analysis.hazard.surface_hazard import surface_hazard
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S
from riskdash.analysis.response.structure_parts import parts_of
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.response.soil import depth_profiles
from riskdash.charts.tabs import VIEWS
from riskdash.cli import main
from riskdash.display.units import US
from riskdash.motions.measures import response_spectra
from riskdash.motions.population import Records
from riskdash.report.document import report_html
from riskdash.support.arrays import GRAVITY, quantiles

THICKNESS_M = 20
VS_M_S = 200
BETA_S = 0.004
PERIODS = (0.0, 0.2, 0.4, 1.0)
EARTHQUAKES = [
    {"magnitude": 5.5, "rrup_km": 10, "annual_rate": 0.02},
    {"magnitude": 6.2, "rrup_km": 15, "annual_rate": 0.004},
]
LINEAR = {"material": "elastic", "base": "rigid", "rayleigh": [0, BETA_S]}
YIELDING = {"material": "armstrong_frederick", "cr": 500, "base": "compliant"}
DARENDELI = {"material": "darendeli", "base": "compliant", "water_table_m": 100, "k0": 0.5, "element_size_m": 1}
SAND_OVER_CLAY = [
    {"thickness_m": 5, "vs_m_s": 180, "plasticity_index": 0},
    {"thickness_m": 15, "vs_m_s": 250, "plasticity_index": 40},
]


def study_of(soil, under_frame=False, layers=({"thickness_m": THICKNESS_M, "vs_m_s": VS_M_S},), **changes):
    column = {"layers": list(layers), **soil}
    values = {
        "scenarios": EARTHQUAKES,
        "site": {"vs30_m_s": 760},
        "motion": {"model": "bora2019", "count": 64},
        "solver": {"method": "monte_carlo", "samples": 128},
        "structure": {"soil": column} if under_frame else {"kind": "soil", **column},
    }
    return Study(**(values | changes))


def through_uniform_layer(records):
    """Kramer (1996) eq. 7.12: a Kelvin-Voigt layer on rigid rock multiplies each harmonic by 1 / cos(k* H)."""
    length = 2 * records.npts
    omega = 2 * np.pi * fft.rfftfreq(length, records.dt_s)
    transfer = 1 / np.cos(omega * THICKNESS_M / (VS_M_S * np.sqrt(1 + 1j * omega * BETA_S)))
    return fft.irfft(fft.rfft(records.acceleration_m_s2, length) * transfer)[:, : records.npts]


def last_page(tab, study, answers=None):
    *_, page = VIEWS[tab].pages(Run(study), ViewSettings(answers or {}))
    return {item.key: item for item in page.items}


@pytest.mark.parametrize("under_frame", [False, True])
def test_surface_hazard_of_a_linear_layer_is_that_of_its_transfer_function(under_frame):
    run = Run(study_of(LINEAR, under_frame))
    excitation = run.shaking.excitation(run.shaking.scenarios)
    shaking = excitation.shaking()
    draws = hazard_plan(excitation, PERIODS, record_count(run))
    sa_g = []
    for block in draws.blocks:
        ground = shaking.block(draws, block, shaking.npts(draws, draws.lanes(block))).T
        records = Records(ground, shaking.dt_s, np.ones(len(ground)))
        sa_g.append(response_spectra(through_uniform_layer(records), shaking.dt_s, PERIODS) / GRAVITY)
    sa_g = np.vstack(sa_g)[: len(draws)]
    rates = run.shaking.scenarios.annual_rate[draws.scenario] * draws.weight

    def rates_above(levels_g):
        return np.einsum("r,rpl->pl", rates, sa_g[:, :, None] > levels_g)

    found = surface_hazard(run, PERIODS).surface.rates
    assert (found <= rates_above(0.98 * LEVELS_G) + 1e-12).all()
    assert (found >= rates_above(1.02 * LEVELS_G) - 1e-12).all()


def test_a_thin_stiff_column_has_the_hazard_of_the_rock():
    run = Run(study_of({"material": "elastic", "base": "rigid"}, layers=[{"thickness_m": 1, "vs_m_s": 1000}]))
    found = surface_hazard(run, PERIODS)
    on_rock = site_hazard(run, PERIODS).uniform_hazard_g(475, of_records=True)
    assert found.uniform_hazard_g(475, at_surface=True) == pytest.approx(on_rock, rel=0.02)


def test_the_rock_has_the_site_hazards_own_records_on_every_branch():
    models = {"values": ["bora2019", "stochastic"], "weights": [0.7, 0.3]}
    run = Run(study_of(YIELDING, motion={"model": models, "count": 64}))
    of_site = site_hazard(run)
    found = surface_hazard(run)
    shared = [found.periods_s.index(period_s) for period_s in of_site.periods_s]
    assert found.rock.rates[shared] == pytest.approx(of_site.by_records)
    assert found.surface.rates[0, 0] == pytest.approx(0.024, rel=0.05)


def test_a_linear_layer_amplifies_alike_at_every_strength():
    run = Run(study_of(LINEAR))
    records = run.focus.records()
    surface = response_spectra(through_uniform_layer(records), records.dt_s, PERIODS_S)
    expected = surface / response_spectra(records.acceleration_m_s2, records.dt_s, PERIODS_S)
    found = amplification_by_strength(run.focus.excitation, column_of(run))
    for ratios in found.ratios.transpose(1, 0, 2):
        assert np.median(ratios, axis=0) == pytest.approx(np.median(expected, axis=0), rel=0.02)


def test_yielding_lowers_the_amplification_of_short_periods():
    run = Run(study_of(YIELDING))
    found = amplification_by_strength(run.focus.excitation, column_of(run))
    of_pga = np.median(found.ratios[:, :, 0], axis=0)
    assert (np.diff(of_pga) < 0).all()
    assert of_pga[0] > 1 > of_pga[-1]


def test_the_profile_under_a_frame_ends_at_the_layers_surface_motion():
    run = Run(study_of(LINEAR, under_frame=True))
    acceleration, _, strain = (chart.series[-1] for chart in depth_profiles(run))
    peaks = np.abs(through_uniform_layer(run.focus.records())).max(axis=1)
    assert acceleration.y[-1] == 0
    assert acceleration.x[-1] == pytest.approx(quantiles(peaks, run.focus.records().weights, 0.5), rel=0.02)
    assert strain.x[0] > 5 * strain.x[-1]  # the surface is free of stress


@pytest.mark.parametrize("under_frame", [False, True])
def test_the_tabs_show_the_soil(under_frame):
    study = study_of(YIELDING, under_frame)
    motions = last_page("Motions", study)
    response = last_page("Response", study, {"soil_period": "1 s"})
    charts = [motions["surface_hazard"], motions["surface_uniform_hazard"], response["amplification-spectra"]]
    charts += [response["profile-strain"], response["profile-acceleration"]]
    assert not any(chart.is_empty for chart in charts)
    assert response["amplification-by-strength"].series[0].label == "1 s: median"


def test_the_hazard_command_adds_the_surface_only_for_soil(tmp_path, capsys):
    def printed(study):
        study.save(tmp_path / "study.toml")
        assert main(["hazard", str(tmp_path / "study.toml"), "--periods", "0,0.2,0.4,1", "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    with_soil = printed(study_of(LINEAR, under_frame=True))
    at_resonance = {where: spectra[0][2] for where, spectra in with_soil["uniform_hazard_g"].items()}
    assert at_resonance["surface"] > 3 * at_resonance["records"]
    assert np.shape(with_soil["annual_rate"].pop("surface")) == (len(PERIODS), len(LEVELS_G))
    del with_soil["uniform_hazard_g"]["surface"], with_soil["surface_supported_to_g"]
    assert with_soil == printed(study_of(LINEAR, structure={}))


@pytest.mark.parametrize("under_frame", [False, True])
def test_a_layers_curves_are_darendelis_at_its_depth(under_frame):
    study = study_of(DARENDELI, under_frame, SAND_OVER_CLAY)
    for name, depth_m, plasticity in (("Layer 1", 2.5, 0), ("Layer 2", 12.5, 40)):
        target, cycled = last_page("Structure", study, {"layer": name})["soil-modulus-reduction"].series
        atmospheres = 18 * depth_m * 2 / 3 / 101.325
        reference_strain = (0.0352 + 0.001 * plasticity) * atmospheres**0.3483 / 100
        assert target.y == pytest.approx(1 / (1 + (target.x / reference_strain) ** 0.919), rel=0.005)
        fitted = cycled.x <= 0.01
        assert cycled.y[fitted] == pytest.approx(target.y[::2][fitted], rel=0.03)


def test_armstrong_frederick_soil_shows_its_closed_form():
    charts = last_page("Structure", study_of(YIELDING))
    (modulus,) = charts["soil-modulus-reduction"].series
    (damping,) = charts["soil-damping"].series
    x = modulus.x * YIELDING["cr"]
    assert modulus.y == pytest.approx(np.tanh(x) / x, rel=0.03)
    assert damping.y == pytest.approx(2 / np.pi * (1 / np.tanh(x) - 1 / x), abs=0.015)


def test_the_modes_of_soil_with_one_damping_curve_have_its_damping():
    curves = {"curve_strains": [1e-6, 1e-4, 1e-3, 1e-2], "curve_modulus_ratios": [1, 0.85, 0.4, 0.08]}
    layer = {"thickness_m": 20, "vs_m_s": 200, "curve_damping_ratios": [0.02, 0.035, 0.1, 0.2], **curves}
    (soil,) = parts_of(Run(study_of(DARENDELI, layers=[layer])))
    assert soil.modal_damping == pytest.approx(0.02, rel=0.05)


@pytest.mark.slow
def test_the_report_of_a_frame_on_soil_has_the_soils_views():
    html = report_html(Run(study_of(DARENDELI, True, SAND_OVER_CLAY)), US)
    titles = ["Layer 1: modulus reduction", "Peak strain in the soil", "Amplification against strength"]
    for text in [*titles, "Uniform hazard spectra at the surface", "ft down", "the damping of its curves"]:
        assert text in html
