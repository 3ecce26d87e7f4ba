"""Fits the polynomials of riskdash.motions.fitted to synthesised records: `python scripts/fit_records.py`.

Run it after any change to how the calibrated model's records are shaped. It takes a few minutes. It makes its records
with the present fit, so after a large change run it again until its figures settle.
"""

import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from riskdash.inputs import Stream
from riskdash.motions.calibration import Calibration
from riskdash.motions.fitted import FILE, Quadratics, fitted
from riskdash.motions.forecast import DT_S, PERIODS_S, Forecast
from riskdash.motions.inputs import Motion
from riskdash.motions.measures import response_spectra, significant_durations
from riskdash.motions.models.calibrated import Calibrated, calibration_target, timing_features_of
from riskdash.motions.shaped import ShapedSimulator
from riskdash.motions.timing import VARIANCE_INSIDE_CUT, timing_for
from riskdash.sources.inputs import MECHANISMS, Scenario, Site
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import LANES, Floats
from riskdash.support.parallel import parallel_map

SEED = 2020
SCENARIOS = 1000
RECORDS = 8 * LANES
MAGNITUDES = (4.5, 8.6)
DISTANCES_KM = (0.5, 300)
VS30S_M_S = (150, 1500)
# This share of the scenarios gets another duration, as a study may give it one.
SHARE_WITH_OTHER_DURATION = 0.15
DURATION_FACTORS = (0.3, 3)
DURATIONS_S = (2.5, 150)
# The calibration's last two unknowns are moved at random by this much, so that their effects can be told apart.
COMMON_JITTER = 0.15
DISPERSION_JITTER = 1.5
RIDGE = 1e-5


@dataclass(frozen=True)
class Sample:
    """Features, and the values that the functions should have there. Each array has one value for each point."""

    features: list[Floats]
    values: list[Floats]


def random_model(rng: np.random.Generator) -> tuple[Calibrated, Scenarios]:
    def log_uniform(span: tuple[float, float]) -> float:
        return float(np.exp(rng.uniform(*np.log(span))))

    row = Scenario(
        magnitude=rng.uniform(*MAGNITUDES),
        rrup_km=log_uniform(DISTANCES_KM),
        mechanism=str(rng.choice(MECHANISMS)),
        annual_rate=1,
    )
    scenarios = Scenarios.listed([row])
    site = Site(vs30_m_s=log_uniform(VS30S_M_S))
    model = Calibrated.build(Motion(), site)
    if rng.random() < SHARE_WITH_OTHER_DURATION:
        duration_s = model.durations_s(scenarios)[0] * log_uniform(DURATION_FACTORS)
        model = Calibrated.build(Motion(duration_s=float(np.clip(duration_s, *DURATIONS_S))), site)
    return model, scenarios


def measured(simulator: ShapedSimulator) -> tuple[Floats, Floats]:
    """ln Sa as records x periods, and D5-75 and D5-95 as records x 2."""
    draws = simulator.shortest_first(simulator.draw(np.array([RECORDS]), Stream.DIRECT))
    blocks = [simulator.block(draws, block, simulator.npts(draws, draws.lanes(block))).T for block in draws.blocks]
    spectra = np.vstack([response_spectra(block, DT_S, PERIODS_S) for block in blocks])
    return np.log(spectra), np.vstack([significant_durations(block, DT_S) for block in blocks])


def samples_of_scenario(number: int) -> dict[str, Sample]:
    rng = np.random.default_rng([SEED, number])
    model, scenarios = random_model(rng)
    durations = model.durations(scenarios)
    wanted = calibration_target(model.target, scenarios, model.site.vs30_m_s, durations)
    unknowns = model.fit(scenarios).calibration.unknowns.copy()
    unknowns[0, -2:] += rng.normal(scale=[COMMON_JITTER, DISPERSION_JITTER])
    calibration = Calibration(unknowns)

    features = timing_features_of(calibration, wanted)
    timing = timing_for(durations, calibration.dispersion, features)
    simulator = replace(model.shaking(scenarios, SEED + number), common_gain=calibration.common_gain, timing=timing)
    ln_sa, lengths_s = measured(simulator)

    forecast = Forecast(calibration.spectra(wanted))
    peak_features = [values[0] for values in np.broadcast_arrays(*forecast.features(calibration.dispersion))]
    ln_factor = ln_sa.mean(axis=0) - forecast.ln_rms[0]
    ln_sigma_factor = np.log(ln_sa.std(axis=0) / forecast.amplitude_sigma[0])

    # The allowances that would have been right: the present ones, less what the records missed by.
    ln_length_factor, ln_share_factor, _ = fitted("timing").at(features)
    strong_s, length_s = np.median(lengths_s, axis=0)
    chance_variance = np.log(lengths_s[:, 1]).var() - timing.stretch_sigma**2 * VARIANCE_INSIDE_CUT
    allowances = [
        ln_length_factor - np.log(length_s / durations.median_s),
        ln_share_factor - np.log(strong_s / length_s / durations.early_share),
        chance_variance,
    ]
    return {"peak_factor": Sample(peak_features, [ln_factor, ln_sigma_factor]), "timing": Sample(features, allowances)}


def least_squares(name: str, samples: list[Sample]) -> Quadratics:
    features = np.hstack([sample.features for sample in samples])
    values = np.hstack([sample.values for sample in samples])
    unfitted = Quadratics(features.min(axis=1), features.max(axis=1), np.zeros(0))
    terms = unfitted.terms(list(features))
    normal = terms.T @ terms + RIDGE * len(terms) * np.eye(terms.shape[1])
    coefficients = np.linalg.solve(normal, terms.T @ values.T).T
    residuals = np.std(values - coefficients @ terms.T, axis=1)
    print(f"{name}: rms residuals {residuals.round(4)}, sampling noise included")
    return replace(unfitted, coefficients=coefficients)


def main() -> None:
    found = parallel_map(samples_of_scenario, range(SCENARIOS))
    lines = ['"about": "Written by scripts/fit_records.py"']
    for name in found[0]:
        fit = least_squares(name, [samples[name] for samples in found])
        stored = {key: values.round(5).tolist() for key, values in vars(fit).items()}
        lines.append(f'"{name}": {json.dumps(stored)}')
    Path(str(FILE)).write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    main()
