"""Warns of values that are not the user's: those that an import assumed, and an example's faults at another site."""

from collections.abc import Sequence

import numpy as np

from riskdash.analysis.pipeline.shaking import SiteShaking
from riskdash.inputs.origins import ASSUMPTION, EXAMPLE, Traced, keys_from
from riskdash.inputs.paths import value_at
from riskdash.presets import presets
from riskdash.sources.geometry import site_point
from riskdash.study import Study, applies, preset, spec_at
from riskdash.support.errors import some_of
from riskdash.support.remarks import Amount, Fix, Listing, Name, Remark

_MAX_NAMED = 3
_LISTS_OF_SOURCES = ("faults", "areas")
_LISTS_OF_LAYERS = ("structure.layers", "structure.soil.layers")


def moved_example_warnings(study: Study) -> list[Remark]:
    """If the study has an example's faults, and its site is not that example's."""
    names = {keys_from(fault, EXAMPLE).get("trace") for fault in study.faults}
    examples = [preset(name) for name in presets() if name in names]
    wording = (
        "The site is not that of the example '{example}', whose faults these are. Other faults near it do not count."
    )
    return [
        Remark("moved_example", wording, field="site", example=example.name)
        for example in examples
        if site_point(example.site) != site_point(study.site)
    ]


def assumption_remarks(shaking: SiteShaking) -> list[Remark]:
    """One for the tables of a kind that lack the same values of the same file. That on sources has their scenarios."""
    study = shaking.study
    lists = [*_LISTS_OF_SOURCES, *_LISTS_OF_LAYERS] if shaking.by_scenario else _LISTS_OF_LAYERS
    holders: dict[tuple[str, int], Traced] = {("", 0): study}
    holders |= {(path, index): row for path in lists for index, row in enumerate(value_at(study, path))}
    groups: dict[tuple[str, str, tuple[str, ...]], list[int]] = {}
    for (path, index), holder in holders.items():
        files = keys_from(holder, ASSUMPTION)
        keys = [key for key in files if applies(study, f"{path}[{index}].{key}" if path else key)]
        for file in dict.fromkeys(files[key] for key in keys):
            groups.setdefault((path, file, tuple(key for key in keys if files[key] == file)), []).append(index)
    return [_assumed(shaking, *group, indices) for group, indices in groups.items()]


def _assumed(shaking: SiteShaking, path: str, file: str, keys: Sequence[str], indices: list[int]) -> Remark:
    study = shaking.study
    prefixes = [f"{path}[{index}]." if path else "" for index in indices]
    assumed = {prefix + key: value_at(study, prefix + key) for prefix in prefixes for key in keys}
    values = []
    for key in keys:
        spec = spec_at(prefixes[0] + key)
        first, *others = (assumed[prefix + key] for prefix in prefixes)
        is_one_number = isinstance(first, float) and all(other == first for other in others)
        wording = "{name} {value:.4g}" if is_one_number else "{name}"
        value = Amount(first, spec.unit) if is_one_number else None
        values.append(Remark("value", wording, field=prefixes[0] + key, name=Name(key, spec.label), value=value))

    rows = None
    whom = "the structure"
    if path in _LISTS_OF_SOURCES:
        whom = some_of((f"'{value_at(study, path)[index].name}'" for index in indices), _MAX_NAMED)
        rows = np.zeros(len(shaking.scenarios), bool)
        for index in indices:
            rows[shaking.source_rows[f"{path}[{index}]"]] = True
    elif path:
        whom = some_of((f"layer {index + 1}" for index in indices), _MAX_NAMED)
    wording = "Assumed for {whom}, since {file} does not give them: {assumed}. Check and set each."
    fix = Fix("Keep the assumed values", assumed)
    return Remark("assumed", wording, fix=fix, rows=rows, whom=whom, file=file, assumed=Listing(tuple(values)))
