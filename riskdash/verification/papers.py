"""The figures that the five papers print, computed from the presets."""

from collections.abc import Iterator

import numpy as np

from riskdash.analysis.code_check import code_check
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import PERIODS_S, against_target, expansion_check, gaussian_check
from riskdash.analysis.sensitivity.sobol import instant_indices, peak_indices
from riskdash.inputs import Stream, generator
from riskdash.inputs.streams import normal_points
from riskdash.motions.point_source import point_source_distance
from riskdash.risk.hazard import Hazard
from riskdash.risk.inputs import Damage
from riskdash.risk.states import risk_of
from riskdash.solvers.galerkin.equations import MaterialChaos, cyclic_test
from riskdash.structures.inputs import Structure, structure_model
from riskdash.study import preset
from riskdash.support.arrays import Array
from riskdash.verification.figure import Figure

_DIRECT = {"solver.method": "monte_carlo"}
_EXPANSION = (
    "The expansion's errors depend on the length and step of the records, which the paper does not give. Ours "
    "are over the strong part of the motion."
)


def _rate(hazard: Hazard, when: str) -> float:
    return risk_of(hazard, Damage(when=when)).annual_rate


def wang2020() -> Iterator[Figure]:
    run = Run(preset("wang2020-eight-storey"))
    yield Figure(
        "Table 1: point-source distance (km)", 22.18, float(point_source_distance(np.array(7.0), np.array(15.0))), 0.002
    )
    # Fig. 3 is of another earthquake than the example's, so the preset's duration is not for it.
    one_scenario = {"focus.magnitude": 7, "focus.rrup_km": 15, "motion.count": 500, "motion.duration_s": None}
    sigma = against_target(run.varied(one_scenario)).sigma
    yield Figure("Fig. 3: deviation of ln Sa", 0.65, sigma[PERIODS_S <= 3].mean())
    yield Figure("Rate of the fault (1/yr)", 0.0067, run.hazard.total_rate, 0.02)
    for magnitude, ours, rate in zip(
        run.shaking.scenarios.magnitude,
        run.shaking.scenarios.annual_rate,
        (9.54e-4, 2.4e-3, 2.4e-3, 9.54e-4),
        strict=True,
    ):
        yield Figure(f"Table 4: rate of M {magnitude} (1/yr)", rate, ours, 0.02)
    pooled = run.shaking.excitation(run.shaking.scenarios)
    expansions = (
        f"{_EXPANSION} Acceleration and displacement each have their own expansion of the 2,000 pooled records. "
        "The solver uses the acceleration's."
    )
    for dimension, printed in {
        20: (0.185, 0.059),
        70: (0.091, 2.26e-4),
        150: (0.053, 8.27e-6),
        300: (0.028, 3.06e-7),
    }.items():
        for name, error, ours in zip(
            ("acceleration", "displacement"), printed, gaussian_check(pooled, dimension).errors(), strict=True
        ):
            yield Figure(f"Table 5: correlation error of {name}, {dimension} modes", error, ours[2], note=expansions)
    for part, cov in (("a", 0.0), ("b", 0.15)):
        for name, error, bound in zip(("mean", "deviation"), cyclic_errors(cov), (0.02, 0.05), strict=True):
            yield Figure(f"Fig. 10{part}: error of the {name} against 10,000 samples", 0, error, bound)
    curve = run.hazard.curve("midr")
    yield Figure("Table 6: drift at 3.83e-3/yr", 0.01, curve.level_at(3.83e-3) or 0, 0.2)
    yield Figure("Table 6: drift at 9.97e-5/yr", 0.02, curve.level_at(9.97e-5) or 0, 0.25)
    steep = (
        "The paper gives no duration. The preset's 14 s is the span of Fig. 13's instants, and is not fitted to this "
        "table. A Gaussian process gives a very steep curve, so a drift that is 13% high is a rate three times as high."
    )
    floors = (
        "These depend on the duration too. The paper does not say whether its floor accelerations are total or "
        "relative; ours are total."
    )
    for when, rate in {
        "midr > 0.5%": 6.66e-3,
        "midr > 1%": 3.83e-3,
        "midr > 2%": 9.97e-5,
        "pfa > 0.5": 6.65e-3,
        "pfa > 1": 1.92e-3,
        "pfa > 1.5": 9.45e-5,
        "midr > 1% or pfa > 1": 4.2e-3,
        "midr > 1% and pfa > 1": 1.71e-3,
    }.items():
        yield Figure(f"Table 6: {when} (1/yr)", rate, _rate(run.hazard, when), note=floors if "pfa" in when else steep)
    readings = (
        "Two other readings of Fig. 13. Were 15 and 29 s at 1% and 99% of the energy, D5-95 would be 9 s; at 10% and "
        "90%, it would be 19 s. The first suits the accelerations and the second the drift, and neither suits both."
    )
    for duration_s in (9, 19):
        other = run.varied({"motion.duration_s": duration_s})
        for when, rate in {"midr > 2%": 9.97e-5, "pfa > 1": 1.92e-3}.items():
            yield Figure(
                f"Table 6: {when}, were D5-95 {duration_s} s (1/yr)", rate, _rate(other.hazard, when), note=readings
            )
    samples = run.focus_samples
    yield Figure(
        "Fig. 16: correlation of drift and acceleration",
        0.64,
        np.corrcoef(samples.values("midr"), samples.values("pfa"))[0, 1],
        note=floors,
    )


def wang2022() -> Iterator[Figure]:
    run = Run(preset("wang2022-four-storey"))
    table = run.shaking.scenarios
    yield Figure("First frequency (Hz)", 1.6, 1 / run.chain.periods_s[0], 0.02)
    yield Figure(
        "First frequency of the stiff frame (Hz)", 8, 1 / Run(preset("wang2022-stiff")).chain.periods_s[0], 0.02
    )
    traces = (
        "The paper's traces, dips and b-value are not given. Ours are UCERF3's traces, vertical, with b = 0.9, and "
        "each scenario sits at the mean of its bin."
    )
    for source, printed in enumerate([(371, 5.1, 8.3, 38, 120), (182, 5.1, 7.9, 19, 63)]):
        own = table.take(table.source == source)
        found = len(own), own.magnitude.min(), own.magnitude.max(), own.rjb_km.min(), own.rjb_km.max()
        for name, value, ours in zip(
            ("scenarios", "smallest M", "largest M", "nearest Rjb (km)", "farthest Rjb (km)"),
            printed,
            found,
            strict=True,
        ):
            yield Figure(f"{table.sources[source]}: {name}", value, ours, note=traces)
    bins = (
        "Table 2's M 6 and 7 are edges of bins, and ours is the bin above. One bin's rate depends on where the "
        "trace's bends fall against it."
    )
    for source, magnitude, distance, rate in [
        (0, 6, 50, 5.09e-5),
        (0, 6.5, 50, 5.09e-5),
        (0, 7, 50, 1.01e-4),
        (1, 6.5, 20, 9.75e-4),
        (0, 6.5, 100, 8.51e-6),
    ]:
        inside = (
            (table.source == source)
            & (np.floor(table.magnitude / 0.2) == np.floor(magnitude / 0.2 + 1e-6))
            & (np.abs(table.rrup_km - distance) < 1)
        )
        yield Figure(
            f"Table 2: M {magnitude} at {distance} km (1/yr)", rate, table.annual_rate[inside].sum(), note=bins
        )
    model = (
        "The paper uses Bora 2015, whose coefficients are not public; ours is Bora 2019. The curve is steep, so a "
        "drift that is a little off is a rate that is much further off."
    )
    for drift, rate in {0.01: 9.7e-3, 0.02: 1.7e-3, 0.04: 5.9e-5}.items():
        yield Figure(f"Fig. 16: drift over {drift:.0%} (1/yr)", rate, _rate(run.hazard, f"midr > {drift}"), note=model)
        yield Figure(
            f"Fig. 16: drift at {rate:.1e}/yr", drift, run.hazard.curve("midr").level_at(rate) or 0, note=model
        )
    yield Figure("Fig. 17: distance that leads the risk (km)", 20, table.rrup_km[np.argmax(run.contributions())], 0.1)
    steeper = (
        "Fig. 18 is for one scenario whose rate is not given, so these are ratios to the rate at 5 MPa. Our "
        "stress-drop adjustment "
        "is Brune's, which is steeper than Bora 2015; motion.stress_drop_scaling softens it."
    )
    one = run.varied(
        {"faults": [], "scenarios": [{"magnitude": 7, "rrup_km": 20, "annual_rate": 1}], "motion.kappa0_s": 0.02}
    )
    rates = {drop: _rate(one.varied({"motion.stress_drop_mpa": drop}).hazard, "midr > 1%") for drop in (1, 5, 15)}
    for drop, rate in ((1, 1.2e-3), (15, 3e-3)):
        yield Figure(
            f"Fig. 18: drift over 1% at {drop} MPa", round(rate / 2.3e-3, 3), rates[drop] / rates[5], note=steeper
        )


def wang2019() -> Iterator[Figure]:
    run = Run(preset("wang2022-four-storey")).varied({"motion.model": "stochastic"})
    note = (
        "The same frame as Wang 2022 under the stochastic method. The paper gives none of its parameters, so ours "
        "are Wang 2020's crust at 5 MPa and 0.025 s. The two papers differ from each other by four times."
    )
    for drift, rate in {"1%": 2.3e-3, "2%": 2.2e-4}.items():
        yield Figure(f"Fig. 7: drift over {drift} (1/yr)", rate, _rate(run.hazard, f"midr > {drift}"), note=note)
    yield Figure(
        "Largest rate of a scenario (1/yr)",
        5.28e-3,
        run.shaking.scenarios.annual_rate.max(),
        note="It depends on the bins' edges, as in Wang 2022 Table 2.",
    )


def wang2025() -> Iterator[Figure]:
    run = Run(preset("wang2025-soil-column"))
    yield Figure(
        "Deviation of ln PGA on rock", 0.6, np.log(np.abs(run.focus.records().acceleration_m_s2).max(axis=1)).std()
    )
    for dimension, error in {50: 0.11, 100: 0.039, 200: 0.014}.items():
        yield Figure(
            f"Table 1: correlation error, {dimension} modes",
            error,
            expansion_check(run, dimension).errors()[0][2],
            note=_EXPANSION,
        )
    mixture, direct = (run.varied(values).focus_samples for values in ({"chaos.process": "mixture"}, _DIRECT))
    for name, printed in (("pga", 9), ("sa", 8.3)):
        gap = 100 * abs((mixture.weight @ mixture.values(name)) / (direct.weight @ direct.values(name)) - 1)
        yield Figure(
            f"Mean {name}: Galerkin against direct (%)",
            printed,
            gap,
            note="Ours is the mixture with its control variate, against the records themselves. Less is better.",
        )
    kinds = {
        "at an instant": (
            instant_indices(run, "pga"),
            "The paper's formulas, at the instant of largest variance; its own instant is not given. At an "
            "instant a softer soil "
            "also shifts the phase, which a peak ignores, so the soil's total index is higher than the peak's, "
            "and the paper's lies "
            "between the two. With a mean of zero the soil acts only through the motion, so its first-order "
            "index is nil.",
        ),
        "of the peak": (
            peak_indices(run, "pga"),
            "Indices of the PGA itself, by pick and freeze on the records. The scatter of amplitude, which a "
            "Gaussian process lacks, takes most of it.",
        ),
    }
    for kind, (indices, note) in kinds.items():
        motion, material = indices.groups["motion"], indices.groups["material"]
        for label, index, printed in (
            ("Total index of the motion", motion.total, 98.8),
            ("First-order index of the motion", motion.first, 88.4),
            ("Total index of the material", material.total, 11.6),
            ("First-order index of the material", material.first, 1.2),
        ):
            yield Figure(f"{label} {kind} (%)", printed, 100 * index.value, note=note)
    instant, note = kinds["at an instant"]
    yield Figure("Table 3: largest single index", 0.142, instant.largest[0][1], note=note)


def ding2022() -> Iterator[Figure]:
    run = Run(preset("ding2022-five-storey"))
    yield Figure("Table 4: first period (s), an input here", 0.4959, run.chain.periods_s[0], 0.001)
    unstated = (
        "The paper's frame is a 3D fibre model whose drawings are not available, and it does not give its "
        "frequency step, "
        "record length or time origin. Ours is a bilinear shear frame with an assumed strength, under 400 points. "
        "The trend with the site agrees; the digits cannot be expected to."
    )
    for (site_class, group), drifts, failures in (
        (("I", 1), (1949, 174), (0, 0)),
        (("II", 2), (1238, 110), (2.21, 0)),
        (("III", 3), (1056, 94), (4.87, 20.34)),
        (("IV", 3), (1056, 94), (19.28, 35.39)),
    ):
        levels = code_check(
            run.varied({"site.site_class": site_class, "site.design_group": group, "motion.count": 400})
        ).levels
        for (name, level), drift, failure, number in zip(levels.items(), drifts, failures, (6, 7), strict=True):
            where = f"site {site_class}, group {group}, {name}"
            yield Figure(f"Table 5: 1 / drift, {where}", drift, 1 / level.drifts.max(), 0.06)
            yield Figure(
                f"Table {number}: failure, {where} (%)", failure, 100 * (level.failure_probability or 0), note=unstated
            )
    yield from _ding2022_sensitivity(run)


def _ding2022_sensitivity(run: Run) -> Iterator[Figure]:
    """The failure probabilities of site IV, group 3, with one unstated input changed at a time."""
    note = (
        "Each row changes one input that the paper leaves open. The records' length hardly matters, and the frame "
        "matters greatly. The weaker frame shows that sensitivity only: it is not the paper's."
    )
    changes: dict[str, dict[str, float]] = {
        "a window of 40 s": {"motion.window_s": 40},
        "0.7 of the stiffness and strength": {"structure.stiffness_factor": 0.7},
    }
    for change, values in changes.items():
        levels = code_check(run.varied({"motion.count": 400, **values})).levels
        for (name, level), failure in zip(levels.items(), (19.28, 35.39), strict=True):
            ours = 100 * (level.failure_probability or 0)
            yield Figure(f"Failure, site IV, group 3, {name}, with {change} (%)", failure, ours, note=note)


def cyclic_errors(cr_cov: float, move_cov: float = 0.0, samples: int = 10_000) -> tuple[float, float]:
    """The largest errors of the mean and of the deviation, each over its own peak, for Wang 2020 Fig. 10."""
    structure = Structure(
        masses_kg=1,
        stiffness_n_m=1.76e7,
        material="armstrong_frederick",
        cr=17.6,
        stiffness_field={"distribution": "gaussian", "cov": 0.15},
        cr_field={"distribution": "gaussian", "cov": cr_cov},
    )
    # Cycles to 0.15 m, which take the force to 93% of the strength.
    moves = np.repeat([1, -1, -1, 1, 1, -1, -1, 1], 150) * 1e-3
    chain = structure_model(structure).fixed_base_frame()
    mean, deviation = cyclic_test(chain, MaterialChaos.build(chain, 2, 2), 0, moves, move_cov)

    ha, cr, scale = (1 + normal_points(samples, 3, generator(1, Stream.VERIFICATION)) * [0.15, cr_cov, move_cov]).T
    force, exact = np.zeros(samples), np.zeros((2, len(moves)))
    for step, move in enumerate(moves):
        strength = 1.76e7 * ha / (17.6 * cr) * np.sign(move * scale)
        force = strength + (force - strength) * np.exp(-17.6 * cr * np.abs(move * scale))  # eq. 40, integrated
        exact[:, step] = force.mean(), force.std()
    return _error(mean, exact[0]), _error(deviation, exact[1])


def _error(ours: Array, exact: Array) -> float:
    return float(np.abs(ours - exact).max() / np.abs(exact).max())
