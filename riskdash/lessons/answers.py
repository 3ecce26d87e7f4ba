"""The lessons' answers, computed and not typed in."""

from riskdash.analysis.code_check import code_check
from riskdash.analysis.collapse.rate import collapse_risk
from riskdash.analysis.loss import annual_loss
from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.response.diagnostics import errors_by_dimension
from riskdash.analysis.sensitivity.sobol import peak_indices
from riskdash.display.numbers import percent
from riskdash.risk.hazard import Hazard


def _quantile(run: Run, values: dict[str, object], probability: float) -> float:
    other = run.varied(values)
    return float(other.samples(run.focus.scenario).quantiles(run.whole_chain.words.lead, (probability,))[0])


def stress_drop_and_kappa(run: Run) -> str:
    source = _quantile(run, {"motion.stress_drop_mpa": 15}, 0.5) / _quantile(run, {"motion.stress_drop_mpa": 1}, 0.5)
    site = _quantile(run, {"motion.kappa0_s": 0.002}, 0.5) / _quantile(run, {"motion.kappa0_s": 0.08}, 0.5)
    return (
        f"At {1 / run.whole_chain.periods_s[0]:.1f} Hz the median response moves {source:.1f} times over the range of "
        f"stress drop, and {site:.1f} "
        "times over that of kappa0. kappa0 takes away high frequencies only, so it counts for more as the frame "
        "stiffens."
    )


def enough_modes(run: Run) -> str:
    held = ", ".join(f"{dimension} hold {check.captured:.0%}" for dimension, check in errors_by_dimension(run).items())
    return (
        f"Of the motion's variance, {held}. Long shaking and a wide band of frequencies need more; stop where more "
        "no longer change the risk."
    )


def correlation_matters(run: Run) -> str:
    ratio = _quantile(run, {"motion.correlation": "bayless_abrahamson"}, 0.99) / _quantile(
        run, {"motion.correlation": "none"}, 0.99
    )
    return (
        f"With correlation, the response that 1% of records pass is {ratio:.1f} times as large. A structure "
        "feels a band of frequencies: "
        "independent highs and lows cancel across it, and correlated ones add."
    )


def _drift_rate(hazard: Hazard, drift: float) -> float:
    return hazard.estimate(lambda samples: samples.exceeding("midr") > drift).annual_rate


def gaussian_hides(run: Run) -> str:
    galerkin = run.varied({"solver.method": "galerkin", "chaos.control_variate": False})
    gaussian = galerkin.varied({"chaos.process": "gaussian"})
    mixture = galerkin.varied({"chaos.process": "mixture"})
    direct = run.varied({"solver.method": "monte_carlo"})
    sentences = [
        f"Drift passes {drift:.0%} at {_drift_rate(gaussian.hazard, drift):.1e} a year by the Gaussian process, "
        f"{_drift_rate(mixture.hazard, drift):.1e} by the mixture, and "
        f"{_drift_rate(direct.hazard, drift):.1e} by direct integration."
        for drift in (0.01, 0.03)
    ]
    sentences.append(
        "Records differ widely in strength, and a Gaussian process gives each about the average. Galerkin has no "
        "control variate here, so part of either gap from direct integration is its own."
    )
    return " ".join(sentences)


def soil_or_shaking(run: Run) -> str:
    indices = peak_indices(run, run.whole_chain.words.lead)
    if not indices.groups:
        return " ".join(map(str, indices.notes))
    material, motion = (indices.groups[name].total.value for name in ("material", "motion"))
    return (
        f"The shaking has a part in {motion:.0%} of the peak's variance, and the material in {material:.0%}. Study "
        f"the {'shaking' if motion > material else 'material'} first."
    )


def how_safe(run: Run) -> str:
    level = code_check(run).levels["frequent"]
    return (
        "Under the frequent earthquake the spectrum puts the drift at "
        f"{level.drifts.max() / level.design.limit:.0%} of its limit, and "
        f"{percent(level.failure_probability or 0)} of the records with the same PGA pass that limit. A spectrum is "
        "a typical record, not a bound."
    )


def what_a_retrofit_buys(run: Run) -> str:
    """50% stronger, and then twice as stiff as well, at the same strength."""
    stronger = {"structure.strength_factor": 1.5}
    # The stiffness factor scales the strength too.
    stiffer = {"structure.strength_factor": 0.75, "structure.stiffness_factor": 2}
    sentences = []
    for words, values in (("As built", {}), ("1.5 times as strong", stronger), ("Twice as stiff too", stiffer)):
        other = run.varied({"structure.strength_factor": 1, "structure.stiffness_factor": 1} | values)
        chance = collapse_risk(other.hazard).chance_in_50_years
        sentences.append(
            f"{words}, it has a {percent(chance)} chance of collapse in 50 years, "
            f"and loses {percent(annual_loss(other))} of its value a year."
        )
    return " ".join(sentences)
