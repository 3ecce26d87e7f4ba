"""The Chaos tab's exact correlation field against that of 40,000 records."""

from itertools import product

from benchmarks.measure import MISSED, heading, line
from tests.sampled_correlation import closed_form_errors, scenario_run

_MAX_RMS = 0.02
_MODELS = {"bora2019": "The papers'", "calibrated": "Calibrated"}
_SITES = {760: "Rock", 200: "Soft soil"}
_EARTHQUAKES = ((5.5, 10), (7.5, 30))
_PROCESSES = {False: "Records", True: "Waveforms"}


def main() -> None:
    columns = ("Synthesis", "Site", "Earthquake", "Field of", "Early", "Peak", "Coda")
    heading(f"Closed form against 40,000 records, rms (target {_MAX_RMS})", *columns)
    for model, vs30_m_s, (magnitude, rrup_km), of_waveforms in product(_MODELS, _SITES, _EARTHQUAKES, _PROCESSES):
        errors = closed_form_errors(scenario_run(model, vs30_m_s, magnitude, rrup_km), of_waveforms)
        case = (_MODELS[model], _SITES[vs30_m_s], f"M {magnitude} at {rrup_km} km", _PROCESSES[of_waveforms])
        line(*case, *(f"{error:.3f}" for error in errors))
        if max(errors) > _MAX_RMS:
            MISSED.append(f"correlation field ({', '.join(case)})")
