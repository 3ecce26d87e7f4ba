"""Colours and style sheets, light and dark."""

from base64 import b64encode
from dataclasses import dataclass
from importlib.resources import files

from riskdash.charts.core.model import BORDER, GRATICULE, INK, LAND, PALETTE, PLACE, SEA, SHARE_COLOURS

# The palette's colours that would have a contrast under 3 against a card, and what stands in for them.
_READABLE = {
    "light": {PALETTE[4]: "#B87A00", PALETTE[5]: "#2E95D3"},
    "dark": {PALETTE[0]: "#4DA3E0", PALETTE[5]: "#A5DCFA"},
}
_DARK_MAP = {SEA: "#131C28", LAND: "#2A313B", BORDER: "#647181", GRATICULE: "#414B58", PLACE: "#D3DAE3"}
_DARK_MAP |= dict(zip(SHARE_COLOURS, ("#FFE75E", "#FF8C42", "#D0558A", "#77726C"), strict=True))


@dataclass(frozen=True)
class Theme:
    name: str
    page: str
    card: str
    ink: str
    muted: str
    line: str
    edge: str  # of a box or a button, which has to stand out more than a rule does
    accent: str
    warning: str
    error: str

    def colour(self, shade: str) -> str:
        """A chart's colour as this theme draws it."""
        if shade == INK:
            return self.ink
        if self.name == "dark" and shade in _DARK_MAP:
            return _DARK_MAP[shade]
        return _READABLE[self.name].get(shade, shade)

    @property
    def variables(self) -> str:
        colours = "".join(f"--rd-{key}: {value};" for key, value in vars(self).items() if key != "name")
        return f"{colours} color-scheme: {self.name};"


LIGHT = Theme(
    name="light",
    page="#F2F4F7",
    card="#FFFFFF",
    ink="#1B2430",
    muted="#525C69",
    line="#D3D9E0",
    edge="#818B98",
    accent="#0064A0",
    warning="#FFF4D6",
    error="#FDE3DF",
)
DARK = Theme(
    name="dark",
    page="#12161C",
    card="#1C222B",
    ink="#E8ECF1",
    muted="#AAB3BF",
    line="#3A4350",
    edge="#717D8D",
    accent="#4DA3E0",
    warning="#463A14",
    error="#55231E",
)
# Pages are built of shadow roots, so each component is handed the sheet.
SHEET = files(__package__).joinpath("style.css").read_text("utf-8")
WINDOW_SHEET = files(__package__).joinpath("window.css").read_text("utf-8")
# A copy of assets/icon.svg, which is not installed. As an address it needs no route on the server.
ICON = "data:image/svg+xml;base64," + b64encode(files(__package__).joinpath("icon.svg").read_bytes()).decode()
