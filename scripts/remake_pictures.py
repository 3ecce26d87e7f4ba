"""Makes the pictures of the manual and the README again, and checks that they are those which the pages show.

    python -m scripts.remake_pictures [figures] [screenshots] [--model PATH] [--into FOLDER]

The screenshots need the `test` extra, `chromium` on the path, and the USGS's model, which is installed in a temporary
folder. They follow the tutorial, so the script fails if one of its steps cannot be taken.
"""

import argparse
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

from matplotlib.image import imread

from docs.figures import FIGURES, draw
from docs.screenshots import take_screenshots
from riskdash.sources.installed.fetching import add_model

ROOT = Path(__file__).resolve().parents[1]
THEORY = Path("docs/images/theory")
SCREENSHOTS = Path("docs/images")
ASSETS = Path("assets")
PARTS = {"figures": [THEORY], "screenshots": [SCREENSHOTS, ASSETS]}
MADE_SUFFIXES = (".png", ".gif")  # the logo and the icon are SVG, and are edited as text
# A picture whose pixels vary by less than this share of their range is nearly blank.
MIN_CONTRAST = 0.05


def pictures_in(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir() if path.suffix in MADE_SUFFIXES}


def pictures_shown(folder: Path) -> set[str]:
    """The made pictures in one of the repository's folders that the README or the manual shows."""
    names = set()
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        for link in re.findall(r"!\[[^\]]*\]\(([^)\s]+)\)", page.read_text("utf-8")):
            path = (page.parent / link).resolve()
            if path.parent == ROOT / folder and path.suffix in MADE_SUFFIXES:
                names.add(path.name)
    return names


def check(made: Path, folder: Path) -> None:
    if differing := pictures_in(made / folder) ^ pictures_shown(folder):
        sys.exit(f"{folder}: made but not shown, or shown but not made: {', '.join(sorted(differing))}")
    for path in (made / folder).glob("*.png"):
        if imread(path).std() < MIN_CONTRAST:
            sys.exit(f"{folder / path.name} is nearly blank")


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the pictures of the manual and the README again.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"by default both of: {', '.join(PARTS)}")
    parser.add_argument("--model", help="a folder or an archive of the USGS's model; by default it is downloaded")
    parser.add_argument("--into", type=Path, default=ROOT, help="another folder than the repository, to try it")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part named {', '.join(unknown)}")

    with tempfile.TemporaryDirectory() as scratch:
        made = Path(scratch, "made")
        folders = [folder for part in parts for folder in PARTS[part]]
        for folder in folders:
            (made / folder).mkdir(parents=True, exist_ok=True)
        if "figures" in parts:
            for name in FIGURES:
                print(draw(name, made / THEORY).name, flush=True)
        if "screenshots" in parts:
            os.environ["RISKDASH_DATA_DIR"] = str(Path(scratch, "data"))
            add_model("usgs-2018-west", options.model)
            take_screenshots(made / SCREENSHOTS, made / ASSETS, Path(scratch))
        for folder in folders:
            check(made, folder)
        shutil.copytree(made, options.into, dirs_exist_ok=True)


if __name__ == "__main__":
    main()
