"""The closed-form correlation beside that of many records, for a test and a benchmark."""

import numpy as np

from riskdash import Study
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.correlation import Window, closed_form, rms_difference
from riskdash.analysis.response.diagnostics import energy_times_s, mean_square_acceleration
from riskdash.inputs import Stream
from riskdash.motions.population import Records, band_amplitudes
from riskdash.support.parallel import serial_blas


def scenario_run(model, vs30_m_s, magnitude=6.5, rrup_km=15):
    scenario = {"magnitude": magnitude, "rrup_km": rrup_km, "annual_rate": 0.01}
    return Run(Study(scenarios=[scenario], site={"vs30_m_s": vs30_m_s}, motion={"model": model}))


def _windows(run):
    """Centred where 2% of the energy has come, at the envelope's peak, and where 95% has."""
    records = run.focus.records()
    early_s, coda_s = energy_times_s(run.focus.excitation, (0.02, 0.95))
    peak_s = records.times_s[np.argmax(mean_square_acceleration(run.focus.excitation))]
    half_s = Window.at(0, records).length_s / 2
    return [Window.at(time_s - half_s, records) for time_s in (early_s, peak_s, coda_s)]


def closed_form_errors(run, of_waveforms, count=40_000):
    """The rms difference early, at the peak and in the coda. The records are made and dropped a block at a time."""
    population = run.focus.records()
    chain = run.expected_chain
    windows = _windows(run)
    shaking = run.focus.excitation.shaking()
    # A few strong records make much of the records' covariance, so more of them are drawn, and weighted back.
    favoured = None if of_waveforms else lambda frequency_hz: np.ones((1, len(frequency_hz)))
    draws = shaking.draw(np.array([count]), Stream.VERIFICATION, favoured)
    frequency_hz = population.frequencies_hz
    gains = chain.bands(frequency_hz)
    typical = np.exp(population.weights @ np.log(band_amplitudes(population.spectra(), frequency_hz, gains)))

    sums = np.zeros((len(windows), windows[0].count, windows[0].count))
    with serial_blas:
        for block in draws.blocks:
            weights = draws.weight[draws.lanes(block)]
            records = Records(shaking.block(draws, block, population.npts).T, shaking.dt_s, weights)
            if of_waveforms:
                weights = weights / np.mean((band_amplitudes(records.spectra(), frequency_hz, gains) / typical) ** 2, 1)
            for total, window in zip(sums, windows, strict=True):
                samples = records.acceleration_m_s2[:, window.samples]
                total += samples.T * weights @ samples

    covariance = closed_form(run.focus.excitation, population.npts, windows[0].count, chain if of_waveforms else None)
    errors = []
    for total, window in zip(sums, windows, strict=True):
        sampled = total / np.sqrt(np.outer(np.diag(total), np.diag(total)))
        errors.append(rms_difference(covariance.correlation(window.first, window.count), sampled))
    return errors
