import numpy as np
import pytest

from riskdash import InputError, Study, analyze
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.motions.measures import response_spectra
from riskdash.solvers.integration import integrate
from riskdash.solvers.materials import Materials
from riskdash.structures.inputs import Structure
from riskdash.structures.transfer import transfer_functions
from riskdash.support.arrays import GRAVITY, LANES
from tests.helpers import build_chain

LAYERS = [
    {"thickness_m": 6, "vs_m_s": 150, "unit_weight_kn_m3": 17},
    {"thickness_m": 14, "vs_m_s": 320, "unit_weight_kn_m3": 19},
]


def column(layers, **more):
    return Structure(kind="soil", layers=layers, base_vs_m_s=900, **more)


def surface_motion(chain, ground, dt):
    top = int(next(d for d in chain.demands if d.name == "pga").elements[0])
    return respond(chain, ground, dt, stride=1, element=top).history[:, 1, 0]


def measured_transfer(chain, highest_hz, dt=0.001):
    """Surface over input, from the time-domain kernel under a pulse."""
    time = np.arange(40_000) * dt
    pulse = np.exp(-(((time - 0.2) * 2 * highest_hz) ** 2))
    frequency = np.fft.rfftfreq(len(time), dt)
    band = (frequency > 0.2) & (frequency < highest_hz)
    return frequency[band], np.abs(np.fft.rfft(surface_motion(chain, pulse, dt))[band] / np.fft.rfft(pulse)[band])


@pytest.mark.parametrize("base", ["rigid", "compliant"])
@pytest.mark.parametrize(("thickness", "vs"), [(30, 200), (10, 74)])
def test_uniform_column_matches_the_closed_form_through_its_third_mode(base, thickness, vs):
    first = vs / (4 * thickness)
    beta = 0.02 / (np.pi * first)  # 2% at the first mode
    chain = build_chain(column([{"thickness_m": thickness, "vs_m_s": vs}], base=base, rayleigh=[0, beta]))
    frequency, ours = measured_transfer(chain, 5.5 * first)
    speed = vs * np.sqrt(1 + 2j * np.pi * frequency * beta)
    phase, contrast = 2 * np.pi * frequency * thickness / speed, (base == "compliant") * 18 * speed / (22 * 900)
    assert ours == pytest.approx(1 / np.abs(np.cos(phase) + 1j * contrast * np.sin(phase)), rel=0.02)
    assert chain.periods_s[:3] == pytest.approx(1 / first / np.array([1, 3, 5]), rel=0.002)


def test_layered_column_matches_pystrata():
    pystrata = pytest.importorskip("pystrata")
    # Undamped soil, which the two programs model alike; the rock takes the energy away.
    frequency, ours = measured_transfer(build_chain(column(LAYERS, base="compliant", damping_ratio=0)), 15)
    site = pystrata.site
    rows = [*LAYERS, {"thickness_m": 0, "vs_m_s": 900, "unit_weight_kn_m3": 22}]
    profile = site.Profile(
        [site.Layer(site.SoilType("", r["unit_weight_kn_m3"], None, 0.0), r["thickness_m"], r["vs_m_s"]) for r in rows]
    )
    calculator, rock = pystrata.propagation.LinearElasticCalculator(), profile.location("outcrop", index=-1)
    calculator(pystrata.motion.Motion(frequency), profile, rock)
    assert ours == pytest.approx(np.abs(calculator.calc_accel_tf(rock, profile.location("outcrop", index=0))), rel=0.02)


def test_the_bands_transfer_function_is_the_kernels():
    chain = build_chain(Structure(soil={"layers": LAYERS, "base": "compliant"}))
    frequency, ours = measured_transfer(chain, 12)
    assert np.abs(transfer_functions(chain, frequency)["acceleration"][-4]) == pytest.approx(ours, rel=0.02)


def test_sa_and_a_building_answer_to_the_surface_motion(small):
    soil = {"layers": LAYERS, "material": "armstrong_frederick", "cr": 400}
    ground, dt = Run(small).focus.records().acceleration_m_s2[0], 0.01
    fine = np.interp(np.arange(len(ground) * 10) / 10, np.arange(len(ground)), ground)
    alone = build_chain(column(**soil, sa_period_s=0.5))
    surface = surface_motion(alone, fine, dt / 10)
    assert respond(alone, ground, dt).peaks["sa"] == pytest.approx(
        response_spectra(surface[None], dt / 10, np.array([0.5]))[0], rel=0.01
    )
    stacked, apart = (
        respond(build_chain(Structure(soil=soil)), ground, dt),
        respond(build_chain(Structure()), surface, dt / 10),
    )
    assert stacked.peaks["midr"] == pytest.approx(apart.peaks["midr"], rel=0.01)


def test_a_change_of_layer_moves_the_buildings_risk(small):
    def result(vs):
        return analyze(
            small.with_values(
                {"solver.method": "monte_carlo", "structure.soil.layers": [{"thickness_m": 20, "vs_m_s": vs}]}
            )
        )

    resonant, stiff = result(200), result(1500)  # the frame's period is 0.42 s
    assert resonant.hazard["midr"].level_at(1e-3) > 2 * stiff.hazard["midr"].level_at(1e-3)
    assert any("one-way" in text for text in stiff.warnings)


def test_stress_never_passes_the_strength():
    chain = build_chain(
        column([{"thickness_m": 10, "vs_m_s": 150, "strength_kpa": 40}], material="armstrong_frederick")
    )
    ground = np.repeat(GRAVITY * np.sin(np.arange(600) * 0.06)[:, None], LANES, axis=1)
    assert np.abs(
        integrate(chain, ground, 0.01, Materials.nominal(chain), 1, 1, 0).history[:, 3]
    ).max() == pytest.approx(40e3, rel=0.01)


@pytest.mark.slow
def test_wang2025_mixture_matches_direct_integration_in_the_mean():
    study = Study.load("wang2025-soil-column")
    mixture, direct = (
        analyze(study.with_values(values)).focus
        for values in ({"chaos.process": "mixture"}, {"solver.method": "monte_carlo"})
    )
    for demand in ("pga", "sa", "strain"):
        assert mixture[demand].mean == pytest.approx(direct[demand].mean, rel=0.1)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"structure.layers": [{"thickness_m": 5, "vs_m_s": 0}]}, r"structure.layers\[0\].vs_m_s"),
        ({"structure.layers[0].thickness_m": 0}, r"structure.layers\[0\].thickness_m"),
        (
            {"structure.stiffness_field.distribution": "gaussian", "structure.stiffness_field.cov": 0.5},
            "structure.stiffness_field.cov.*negative",
        ),
        ({"structure.layers": []}, "structure.layers: a soil column needs"),
        ({"structure.element_size_m": 0.01}, "structure.layers: need 1,000 elements"),
    ],
)
def test_impossible_soil_is_refused_by_name(values, message):
    with pytest.raises(InputError, match=message):
        Run(Study.load("wang2025-soil-column").with_values(values)).check()
