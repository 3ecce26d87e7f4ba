"""Warnings of earthquakes and sites that lie outside a model's `valid_ranges`."""

from collections.abc import Sequence

import numpy as np

from riskdash.inputs import Model
from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Booleans, Floats
from riskdash.support.remarks import Amount, Key, Listing, Name, Remark


def range_warnings(
    models: Sequence[type[Model]],
    scenarios: Scenarios,
    vs30_m_s: float,
    z1_km: float | None = None,
    z2p5_km: float | None = None,
) -> list[Remark]:
    """One remark for each quantity that lies outside the valid range of any of the models."""
    everywhere = np.ones(len(scenarios))

    def magnitudes_of(mechanism: str) -> Floats:
        return np.where(scenarios.mechanism == MECHANISMS.index(mechanism), scenarios.magnitude, np.nan)

    # Each has a value for every scenario, which is NaN where it does not apply.
    quantities = {
        "magnitude": ("Magnitude", scenarios.magnitude, ""),
        "reverse_magnitude": ("Reverse faulting of magnitude", magnitudes_of("reverse"), ""),
        "normal_magnitude": ("Normal faulting of magnitude", magnitudes_of("normal"), ""),
        "rrup_km": ("Rrup", scenarios.rrup_km, "km"),
        "rjb_km": ("Rjb", scenarios.rjb_km, "km"),
        "top_km": ("Top depth", scenarios.top_km, "km"),
        "dip_deg": ("Dip", scenarios.dip_deg, "°"),
        "vs30_m_s": (Key("site.vs30_m_s"), everywhere * vs30_m_s, "m/s"),
        "z1_km": (Key("site.z1_km"), everywhere * (np.nan if z1_km is None else z1_km), "km"),
        "z2p5_km": (Key("site.z2p5_km"), everywhere * (np.nan if z2p5_km is None else z2p5_km), "km"),
    }
    spans: dict[Remark, list[Remark]] = {}
    rows: dict[Remark, Booleans] = {}
    for model in models:
        for key, valid in model.valid_ranges.items():
            name, values, unit = quantities[key]
            is_outside = (values < valid.low) | (values > valid.high)
            if not is_outside.any():
                continue
            worst = np.nanmax(values) if np.nanmax(values) > valid.high else np.nanmin(values)
            what = Remark(key, "{name} {worst:.4g}", name=name, worst=Amount(float(worst), unit))
            is_one_value = valid.low == valid.high
            wording = "{model} (only {span})" if is_one_value else "{model} ({span})"
            span = Amount(valid.low, unit, None if is_one_value else valid.high)
            spans.setdefault(what, []).append(Remark("range", wording, model=Name(model.name, model.title), span=span))
            rows[what] = is_outside | rows.get(what, False)
    wording = "{what} is outside the range of {ranges}, so it is extrapolated."
    return [
        Remark("extrapolated", wording, rows=rows[what], what=what, ranges=Listing(tuple(ranges), " and "))
        for what, ranges in spans.items()
    ]
