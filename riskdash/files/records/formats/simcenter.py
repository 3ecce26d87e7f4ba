"""SimCenter's event files, which are JSON. They are named, and not read."""

import re

from riskdash.files.records.channel import Channel
from riskdash.files.records.lines import Lines
from riskdash.files.records.refusals import not_acceleration, other_quantity
from riskdash.support.errors import InputError


def recognises(file: Lines) -> bool:
    opening = "".join(file.lines[:100]).lstrip()
    return opening.startswith("{") and bool(re.search(r'"(Events|timeSeries)"\s*:\s*\[', opening))


def read(file: Lines) -> list[Channel]:
    kind = re.search(r'"Uniform(Velocity|Displacement)"', "".join(file.lines))
    if kind:
        raise InputError(file.name, not_acceleration(f"{other_quantity(kind[1])} in a SimCenter event file"))
    raise InputError(file.name, "is a SimCenter event file; save its accelerations as columns of text")
