"""Small things that several test files and the benchmarks use."""

import re

import numpy as np

from riskdash import Study
from riskdash.analysis.pipeline.extrapolation import shaking_warnings
from riskdash.analysis.pipeline.run import Run
from riskdash.files.choices import Choices
from riskdash.files.importing import import_files
from riskdash.inputs import Choice, Nested, Rows, Stream, specs_of, walk
from riskdash.motions import wave_groups
from riskdash.motions.measures import intensity_measures
from riskdash.motions.population import Records
from riskdash.presets import preset_keys, presets
from riskdash.solvers.blocks import each_record_once
from riskdash.structures.inputs import structure_model
from riskdash.support.archives import File

# So tall that no displacement counts as collapse.
OSCILLATOR_HEIGHT_M = 50.0


def format_1_study(**keys):
    """A study with the defaults of format 1, Bora's motions and Galerkin, whatever later formats take."""
    return Study(format=1, **keys)


def format_1_preset(name):
    """A preset under those defaults. A model or a solver that its file names is kept."""
    return Study(**preset_keys(name) | {"format": 1})


def build_chain(structure, rock_vs_m_s=760.0):
    return structure_model(structure).chain(rock_vs_m_s)


def simulated_record(pga_m_s2):
    """The first 16 s of a record of M 6.3 at 8 km, scaled to this peak, and its time step."""
    study = format_1_study(scenarios=[{"magnitude": 6.3, "rrup_km": 8, "annual_rate": 1}], motion={"count": 2})
    records = Run(study).focus.records()
    ground = records.acceleration_m_s2[0, : round(16 / records.dt_s)]
    return ground * (pga_m_s2 / np.abs(ground).max()), records.dt_s


def tapered(storeys, stiffness):
    """The keys of a frame whose stiffness halves from the ground to the roof."""
    return {
        "structure.masses_kg": [3e5] * storeys,
        "structure.stiffness_n_m": np.linspace(stiffness, stiffness / 2, storeys),
        "structure.heights_m": 3.3,
    }


def calibrated_run(vs30_m_s, motion=None, seed=1, **scenario):
    """The run of one earthquake under the calibrated model."""
    keys = {"model": "calibrated"} | (motion or {})
    return Run(Study(seed=seed, site={"vs30_m_s": vs30_m_s}, scenarios=[{"annual_rate": 1} | scenario], motion=keys))


def fresh_blocks(run, count):
    """Equally likely records of the run's focus scenario, a block at a time, as records x time."""
    shaking = run.focus.excitation.shaking()
    draws = shaking.shortest_first(shaking.draw(np.array([count]), Stream.VERIFICATION))
    for block in draws.blocks:
        yield shaking.block(draws, block, shaking.npts(draws, draws.lanes(block))).T


def oscillator(period_s):
    """The keys of an elastic one-storey frame with this period and 5% damping."""
    return {
        "masses_kg": [1e3],
        "stiffness_n_m": [1e3 * (2 * np.pi / period_s) ** 2],
        "heights_m": [OSCILLATOR_HEIGHT_M],
        "material": "elastic",
        "damping_ratio": 0.05,
        "stiffness_field": {"cov": 0},
    }


def drift_rates(run, drifts):
    """The yearly rate of passing each of these peak drift ratios, by the study's own solver."""
    estimates = [run.hazard.estimate(lambda samples, at=drift: samples.exceeding("midr") > at) for drift in drifts]
    return np.array([estimate.annual_rate for estimate in estimates])


def gaussian_drift_rates(run, drifts, count):
    """The same by direct integration of Gaussian records, with the mean and covariance of the pooled population.

    Each is a sum of all the population's records with normal coefficients, so no expansion is truncated.
    """
    population = run.shaking.excitation(run.shaking.scenarios).records()
    weights = population.weights.astype(np.float32)
    mean = weights @ population.acceleration_m_s2
    deviations = (population.acceleration_m_s2 - mean) * np.sqrt(weights)[:, None]
    coefficients = np.random.default_rng(run.study.seed).standard_normal((count, len(population)), np.float32)
    gaussian = Records(mean + coefficients @ deviations, population.dt_s, np.full(count, 1 / count))
    peaks = each_record_once(gaussian, run.chain, run.study.seed).samples().exceeding("midr")
    return run.shaking.scenarios.annual_rate.sum() * np.array([np.mean(peaks > drift) for drift in drifts])


def ding_equation_1(parameters, npts=32768):
    """Ding 2022's Fourier integral, with no wave groups, on a fine grid. Time starts 60 s before the rupture."""
    omega = 2 * np.pi * np.fft.rfftfreq(npts, wave_groups.DT_S)[1:]
    amplitude, phase, _ = wave_groups.wave_groups(parameters, omega)
    spectra = amplitude * np.exp(1j * (phase - 60 * omega))
    records = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))), npts)
    return records / np.abs(records).max(axis=1, keepdims=True)


def semi_physical_durations_s(records):
    """D5-95 of each row."""
    return intensity_measures(Records(records, wave_groups.DT_S, np.full(len(records), 1 / len(records))))["duration"]


def _option_names(section):
    for spec in specs_of(section).values():
        rule = getattr(spec.rule, "item", spec.rule)
        if isinstance(rule, Nested | Rows):
            yield from _option_names(rule.section)
        elif isinstance(rule, Choice):
            yield from map(str, rule.options)


def code_words_in(texts):
    """The study keys and code names among some texts: snake_case, paths of keys, and names such as bora2019."""
    with_digits = {name for name in _option_names(Study) if re.fullmatch(r"[a-z]+\d\w*", name)}
    names = "|".join([*with_digits, *presets(), "midr", "pfa", "pdem", "galerkin", "pga", "cov", "cqc", "srss"])
    tables = "|".join(specs_of(Study))
    pattern = re.compile(rf"\b[a-z][a-z0-9]*_\w+|\b(?:{tables})(?:\[\d+\]|\.[a-z]\w+)|\b(?:{names})\b")
    return sorted({word for text in texts for word in pattern.findall(text)})


def drawn_rate(overview_page):
    """The rate at which the Overview marks its first damage state, as text."""
    marks = [series for series in overview_page.items[-1].series if series.kind == "points"]
    return f"{marks[0].y[0]:.2e}"


def sentences(remarks):
    """As a script reads them."""
    return [str(remark) for remark in remarks]


def shaking_sentences(run):
    return sentences(shaking_warnings(run.shaking))


def values_of(study):
    """Every input's value by its path, without the record of where it came from."""
    return {path: getattr(owner, key) for path, owner, key in walk(study)}


def import_bytes(study, data, name):
    """As `import_file`, from the bytes of a file of this name."""
    found = import_files(study, [File(name, data)], Choices())
    return found.study, found.sentences()
