"""A whole run as NetCDF."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from riskdash.analysis.pipeline.run import Run
from riskdash.analysis.result import summarize
from riskdash.files.studies import dumps
from riskdash.risk.hazard import Curve
from riskdash.sources.inputs import MECHANISMS
from riskdash.sources.regions import REGIONS
from riskdash.version import __version__


def _variables(run: Run) -> tuple[dict[str, Any], dict[str, Any]]:
    result, table = summarize(run), run.shaking.scenarios
    variables: dict[str, Any] = {}

    def put(name: str, dimensions: Any, values: Any, unit: str | None = None) -> None:
        values = np.array([text.replace("\0", "") for text in values], str) if unit is None else np.asarray(values)
        variables[name] = (
            dimensions,
            values,
            {} if unit is None else {"units": unit.replace("²", "2").replace("ratio", "1")},
        )

    def padded(curve: Curve, size: int) -> Any:
        return np.pad(curve.annual_rate[:size], (0, max(size - len(curve.levels), 0)), constant_values=np.nan)

    put("period", "mode", result.periods_s, "s")
    put("scenario_source", "scenario", [table.sources[i] for i in table.source])
    put("scenario_rate", "scenario", table.annual_rate, "1/yr")
    if run.shaking.by_scenario:
        put("scenario_mechanism", "scenario", [MECHANISMS[i] for i in table.mechanism])
        put("scenario_region", "scenario", [REGIONS[i] for i in table.region])
        for key, unit in (("magnitude", "1"), ("rrup_km", "km"), ("rjb_km", "km"), ("top_km", "km")):
            put(f"scenario_{key.removesuffix('_km')}", "scenario", getattr(table, key), unit)
        for key in ("width_km", "hypocentre_km", "rx_km", "ry0_km"):
            put(f"scenario_{key.removesuffix('_km')}", "scenario", getattr(table, key), "km")
        put("scenario_dip", "scenario", table.dip_deg, "degree")
    put("damage_state", "damage_state", [risk.name for risk in result.risk])
    put("damage_rate", "damage_state", [risk.annual_rate for risk in result.risk], "1/yr")
    if loss := result.loss:
        put("loss_cause", "loss_cause", list(loss.by_cause))
        put("annual_loss", "loss_cause", list(loss.by_cause.values()), "1/yr")
        put("loss_part", "loss_part", list(loss.by_storey))
        put("annual_repairs", ("loss_part", "midr_place"), list(loss.by_storey.values()), "1/yr")
        put("loss_level", "loss_level", loss.curve.levels, "1")
        put("loss_rate", "loss_level", loss.curve.annual_rate, "1/yr")
    for demand in run.hazard.demands:
        name, curve = demand.name, result.hazard[demand.name]
        level, place = f"{name}_level", f"{name}_place"
        put(level, level, curve.levels, demand.unit)
        put(place, place, demand.places)
        for suffix, rates in (("", curve.annual_rate), ("_lower", curve.lower), ("_upper", curve.upper)):
            if rates is not None:
                put(f"{name}_rate{suffix}", level, rates, "1/yr")
        by_place = [padded(run.hazard.curve(name, i), len(curve.levels)) for i in range(len(demand.places))]
        put(f"{name}_rate_by_place", (place, level), by_place, "1/yr")
        put("fractile", "fractile", list(map(float, result.fractiles[name])), "1")
        put(
            f"{name}_rate_fractiles",
            ("fractile", level),
            [c.annual_rate for c in result.fractiles[name].values()],
            "1/yr",
        )
    if run.focus.exists:
        samples = run.focus_samples
        records = run.focus.exported_records()
        put("focus_weight", "sample", samples.weight, "1")
        for demand, peaks in zip(samples.demands, samples.peaks, strict=True):
            put(f"focus_{demand.name}", ("sample", f"{demand.name}_place"), peaks, demand.unit)
        put("time", "time", records.times_s, "s")
        put("record_weight", "record", records.weights, "1")
        put("record_acceleration", ("record", "time"), records.acceleration_m_s2, "m/s2")
    about = {
        "title": result.name,
        "riskdash_version": __version__,
        "warnings": "\n".join(result.warnings),
        "study": dumps(run.study),
        **run.choice.to_dict(),
    }
    return variables, {key: text.replace("\0", "") for key, text in about.items()} | {"seed": result.seed}


def netcdf_bytes(run: Run) -> bytes:
    import xarray

    variables, attributes = _variables(run)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.nc")
        xarray.Dataset(variables, attrs=attributes).to_netcdf(path, engine="h5netcdf")
        return path.read_bytes()
