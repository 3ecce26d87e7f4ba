"""Warnings of earthquakes and sites that lie outside a model's `valid_ranges`."""

from collections.abc import Sequence

import numpy as np

from riskdash.inputs import Model
from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.scenarios import Scenarios
from riskdash.support.arrays import Booleans, Floats


class Extrapolation(str):
    """A warning about only some of a table's scenarios, which `rows` marks. It matters as far as they do."""

    rows: Booleans

    @classmethod
    def of(cls, text: str, rows: Booleans) -> str:
        """Plain text if it is about them all."""
        if rows.all():
            return text
        warning = cls(text)
        warning.rows = rows
        return warning


def range_warnings(
    models: Sequence[type[Model]],
    scenarios: Scenarios,
    vs30_m_s: float,
    z1_km: float | None = None,
    z2p5_km: float | None = None,
) -> list[str]:
    """One sentence for each quantity that lies outside the valid range of any of the models."""
    everywhere = np.ones(len(scenarios))

    def magnitudes_of(mechanism: str) -> Floats:
        return np.where(scenarios.mechanism == MECHANISMS.index(mechanism), scenarios.magnitude, np.nan)

    # Each has a value for every scenario, which is NaN where it does not apply.
    quantities = {
        "magnitude": ("Magnitude", scenarios.magnitude, ""),
        "reverse_magnitude": ("Reverse faulting of magnitude", magnitudes_of("reverse"), ""),
        "normal_magnitude": ("Normal faulting of magnitude", magnitudes_of("normal"), ""),
        "rrup_km": ("Rrup", scenarios.rrup_km, " km"),
        "rjb_km": ("Rjb", scenarios.rjb_km, " km"),
        "top_km": ("Top depth", scenarios.top_km, " km"),
        "dip_deg": ("Dip", scenarios.dip_deg, "°"),
        "vs30_m_s": ("site.vs30_m_s", everywhere * vs30_m_s, " m/s"),
        "z1_km": ("site.z1_km", everywhere * (np.nan if z1_km is None else z1_km), " km"),
        "z2p5_km": ("site.z2p5_km", everywhere * (np.nan if z2p5_km is None else z2p5_km), " km"),
    }
    spans: dict[str, list[str]] = {}
    rows: dict[str, Booleans] = {}
    for model in models:
        for key, valid in model.valid_ranges.items():
            name, values, unit = quantities[key]
            is_outside = (values < valid.low) | (values > valid.high)
            if not is_outside.any():
                continue
            worst = np.nanmax(values) if np.nanmax(values) > valid.high else np.nanmin(values)
            what = f"{name} {worst:.4g}{unit}"
            span = f"only {valid.low:g}" if valid.low == valid.high else f"{valid.low:g} to {valid.high:g}"
            spans.setdefault(what, []).append(f"{model.name} ({span}{unit})")
            rows[what] = is_outside | rows.get(what, False)
    return [
        Extrapolation.of(
            f"{what} is outside the range of {' and '.join(spans[what])}, so it is extrapolated.", rows[what]
        )
        for what in spans
    ]
