"""Colours and style sheets, light and dark."""

from dataclasses import dataclass
from importlib.resources import files

from riskdash.charts.model import INK, PALETTE


@dataclass(frozen=True)
class Theme:
    name: str
    page: str
    card: str
    ink: str
    muted: str
    line: str
    accent: str
    warning: str
    error: str

    def colour(self, shade: str) -> str:
        # The palette's first blue is too dim on a dark card.
        return self.ink if shade == INK else "#4DA3E0" if self.name == "dark" and shade == PALETTE[0] else shade

    @property
    def variables(self) -> str:
        own = "".join(f"--rd-{key}: {value};" for key, value in vars(self).items() if key != "name")
        return f"{own} color-scheme: {self.name};"


LIGHT = Theme("light", "#F2F4F7", "#FFFFFF", "#1B2430", "#525C69", "#D3D9E0", "#0064A0", "#FFF4D6", "#FDE3DF")
DARK = Theme("dark", "#12161C", "#1C222B", "#E8ECF1", "#AAB3BF", "#3A4350", "#4DA3E0", "#463A14", "#55231E")
# Pages are built of shadow roots, so each component is handed the sheet.
SHEET = files("riskdash.ui").joinpath("style.css").read_text("utf-8")
