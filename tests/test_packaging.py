import base64
import re
import subprocess
import zipfile
from pathlib import Path
from urllib.request import urlopen

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.browser.driver import serving

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    (path,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path_factory.mktemp("wheel")), versions=["standard"])
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_wheel_holds_every_file_that_git_tracks_in_the_package(wheel):
    """The build leaves out whatever .gitignore matches, and an editable install would hide the loss."""
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    tracked = subprocess.check_output(["git", "ls-files", "riskdash"], cwd=ROOT, text=True).splitlines()
    packed = set(wheel.namelist())
    assert "riskdash/geography/data/towns.npz" in tracked
    assert set(tracked) - packed == set()
    assert not [name for name in packed if not name.startswith("riskdash") or "__pycache__" in name]


@pytest.mark.slow
def test_the_wheel_serves_the_page_with_the_icon_in_assets(wheel, tmp_path):
    """`panel serve` puts the app's folder first on the path, so the wheel's files are used and not the checkout's."""
    wheel.extractall(tmp_path)
    app = tmp_path / "app.py"
    app.write_text((ROOT / "app.py").read_text() + f"assert riskdash.__file__.startswith({str(tmp_path)!r})\n")
    with serving(tmp_path / "log", app) as (url, _), urlopen(url) as page:
        (icon,) = re.findall(r'<link rel="icon"[^>]* href="([^"]*)"', page.read().decode())
    assert "Traceback" not in (tmp_path / "log").read_text()
    assert base64.b64decode(icon.removeprefix("data:image/svg+xml;base64,")) == (ROOT / "assets/icon.svg").read_bytes()
