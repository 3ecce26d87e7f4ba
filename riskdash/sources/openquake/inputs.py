"""An OpenQuake source that a study holds itself."""

from riskdash.inputs import REQUIRED, Number, Text, declare, declare_name
from riskdash.inputs.origins import Traced
from riskdash.sources.inputs import declare_region

MAX_CHARACTERS = 1_000_000


class OpenQuakeSource(Traced):
    """A source in OpenQuake's NRML, of a kind that a fault or an area cannot hold. Importing a file adds these."""

    name: str = declare_name("Source", "Shown on the map and in tables.")
    activity: float = declare(
        Number(0, 100, usual=(0, 3)), 1.0, "Activity factor", "Multiplies every rate of this source."
    )
    region: str | None = declare_region()
    data: str = declare(
        Text(MAX_CHARACTERS),
        REQUIRED,
        "NRML",
        "The source's own element, such as a pointSource, in longitude and latitude.",
    )
