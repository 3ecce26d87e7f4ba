"""The questions of a sweep: which input, and at which values."""

import re
from typing import Any

from riskdash.analysis.sensitivity.sweeps import sweepable, usual_values
from riskdash.charts.core.model import Question, ViewSettings
from riskdash.charts.sensitivity.measures import input_name
from riskdash.display.inputs import quantity_at
from riskdash.display.units import split_label
from riskdash.inputs.toml_text import parse_value
from riskdash.study import Study, label_of, spec_at

# The menus of release 1.0.0 had other labels for these keys, and its share links hold them.
_RELEASED_LABELS = {
    "cov": "Scatter",
    "sigma_ln": "Amplitude scatter",
    "area_sigma": "Area scatter",
    "sigma": "Magnitude deviation",
}


def _menu(study: Study) -> dict[str, str]:
    """The path of each input that can be swept, by its name. Namesakes are numbered."""
    options: dict[str, str] = {}
    for path in sweepable(study):
        name = unique = input_name(study, path)
        count = 1
        while unique in options:
            count += 1
            unique = f"{name} ({count})"
        options[unique] = path
    return options


def _released_path(study: Study, answer: str, paths: list[str]) -> str | None:
    """The input that a link of release 1.0.0 names, as "Calaveras: Dip (°)" or with its path in square brackets."""
    if bracketed := re.search(r" \[(\S+)\]$", answer):
        return bracketed[1]
    for path in paths:
        spec = spec_at(path)
        label = label_of(study, path)
        name = split_label(label)[0] if spec.unit else label
        released = name.removesuffix(spec.label) + _RELEASED_LABELS.get(path.rpartition(".")[2], spec.label)
        if {name, released} & {answer, split_label(answer)[0]}:
            return path
    return None


def ask_input(
    study: Study, settings: ViewSettings, key: str, label: str, defaults: list[str], count: int
) -> tuple[str, list[Any]]:
    """The path of the chosen input, and its values in its stored unit.

    `key` and `label` are the menu's. It opens on the first path among `defaults` that the study can sweep. If no values
    are typed, `count` are taken.
    """
    path = ask_path(study, settings, key, label, defaults)
    return path, ask_values(study, settings, key, path) or usual_values(study, path, count)


def ask_path(study: Study, settings: ViewSettings, key: str, label: str, defaults: list[str]) -> str:
    """The menu alone."""
    options = _menu(study)
    names = {path: name for name, path in options.items()}
    answer = settings.answers.get(key)
    if isinstance(answer, str) and answer not in options:
        defaults = [_released_path(study, answer, list(names)) or "", *defaults]
    return settings.choice(key, label, options, next(names[path] for path in defaults if path in names))


def ask_values(study: Study, settings: ViewSettings, key: str, path: str, label: str = "Values") -> list[Any]:
    """Those that are typed. They are kept in the stored unit, so that no link or switch of units changes them."""
    quantity = quantity_at(study, path)
    values_key = f"{key}-values-{path}"
    text = settings.text(values_key, label)
    unit_size = settings.units.unit(quantity).size
    settings.asked[values_key] = Question(
        values_key, settings.units.label(label, quantity), "numbers", text, (unit_size,)
    )
    return [parse_value(part) for part in re.findall(r"[^\s,;]+", text)]
