"""The response-spectrum models against pygmm and the USGS, and their weighted mixture."""

import csv
import io
import subprocess
import sys
import tarfile
from dataclasses import replace

import numpy as np
import pygmm
import pytest
from scipy import stats

from riskdash import InputError, Study
from riskdash.analysis.hazard.conventional import conventional
from riskdash.analysis.pipeline.run import Run
from riskdash.charts.core.model import ViewSettings
from riskdash.charts.tabs import VIEWS
from riskdash.inputs import excerpt
from riskdash.motions.spectra import SPECTRUM_MODELS, pygmm_adapter
from riskdash.motions.spectra.model import Ground
from riskdash.motions.spectra.target import NGA_WEST2, TARGET_SITE_INPUTS, Target
from riskdash.report.document import report_html
from riskdash.sources.inputs import MECHANISMS, Scenario
from riskdash.sources.scenarios import Scenarios, mechanism_of
from riskdash.support.arrays import GRAVITY
from riskdash.support.fingerprint import fingerprint
from riskdash.ui.editors import sheets
from tests.helpers import sentences
from tests.rupture_sum import by_pygmm

PYGMM_MECHANISMS = ("SS", "RS", "NS")
ADAPTED = [name for name in SPECTRUM_MODELS if hasattr(SPECTRUM_MODELS[name], "pygmm_name")]


def table(*rows):
    return Scenarios.listed([Scenario(**{"annual_rate": 0.01} | row) for row in rows])


def target_of(weights, **site):
    study = Study(site=site, motion={"targets": [{"model": name, "weight": w} for name, w in weights.items()]})
    return Target.build(study.motion, study.site)


def random_earthquakes(rng, count):
    """Rectangles of every shape, with sites all around them and mostly near."""
    dip_deg = np.minimum(rng.uniform(10, 110, count), 90)
    top_km = np.maximum(rng.uniform(-5, 22, count), 0)
    width_km = rng.uniform(1, 40, count)
    rx_km = rng.choice([-1, 1, 1], count) * 10 ** rng.uniform(-0.5, 2.5, count)
    ry0_km = rng.choice([0, 1], count) * 10 ** rng.uniform(-0.5, 1.7, count)
    cos, sin = np.cos(np.radians(dip_deg)), np.sin(np.radians(dip_deg))
    down_km = np.clip(rx_km * cos - top_km * sin, 0, width_km)
    return Scenarios(
        sources=("",),
        source=np.zeros(count, int),
        magnitude=rng.uniform(3, 8.6, count),
        rrup_km=np.sqrt(ry0_km**2 + (rx_km - down_km * cos) ** 2 + (top_km + down_km * sin) ** 2),
        rjb_km=np.sqrt(ry0_km**2 + (rx_km - np.clip(rx_km, 0, width_km * cos)) ** 2),
        top_km=top_km,
        mechanism=rng.integers(3, size=count),
        annual_rate=rng.uniform(0, 0.01, count),
        dip_deg=dip_deg,
        width_km=width_km,
        hypocentre_km=top_km + rng.uniform(size=count) * width_km * sin,
        rx_km=rx_km,
        ry0_km=ry0_km,
    )


def in_pygmm(name, row, ground):
    z1_km = ground.z1_km
    if name == "cy14" and z1_km is not None:
        # pygmm measures the basin's depth from BSSA14's usual one, which has 570.94 m/s for 571.
        usual_km = ((ground.vs30_m_s**4 + 571**4) / (1360**4 + 571**4)) ** (-7.15 / 4) / 1000
        z1_km += pygmm.ChiouYoungs2014.calc_depth_1_0(ground.vs30_m_s, "california") - usual_km
    return by_pygmm(
        name,
        mag=row["magnitude"],
        mechanism=PYGMM_MECHANISMS[MECHANISMS.index(row["mechanism"])],
        dist_rup=row["rrup_km"],
        dist_jb=row["rjb_km"],
        dist_x=row["rx_km"],
        dist_y0=row["ry0_km"],
        dip=row["dip_deg"],
        width=row["width_km"],
        depth_tor=row["top_km"],
        depth_hyp=row["hypocentre_km"],
        v_s30=ground.vs30_m_s,
        depth_1_0=z1_km,
        depth_2_5=ground.z2p5_km,
        vs_source="measured" if ground.vs30_is_measured else "inferred",
    )


def corrected(name, theirs, ground):
    """pygmm's ln Sa in g and its sigma, with the differences in docs/theory/2-response-spectra.md put right."""
    mean, sigma, periods_s = np.log(theirs.spec_accels), theirs.ln_stds.copy(), theirs.periods
    if name in ("cb14", "cy14"):
        has_floor = periods_s < 0.25 if name == "cb14" else periods_s <= 0.3
        mean[has_floor] = np.maximum(mean[has_floor], np.log(theirs.pga))
    if name == "ask14":
        c = theirs.COEFF[theirs.INDICES_PSA]
        their_v1 = 1500 * 6**-0.35
        excess = np.log(min(ground.vs30_m_s, their_v1) / min(ground.vs30_m_s, 800))
        mean -= np.where(periods_s >= 3, c.a10 * excess, 0)
        if ground.vs30_is_measured:
            phi = c.s1m + (c.s2m - c.s1m) * np.clip((theirs.scenario.mag - 4) / 2, 0, 1)
            sigma = np.sqrt(sigma**2 - np.maximum(0.4**2 - phi**2, 0))
    return mean, sigma


@pytest.mark.parametrize("name", NGA_WEST2)
def test_each_model_agrees_with_pygmm_over_its_whole_range(name):
    rng = np.random.default_rng(2014)
    for site in range(60):
        basin = (10 ** rng.uniform(-2.5, 0.5), 10 ** rng.uniform(-1, 1)) if site % 2 else (None, None)
        ground = Ground(150 * 10 ** rng.uniform(), *basin, vs30_is_measured=site % 3 > 0)
        model, quakes = SPECTRUM_MODELS[name](ground), random_earthquakes(rng, 25)
        theirs = [in_pygmm(name, row, ground) for row in quakes.rows()]
        mean, sigma = np.stack([corrected(name, one, ground) for one in theirs], axis=1)
        sa, pgv = model.ln_sa(quakes, theirs[0].periods), model.ln_pgv(quakes)
        np.testing.assert_allclose(sa.mean, mean + np.log(GRAVITY), rtol=0, atol=1e-9)
        np.testing.assert_allclose(sa.sigma, sigma, rtol=0, atol=1e-9)
        np.testing.assert_allclose(np.exp(pgv.mean), [one.pgv / 100 for one in theirs], rtol=1e-9)
        np.testing.assert_allclose(pgv.sigma, [one.ln_std_pgv for one in theirs], rtol=1e-9)


@pytest.fixture(scope="module")
def usgs(reference):
    """The rows of inputs, and the median in g and the sigma by name."""
    with tarfile.open(reference / "usgs-2018-west/ground-motion-checks.tar.xz") as archive:
        texts = {
            member.name.rpartition("/")[2]: archive.extractfile(member).read().decode()
            for member in archive
            if "nga-west" in member.name
        }
    inputs = csv.DictReader(io.StringIO(texts["nga-west-inputs.csv"]))
    results = csv.reader(io.StringIO(texts["nga-west2-results.csv"]))
    return (
        [{key: float(value) for key, value in row.items()} for row in inputs],
        {label: (float(median), float(sigma)) for label, median, sigma in results},
    )


@pytest.mark.parametrize("name", NGA_WEST2)
def test_each_model_gives_the_values_of_the_usgs(usgs, name):
    inputs, results = usgs
    measures = {"SA0P02": 0.02, "SA0P2": 0.2, "SA1P0": 1.0, "SA3P0": 3.0}
    label = f"{name[:-2].upper()}_14"
    compared = 0
    for index, row in enumerate(inputs):
        if np.isnan(row["rake"]):
            continue  # an unknown mechanism, which no study can have
        quake = {
            "magnitude": row["Mw"],
            "mechanism": MECHANISMS[mechanism_of(row["rake"])],
            "rrup_km": row["rRup"],
            "rjb_km": row["rjB"],
            "rx_km": row["rX"],
            # The USGS tapers ASK14's hanging wall by Rjb / 30. This Ry0 gives the same taper.
            "ry0_km": max(row["rX"], 0) * np.tan(np.radians(20)) + 5 * row["rjB"] / 30,
            "dip_deg": row["dip"],
            "width_km": row["width"],
            "top_km": row["zTop"],
            "hypocentre_km": row["zHyp"],
        }
        basin = (None, None) if np.isnan(row["z1p0"]) else (row["z1p0"], row["z2p5"])
        ground = Ground(row["vs30"], *basin, vs30_is_measured=not row["vsInf"])
        ours = SPECTRUM_MODELS[name](ground).ln_sa(table(quake), np.array(list(measures.values())))
        median_g, sigma = np.array([results[f"{index}-{label}-{measure}"] for measure in measures]).T
        pga_g, _ = results[f"{index}-{label}-PGA"]
        if name == "cy14":
            median_g[:2] = np.maximum(median_g[:2], pga_g)
        if name == "cb14" and pga_g < median_g[1] < 1.001 * pga_g:
            # The USGS's floor is a PGA without nonlinearity, if the site is linear at this period.
            median_g[1] = pga_g
        # The USGS's table of BSSA14 has fewer figures.
        tolerance = 5e-4 if name == "bssa14" else 1e-5
        assert np.exp(ours.mean[0]) / GRAVITY == pytest.approx(median_g, rel=tolerance), index
        assert ours.sigma[0] == pytest.approx(sigma, abs=1e-5), index
        compared += 1
    assert compared == 105


def test_five_weighted_models_give_the_reference_spectra(reference):
    """The reference leaves the rupture's depth and width to each model's own default."""
    weights = dict.fromkeys(NGA_WEST2, 0.22) | {"i14": 0.12}
    with open(reference / "ground-motion/ngawest2_weighted.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        magnitude = float(row["mag"])
        quake = {key: float(row[key]) for key in ("rrup_km", "rjb_km", "rx_km")}
        quake |= {"magnitude": magnitude, "mechanism": MECHANISMS[PYGMM_MECHANISMS.index(row["mechanism"])]}
        ln_sa = sigma = 0
        for name, weight in weights.items():
            top_km = pygmm.ChiouYoungs2014.calc_depth_tor(magnitude, row["mechanism"])
            if name == "ask14":
                top_km = pygmm.AbrahamsonSilvaKamai2014.calc_depth_tor(magnitude)
            target = target_of({name: 1}, vs30_m_s=float(row["vs30"]))
            found = target.ln_sa(table(quake | {"top_km": top_km}), float(row["period_s"]))
            ln_sa += weight * found.mean.item()
            sigma += weight * found.sigma.item()
        assert ln_sa == pytest.approx(np.log(float(row["median_g"]) * GRAVITY), abs=0.005), row
        assert sigma == pytest.approx(float(row["sigma_weighted"]), abs=0.005), row


@pytest.mark.parametrize("name", NGA_WEST2)
def test_other_periods_are_interpolated_in_their_logs(name):
    rng = np.random.default_rng(3)
    ground, quake = Ground(300), table({"magnitude": 7, "rrup_km": 10})
    periods_s = np.append(10 ** rng.uniform(-2, 1, 40), [10, 0.01])
    theirs = in_pygmm(name, quake.rows()[0], ground)
    ours = SPECTRUM_MODELS[name](ground).ln_sa(quake, periods_s)
    assert np.exp(ours.mean[0]) == pytest.approx(GRAVITY * theirs.interp_spec_accels(periods_s))
    assert ours.sigma[0] == pytest.approx(theirs.interp_ln_stds(periods_s))


@pytest.mark.parametrize("site", [{"vs30_m_s": 50, "z1_km": 0, "z2p5_km": 0}, {"vs30_m_s": 4000, "z1_km": 10}])
def test_the_models_stay_finite_at_the_limits_of_a_study(site):
    rows = [
        {"magnitude": m, "rrup_km": r, "rjb_km": 0, "top_km": top, "dip_deg": dip, "width_km": w, "rx_km": rx}
        for m in (3, 350 / 62, 9.5)
        for r in (0, 2000)
        for top in (0, 300)
        for dip in (5e-324, 90)
        for w in (0, 500, None)
        for rx in (-3000, 0, 3000)
    ]
    found = target_of(dict.fromkeys(NGA_WEST2, 0.25), **site).ln_sa(table(*rows), np.geomspace(0.01, 10, 30))
    assert np.isfinite(found.mean).all() and np.isfinite(found.sigma).all() and found.sigma.min() > 0


def test_the_target_is_the_mixture_of_its_models():
    weights = {"ask14": 0.5, "cy14": 0.2, "i14": 0.3, "cb14": 0}
    quakes = table({"magnitude": 5, "rrup_km": 150}, {"magnitude": 7.5, "rrup_km": 2, "annual_rate": 0.002})
    periods_s, levels = [0.13, 2.0], np.geomspace(0.001, 30, 9)
    target = target_of(weights, vs30_m_s=250)
    draws = []
    rates = 0
    for name, weight in weights.items():
        own = SPECTRUM_MODELS[name](Ground(250)).ln_sa(quakes, np.array(periods_s))
        count = round(20_000 * weight)
        draws.append(own.mean[..., None] + own.sigma[..., None] * stats.norm.ppf((np.arange(count) + 0.5) / count))
        exceedance = stats.lognorm.sf(levels, own.sigma[..., None], scale=np.exp(own.mean[..., None]))
        rates += weight * np.tensordot(quakes.annual_rate, exceedance, 1)
    pooled = np.concatenate(draws, axis=-1)
    found = target.ln_sa(quakes, periods_s)
    assert found.mean == pytest.approx(pooled.mean(axis=-1))
    assert found.sigma == pytest.approx(pooled.std(axis=-1), rel=1e-3)
    assert target.exceedance_rates(quakes, quakes.annual_rate, periods_s, levels) == pytest.approx(rates, rel=1e-9)

    with_pgv = target_of({"ask14": 5 / 7, "cy14": 2 / 7}, vs30_m_s=250)
    assert target.ln_pgv(quakes).mean == pytest.approx(with_pgv.ln_pgv(quakes).mean)
    assert target_of({"i14": 1}).ln_pgv(quakes) is None


def test_the_rates_of_a_long_table_and_of_an_empty_one():
    target, quakes = target_of({"cb14": 0.5, "bssa14": 0.5}), random_earthquakes(np.random.default_rng(1), 9000)
    assert target.exceedance_rates(quakes, quakes.annual_rate, [1], [0]) == pytest.approx(quakes.annual_rate.sum())
    assert target.exceedance_rates(table(), np.zeros(0), [1], [1]).tolist() == [[0]]
    assert target_of({"cb14": 0.5, "i14": 0.5}).ln_sa(table(), [1]).mean.shape == (0, 1)
    assert target.warnings(table()) == []


def test_a_target_depends_on_its_own_inputs_alone(small):
    def key(**changes):
        study = small.with_values(changes)
        return fingerprint(Target.build(excerpt(study.motion, ["targets"]), excerpt(study.site, TARGET_SITE_INPUTS)))

    assert key() == key(**{"motion.kappa0_s": 0.05, "site.lon": 3})
    changes = [{"site.vs30_m_s": 300}, {"site.z1_km": 1}, {"site.z2p5_km": 1}, {"motion.targets[0].model": "i14"}]
    assert len({key(), *(key(**change) for change in changes)}) == 5


@pytest.mark.parametrize("name", ADAPTED)
def test_an_adapted_model_is_pygmms(name):
    kind, target = SPECTRUM_MODELS[name], target_of({name: 1}, vs30_m_s=500)
    quake = {"magnitude": 6.8, "rrup_km": 25, "rjb_km": 24, "hypocentre_km": 18, "mechanism": "reverse"}
    quakes = table({"magnitude": 7, "rrup_km": 90}, quake)
    distances = {"dist_rup": 25, "dist_jb": 24, "dist_hyp": 30, "depth_hyp": 18}
    scenario = pygmm.Scenario(mag=6.8, mechanism="RS", v_s30=500, **distances, **kind.options)
    theirs = getattr(pygmm, kind.pygmm_name)(scenario)
    assert target.period_range_s == (theirs.periods[0], theirs.periods[-1])
    periods_s = np.geomspace(*target.period_range_s, 13)
    found = target.ln_sa(quakes, periods_s)
    assert np.exp(found.mean[1]) == pytest.approx(GRAVITY * theirs.interp_spec_accels(periods_s))
    sigma = theirs.interp_ln_stds(periods_s) * (np.log(10) if name in ("ab06", "pzt11") else 1)
    is_misprinted = (name == "tp05") & (periods_s > 0.3) & (periods_s < 0.75)
    assert found.sigma[1, ~is_misprinted] == pytest.approx(sigma[~is_misprinted])
    # In base-10 logs, or with the misprint, it would be 0.3 or less.
    assert found.sigma.min() > 0.4 and found.sigma.max() < 0.9
    if kind.gives_pgv:
        assert np.exp(target.ln_pgv(quakes).mean[1]) == pytest.approx(theirs.pgv / 100)


def test_every_model_of_sa_in_pygmm_is_offered():
    theirs = {name for name in pygmm.__all__ if len(getattr(getattr(pygmm, name), "INDICES_PSA", []))}
    ours = {getattr(kind, "pygmm_name", kind.__name__) for kind in SPECTRUM_MODELS.models()}
    assert theirs - ours <= {"GulerceAbrahamson2011"}  # the ratio of vertical to horizontal Sa


def test_the_caution_about_ab06_still_holds():
    at_140_bar = pygmm.Scenario(mag=(3.45 - np.log10(140)) / 0.2, dist_rup=20, v_s30=760)
    assert 10 ** pygmm.AtkinsonBoore2006(at_140_bar)._calc_stress_factor().max() == pytest.approx(1.6, abs=0.02)
    assert "up to 1.6 times" in str(target_of({"ab06": 1}).warnings(table({"magnitude": 6, "rrup_km": 20}))[-1])


def test_the_adapter_evaluates_each_distinct_earthquake_once(monkeypatch):
    calls = []
    evaluate = pygmm_adapter.pygmm_model
    monkeypatch.setattr(pygmm_adapter, "pygmm_model", lambda *a, **k: calls.append(k) or evaluate(*a, **k))
    quakes = table(*({"magnitude": 6.123 + row % 2, "rrup_km": 20, "top_km": row} for row in range(10)))
    target = target_of({"i14": 1})
    target.ln_sa(quakes, [1])
    target.ln_sa(replace(quakes, annual_rate=np.ones(10)), [0.3, 2])
    assert len(calls) == 2


@pytest.mark.parametrize(
    ("name", "quake", "period_s", "problem"),
    [
        ("i14", {"mechanism": "normal"}, 1, "i14 has no term for normal faulting"),
        ("asb14", {}, 5, "asb14 gives Sa from 0.01 to 4 s, and not at 5 s"),
        ("cy14", {}, 0.005, "cy14 gives Sa from 0.01 to 10 s, and not at 0.005 s"),
        ("cy14", {}, np.nan, "not at nan s"),
        ("dbc14", {"rjb_km": 0}, 1, "dbc14 is undefined for magnitude 6 at an Rjb of 0 km"),
        ("ab06", {"rrup_km": 0}, 1, "ab06 is undefined for magnitude 6 at an Rrup of 0 km"),
    ],
)
def test_what_a_model_cannot_give_is_refused(name, quake, period_s, problem):
    with pytest.raises(InputError, match=f"motion.targets: .*{problem}"):
        target_of({name: 1}).ln_sa(table({"magnitude": 6, "rrup_km": 10} | quake), [period_s])


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"motion.targets[0].weight": 0.5}, "motion.targets: the weights must sum to 1, but sum to 1.25"),
        ({"motion.targets": []}, "motion.targets: the weights must sum to 1"),
        ({"motion.targets[1].model": "bssa"}, r"motion.targets\[1\].model: .* Did you mean 'bssa14'"),
        ({"site.z1_km": 2, "site.z2p5_km": 1}, "site.z2p5_km: cannot be less than z1_km"),
    ],
)
def test_bad_targets_are_refused(small, changes, error):
    with pytest.raises(InputError, match=error):
        small.with_values(changes)


def test_warnings_name_the_model_and_what_is_outside_its_range():
    target = target_of(dict.fromkeys(NGA_WEST2, 0.25), vs30_m_s=160, z2p5_km=12)
    found = target.warnings(table({"magnitude": 7.3, "rrup_km": 10, "mechanism": "normal"}))
    assert [text.removesuffix(", so it is extrapolated.") for text in sentences(found)] == [
        "site.vs30_m_s 160 m/s is outside the range of ask14 (180 to 1000 m/s) and cy14 (180 to 1500 m/s)",
        "Normal faulting of magnitude 7.3 is outside the range of bssa14 (3 to 7)",
        "site.z2p5_km 12 km is outside the range of cb14 (0 to 10 km)",
    ]


def test_the_default_target_does_not_import_pygmm():
    script = (
        "import sys, riskdash; from riskdash.analysis.pipeline.run import Run;"
        "run = Run(riskdash.Study.load('bay-area'));"
        "run.shaking.target.ln_sa(run.shaking.scenarios, [1]); sys.exit('pygmm' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_conventional_route_is_exact_for_an_elastic_oscillator(small):
    """Its drift is Sa / (ω² h), so the route's curve is the models' own."""
    oscillator = {"masses_kg": [1e5], "stiffness_n_m": 1e5 * (2 * np.pi) ** 2, "heights_m": [3], "damping_ratio": 0.05}
    run = Run(small.with_values({"structure": oscillator, "site.vs30_m_s": 200, "solver.method": "monte_carlo"}))
    curve = conventional(run, "midr").hazard
    rates = run.shaking.scenarios.annual_rate
    (exact,) = run.shaking.target.exceedance_rates(
        run.shaking.scenarios, rates, [1], curve.levels * 3 * (2 * np.pi) ** 2
    )
    assert curve.annual_rate[exact > 1e-6] == pytest.approx(exact[exact > 1e-6], rel=0.05)


@pytest.mark.slow
def test_the_tabs_and_the_report_use_the_studys_models(small):
    study = small.with_values({"motion.targets": [{"model": "tp05"}], "site.z1_km": 0.375})
    *_, page = VIEWS["Motions"].pages(Run(study), ViewSettings())
    (bias,) = [item for item in page.items if item.key == "bias"]
    assert bias.title == "Against Tavakoli and Pezeshk (2005)"
    assert (bias.series[0].x[0], bias.series[0].x[-1]) == (0.05, 4)
    assert any("outside the range of tp05 (only 2880 m/s)" in text for text in sentences(page.warnings))
    report = report_html(Run(study))
    assert "Response-spectrum models: Tavakoli" in report
    assert "<td>Tavakoli and Pezeshk (2005)</td>" in report and "<td>0.375</td>" in report


def test_each_edit_of_the_table_of_models_leaves_a_valid_study(small):
    def weights(study):
        return {row.model: row.weight for row in study.motion.targets}

    study = small.with_values(sheets.targets(small).add(3))
    assert weights(study) == dict.fromkeys(NGA_WEST2, 0.25) | {"i14": 0}
    study = study.with_values(sheets.targets(study).edit(4, 1, "0.12"))
    assert weights(study) == dict.fromkeys(NGA_WEST2, 0.22) | {"i14": 0.12}
    study = study.with_values(sheets.targets(study).edit(0, 0, "Akkar et al. (2014)"))
    study = study.with_values(sheets.targets(study).remove(4))
    assert weights(study) == dict.fromkeys(["asb14", *NGA_WEST2[1:]], 0.25)
    assert sheets.targets(small.with_values({"motion.model": "semi_physical"})) is None
