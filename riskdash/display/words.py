"""Warnings and errors in the page's own words. They are written with the study file's keys, which scripts need."""

import re
from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from riskdash.display.inputs import InputName, all_specs, name_at, option_title, quantity_at
from riskdash.display.numbers import exact
from riskdash.display.units import Units
from riskdash.inputs import Choice, Flag, specs_of
from riskdash.inputs.toml_text import parse_value
from riskdash.study import Study, spec_at
from riskdash.support.errors import InputError
from riskdash.support.lazy import cached_property

_NUMBER = r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?"
_PATH = r"[a-z]\w*(?:\.[a-z]\w*|\[\d+\])*"
_FILE_NAME = r"[^\s'\"]*\.(?i:toml|csv|tsv|txt|dat|xlsx|json|geojson|xml|at2|v[12]c?|smc|asc|npz|nc|zip|html|py)\b"
_ABOUT_A_FILE = re.compile(rf"[^:]*?{_FILE_NAME}(?:, [^:]*)?: |[^:]*, line \d+[^:]*: ")
_TERM = (
    rf"(?P<verb>\b[Ss]et )?(?<![\w./\\-])(?P<key>{_PATH})(?: = | to (?='))(?P<value>'\w+'|true|false|{_NUMBER})"
    r"|'(?P<quoted>\w+)'"
    rf"|(?<![\w./\\-])(?P<word>{_PATH})(?P<range> \((?=only |\d))?"
    rf"|(?P<measure>(?<![\w.,]){_NUMBER}(?: to {_NUMBER})? m(?:/s²?)?(?![\w/²³]))"
)
# A word with an underscore or a digit is a code name, and so are these. Other names are English as they stand.
_NOT_ENGLISH = ("pdem", "galerkin", "baglio", "cqc", "srss", "lon", "lat")
_DEMANDS = {"midr": "peak drift", "pfa": "peak floor acceleration", "pfa_relative": "peak relative acceleration"}
_BOUND_FIGURES = 4
# An error gives the refused value to six figures in its stored unit, of which five survive the way back.
_REFUSED_FIGURES = 5


def plain_text(text: str, study: Study, units: Units) -> str:
    """A warning or an error, with labels for its keys, titles for its options, and the reader's units.

    The study's own names, and file names, are left alone. So is a message about what a file holds, or about an unknown
    key, since it tells the user what to type there.

    Examples
    --------
    >>> from riskdash.display.units import SI, US
    >>> plain_text("Set chaos.process = 'mixture'.", Study(), SI)
    'Set Motion process to Mixture.'
    >>> plain_text("site.vs30_m_s: must be a number from 50 to 4000 m/s, not 30.48", Study(), US)
    'Vs30: must be a number from 164.1 to 13,120 ft/s, not 100'
    """
    if _ABOUT_A_FILE.match(text) or ": unknown key" in text:
        return text
    field, colon, problem = text.partition(": ")
    name = _name_or_none(study, field) if colon else None
    if name is None:
        return _Translation(study, units).of(text)
    return f"{name}: {_problem_text(problem, name.path, study, units)}"


def measures_in(text: str, units: Units) -> str:
    """Text such as "2 to 4 m", with each length, speed and acceleration in the reader's unit.

    Examples
    --------
    >>> from riskdash.display.units import US
    >>> measures_in("0 to 3.048 m", US), measures_in("Storey 2", US)
    ('0 to 10 ft', 'Storey 2')
    """

    def converted(match: re.Match[str]) -> str:
        stored_unit = match["unit"]
        if units.unit(stored_unit).symbol == stored_unit:
            return match[0]
        start = f"{exact(units.shown(float(match['start']), stored_unit))} to " if match["start"] else ""
        return start + units.exact_text(float(match["end"]), stored_unit)

    return re.sub(rf"(?:(?P<start>{_NUMBER}) to )?(?P<end>{_NUMBER}) (?P<unit>m(?:/s²?)?)(?![\w/²³])", converted, text)


def _name_or_none(study: Study, path: str) -> InputName | None:
    try:
        return name_at(study, path)
    except InputError:
        return None


def _problem_text(problem: str, path: str, study: Study, units: Units) -> str:
    """What is wrong with the input at a path."""
    spec = spec_at(path)
    rule = spec.number_rule
    if rule and not rule.whole and problem.startswith(start := f"must be {rule.describe()}, not "):
        unit = units.unit(quantity_at(study, path))
        # The bounds are rounded inwards, so that either can be typed as it is shown.
        low = _rounded(rule.low / unit.size, _BOUND_FIGURES, ROUND_CEILING)
        high = _rounded(rule.high / unit.size, _BOUND_FIGURES, ROUND_FLOOR)
        span = f"above {low} and at most {high}" if rule.above else f"from {low} to {high}"
        symbol = unit.symbol if unit.symbol in ("", "%", "°") else f" {unit.symbol}"
        refused = problem.removeprefix(start)
        if unit.size != 1 and re.fullmatch(_NUMBER, refused):
            refused = f"{float(f'{float(refused) / unit.size:.{_REFUSED_FIGURES}g}'):.12g}"
        return f"must be a number {span}{symbol}, not {refused}"
    typed, is_no_option, _ = problem.partition(" is not an option. ")
    if is_no_option and isinstance(spec.value_rule, Choice):
        titles = (spec.value_rule.title(option) for option in spec.value_rule.options)
        return f"{typed} is not an option. Choose from: {'; '.join(titles)}."
    if problem.startswith("must be ") and ", not " in problem:
        return problem  # it ends with what the user typed
    return _Translation(study, units, path).of(problem)


def _rounded(value: float, digits: int, direction: str) -> str:
    without_noise = Decimal(f"{value:.12g}")
    return f"{float(Context(prec=digits, rounding=direction).create_decimal(without_noise)):,.12g}"


def _own_names(study: Study) -> Iterator[str]:
    yield study.name
    for row in (*study.faults, *study.areas, *study.openquake_sources, *study.damage, *study.motion.records):
        yield row.name
    for fault in study.faults:
        for alternative in fault.segmentation:
            yield alternative.name
            yield from (segment.name for segment in alternative.segments)
    yield from (scenario.source for scenario in study.scenarios)


class _Translation:
    """Translates one message. `field` is the path of the input that it is about, if there is one."""

    def __init__(self, study: Study, units: Units, field: str = "") -> None:
        self.study = study
        self.units = units
        self.field = field

    # These two are looked up for each message that needs them, since a model may be registered at any time.

    @cached_property
    def path_of_key(self) -> dict[str, str]:
        paths: dict[str, str] = {}
        for path, _ in all_specs():
            paths.setdefault(path.rpartition(".")[2], path)
        return paths

    @cached_property
    def titles(self) -> dict[str, str]:
        titles: dict[str, str] = {}
        for _, spec in all_specs():
            if isinstance(spec.value_rule, Choice):
                for option in spec.value_rule.options:
                    titles.setdefault(str(option), spec.value_rule.title(option))
        return titles

    def of(self, text: str) -> str:
        names = sorted({name for name in _own_names(self.study) if name and name in text}, key=len, reverse=True)
        kept = [rf"'{re.escape(name)}'|(?<![\w.]){re.escape(name)}(?![\w\[]|\.\w)" for name in names]
        return re.sub(rf"(?P<kept>{'|'.join([*kept, _FILE_NAME])})|{_TERM}", self._term, text)

    def _term(self, match: re.Match[str]) -> str:
        if match["key"]:
            return self._assignment(match["verb"], match["key"], match["value"]) or match[0]
        if match["quoted"] and not self._is_about_a_condition():
            return self.titles.get(match["quoted"]) or self._label(match["quoted"]) or match[0]
        if match["word"]:
            return self._word(match["word"], has_range=bool(match["range"])) + (match["range"] or "")
        if match["measure"]:
            return measures_in(match[0], self.units)
        return match[0]

    def _is_about_a_condition(self) -> bool:
        """The text form of a damage state is typed with the demands' code names."""
        return self.field.endswith(".when")

    def _assignment(self, verb: str | None, key: str, value: str) -> str | None:
        name = self._name(key)
        if name is None:
            return None
        spec = spec_at(name.path)
        try:
            option = spec.value_rule.clean(parse_value(value))
        except InputError:
            return None
        if isinstance(spec.value_rule, Choice | Flag):
            title = option_title(spec, option)
        elif spec.number_rule and isinstance(option, int | float):
            title = self.units.exact_text(option, quantity_at(self.study, name.path))
        else:
            title = value
        if verb:
            return f"{verb}{name} to {title}"
        return title if isinstance(spec.value_rule, Choice) else f"{name} = {title}"

    def _word(self, word: str, has_range: bool) -> str:
        if word in _DEMANDS and not self._is_about_a_condition():
            return _DEMANDS[word]
        if word in self.titles and has_range:  # as in "outside the range of stochastic (3 to 8)"
            return self.titles[word]
        if word.isalpha() and word not in _NOT_ENGLISH:
            return word
        return self.titles.get(word) or self._label(word) or word

    def _label(self, key: str) -> str | None:
        is_coefficient = re.fullmatch(r"c\d", key)  # these are also the papers' symbols
        name = None if is_coefficient else self._name(key)
        if name is None:
            return None
        is_whole_path = name.path.startswith(key)
        return str(name) if is_whole_path else spec_at(name.path).label

    def _name(self, key: str) -> InputName | None:
        """A key alone is that of the field's own table, or else of the first table that has it."""
        if key.partition(".")[0].partition("[")[0] in specs_of(Study):
            return _name_or_none(self.study, key)
        sibling = f"{self.field.rpartition('.')[0]}.{key}"
        return _name_or_none(self.study, sibling) or _name_or_none(self.study, self.path_of_key.get(key, ""))
