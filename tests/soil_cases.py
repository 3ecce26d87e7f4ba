"""The columns of the reference folder, for the tests and the benchmark."""

import numpy as np
import pandas as pd

from riskdash import Study, read_record
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.histories import respond
from riskdash.motions.measures import response_spectra
from riskdash.solvers.direct_kernel import ACCELERATION_ROW
from riskdash.support.arrays import GRAVITY

CLAY = {
    "material": "darendeli",
    "layers": [{"thickness_m": 30, "vs_m_s": 250, "unit_weight_kn_m3": 18, "plasticity_index": 20}],
    "water_table_m": 2,
    "base": "compliant",
    "base_vs_m_s": 760,
}


def column(**keys):
    return Run(Study(structure={"kind": "soil"} | keys)).whole_chain


def surface_g(chain, ground_g, dt_s):
    surface = int(chain.demand("pga").elements[0])
    return respond(chain, ground_g * GRAVITY, dt_s, 1, surface).history[:, ACCELERATION_ROW, 0] / GRAVITY


def spectrum_g(motion_g, dt_s, periods_s):
    return response_spectra(np.asarray(motion_g, float)[None], dt_s, np.asarray(periods_s, float))[0]


def kobe_g(reference, pga_g):
    record = read_record(reference / "records/NIS090.AT2")
    return record.acceleration_m_s2 / GRAVITY * pga_g / record.pga_g, record.dt_s


def downhole_ratios(reference):
    """Predicted over recorded PGA, Sa(0.2 s) and Sa(1 s) of each pair, ours and pystrata's, and which are strong."""
    folder = reference / "soil/kiknet"
    profiles = pd.read_csv(folder / "profiles.csv")
    pairs = pd.read_csv(folder / "pairs.csv")
    chains = {}
    for station, rows in profiles.groupby("station"):
        layers = rows[["thickness_m", "vs_m_s", "unit_weight_kn_m3"]].assign(plasticity_index=10).to_dict("records")
        water_table_m = rows.water_table_m.dropna().tolist() or [None]
        chains[station] = column(material="darendeli", layers=layers, water_table_m=water_table_m[0])
    ours = []
    for pair in pairs.itertuples():
        borehole_g = pd.read_csv(folder / pair.file).borehole_g.to_numpy()
        ours.append(spectrum_g(surface_g(chains[pair.station], borehole_g, pair.dt_s), pair.dt_s, [0, 0.2, 1]))
    recorded = pairs[["surface_pga_g", "surface_psa_0p2_g", "surface_psa_1_g"]].to_numpy()
    theirs = pairs[["eql_pga_g", "eql_psa_0p2_g", "eql_psa_1_g"]].to_numpy()
    return np.array(ours) / recorded, theirs / recorded, pairs.surface_pga_g.to_numpy() > 0.1


def rayleigh_for(ratio, low_hz, high_hz):
    low, high = 2 * np.pi * low_hz, 2 * np.pi * high_hz
    return [2 * ratio * low * high / (low + high), 2 * ratio / (low + high)]


def opensees_surface_g(keys, ground_g, dt_s, element_m=1.0, substeps=4, springs=21):
    """A column of lumped masses on parallel ElasticPP springs, which follow Darendeli's backbone by Masing's rule."""
    import openseespy.opensees as ops

    yields = np.geomspace(1e-6, 0.1, springs)
    slices = [layer for layer in keys["layers"] for _ in range(round(layer["thickness_m"] / element_m))]
    weights = np.array([layer["unit_weight_kn_m3"] for layer in slices])
    middles_m = (np.arange(len(slices)) + 0.5) * element_m
    vertical_kpa = (np.cumsum(weights) - weights / 2) * element_m - GRAVITY * np.maximum(
        middles_m - keys["water_table_m"], 0
    )
    masses = weights * 1e3 / GRAVITY * element_m
    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    base = len(slices)
    for node, mass in enumerate((np.append(masses, 0) + np.append(0, masses)) / 2):
        ops.node(node, 0.0, "-mass", float(mass))
    ops.node(base + 1, 0.0)
    ops.fix(base + 1, 1)
    for index, layer in enumerate(slices):
        stress_atm = 2 / 3 * vertical_kpa[index] / 101.325
        reference_strain = (0.0352 + 0.001 * layer["plasticity_index"]) * stress_atm**0.3483 / 100
        slopes = np.diff(yields / (1 + (yields / reference_strain) ** 0.919), prepend=0) / np.diff(yields, prepend=0)
        stiffnesses = -np.diff(slopes, append=0) * masses[index] * (layer["vs_m_s"] / element_m) ** 2
        tags = range(100 * index + 1, 100 * index + 1 + len(yields))
        for tag, stiffness, strain in zip(tags, stiffnesses, yields, strict=True):
            ops.uniaxialMaterial("ElasticPP", tag, float(stiffness), float(strain * element_m))
        ops.uniaxialMaterial("Parallel", 100 * index + 99, *tags)
        ops.element("zeroLength", index, index + 1, index, "-mat", 100 * index + 99, "-dir", 1, "-doRayleigh", 1)
    ops.uniaxialMaterial("Viscous", 100 * base + 1, 22e3 / GRAVITY * keys["base_vs_m_s"], 1.0)
    ops.element("zeroLength", base, base + 1, base, "-mat", 100 * base + 1, "-dir", 1)
    ops.rayleigh(keys["rayleigh"][0], 0.0, keys["rayleigh"][1], 0.0)
    ops.timeSeries("Path", 1, "-dt", dt_s, "-values", *(ground_g * GRAVITY).tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.system("BandGeneral")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-9, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    relative = [0.0]
    for _ in ground_g[1:]:
        assert ops.analyze(substeps, dt_s / substeps) == 0
        relative.append(ops.nodeAccel(0, 1))
    return np.array(relative) / GRAVITY + ground_g


def pystrata_surface_g(keys, ground_g, dt_s, periods_s):
    """The equivalent-linear spectrum at the surface, in sublayers of 1 m."""
    import pystrata

    layers = []
    total_kpa = depth_m = 0.0
    for layer in keys["layers"]:
        for _ in range(round(layer["thickness_m"])):
            weight = layer["unit_weight_kn_m3"]
            vertical_kpa = total_kpa + weight / 2 - GRAVITY * max(depth_m + 0.5 - keys["water_table_m"], 0)
            soil = pystrata.site.DarendeliSoilType(weight, layer["plasticity_index"], 1, 2 / 3 * vertical_kpa)
            layers.append(pystrata.site.Layer(soil, 1, layer["vs_m_s"]))
            total_kpa, depth_m = total_kpa + weight, depth_m + 1
    rock = pystrata.site.Layer(pystrata.site.SoilType("Rock", 22, None, 0.0), 0, keys["base_vs_m_s"])
    profile = pystrata.site.Profile([*layers, rock])
    motion = pystrata.motion.TimeSeriesMotion("", "", dt_s, ground_g)
    calculator = pystrata.propagation.EquivalentLinearCalculator()
    calculator(motion, profile, profile.location("outcrop", index=-1))
    transfer = calculator.calc_accel_tf(profile.location("outcrop", index=-1), profile.location("outcrop", index=0))
    return spectrum_g(motion.calc_time_series(transfer), dt_s, periods_s)
