"""Where a model lies among some files, whether it is whole, and the settings of its folders."""

import json
import re
from dataclasses import dataclass

import numpy as np

from riskdash.sources.installed_model import ModelFiles
from riskdash.sources.site_ruptures import SHIFT_WEIGHTS
from riskdash.sources.usgs.documents import child, children, number, numbers, parsed, reading, text
from riskdash.support.arrays import Floats
from riskdash.support.errors import InputError, shown

NAME_OF_2018_WEST = "NSHMP Western U.S. 2018"
FOLDERS = ("Fault", "Cluster", "Interface", "Grid", "Slab", "System")
SYSTEM_FILES = ("fault_sections.xml", "fault_ruptures.xml", "grid_sources.xml")
_IN_A_FOLDER = re.compile(rf"(.*/|)(?:{'|'.join(FOLDERS)})/gmm\.xml")
_WESTERN_FOLDER = "Western US/"
# The ground-motion models that riskdash has a region for, by the start of the USGS's names.
_CRUSTAL_MODELS = ("ASK_14", "BSSA_14", "CB_14", "CY_14", "IDRISS_14")
_SUBDUCTION_MODELS = ("AM_09", "BCHYDRO_12", "ZHAO_06", "AB_03")
# The settings of config.json that this reader follows. It refuses others.
_SETTINGS = {"surfaceSpacing": 1.0, "ruptureFloating": "NSHM", "ruptureVariability": False, "pointSourceType": "FINITE"}
_INTERFACE_SETTINGS = _SETTINGS | {"surfaceSpacing": 5.0, "ruptureFloating": "STRIKE_ONLY"}
# A table that is cut at the end of a line looks sound, so those of the 2018 model are counted.
_NODES_OF_2018_WEST = {
    "cmp-adapt": 70_490,
    "cmp-fixed": 12_915,
    "cmp-nopuget-adapt": 70_490,
    "cmp-nopuget-fixed": 12_909,
    "ext-adapt": 70_490,
    "ext-fixed": 33_154,
}


@dataclass(frozen=True)
class Layout:
    """One model's files. `root` is empty, or ends in a slash."""

    files: ModelFiles
    root: str

    def source_files(self, folder: str) -> list[str]:
        """The paths of a folder's source sets, those of its subfolders included."""
        inside = (path for path in self.files if path.startswith(f"{self.root}{folder}/"))
        return sorted(path for path in inside if path.endswith(".xml") and not path.endswith("/gmm.xml"))

    def system_folders(self) -> list[str]:
        return sorted({path.rpartition("/")[0] for path in self.source_files("System")})

    def settings(self, path: str) -> dict[str, object]:
        with reading(self.files, self.root + path) as content:
            document = json.loads(content)
            if not isinstance(document, dict) or not isinstance(document.get("model", {}), dict):
                raise ValueError("it must hold a table named 'model'")
            return dict(document.get("model", {}))

    @property
    def model_name(self) -> str:
        return str(self.settings("config.json").get("name", ""))

    def reach_and_shifts(self, folder: str) -> tuple[float, Floats]:
        """From gmm.xml: the distance in km at which sources count, and the shifts of the mean by Rjb and magnitude."""
        shifts = np.zeros((3, 3))
        if not self.source_files(folder):
            return 0, shifts
        with reading(self.files, f"{self.root}{folder}/gmm.xml") as content:
            root = parsed(content, "GroundMotionModels")
            known = _SUBDUCTION_MODELS if folder in ("Interface", "Slab") else _CRUSTAL_MODELS
            for model in children(root, "ModelSet/Model"):
                if not text(model.attrib, "id").startswith(known):
                    raise ValueError(
                        f"it uses {shown(model.get('id'))}, and only the western model's regions are known"
                    )
            for uncertainty in root.findall("Uncertainty"):
                values = numbers(uncertainty.attrib, "values")
                if tuple(numbers(uncertainty.attrib, "weights")) != SHIFT_WEIGHTS or len(values) not in (
                    1,
                    shifts.size,
                ):
                    raise ValueError(f"its Uncertainty must have 1 or 9 values, and the weights {SHIFT_WEIGHTS}")
                shifts = np.resize(values, shifts.shape)
            return number(child(root, "ModelSet").attrib, "maxDistance"), shifts


def model_roots(files: ModelFiles) -> list[str]:
    return sorted({found[1] for path in files if (found := _IN_A_FOLDER.fullmatch(path))})


def western_model(files: ModelFiles) -> Layout:
    """The one model among the files, or the western one of several, once it is known to be whole."""
    roots = model_roots(files)
    western = [root for root in roots if root.endswith(_WESTERN_FOLDER)] or roots
    if len(western) != 1:
        raise InputError(", ".join(western), "each of these holds a model. Give the folder of one")
    layout = Layout(files, western[0])
    if layout.model_name == NAME_OF_2018_WEST:
        _check_2018_west_is_whole(layout)
    for folder in FOLDERS:
        if layout.source_files(folder):
            _check_settings(layout, folder)
        elif f"{layout.root}{folder}/gmm.xml" in files:
            raise InputError(layout.root + folder, "has no source files, so the model is not whole")
    return layout


def _check_settings(layout: Layout, folder: str) -> None:
    path = "config.json"
    settings = layout.settings(path)
    if f"{layout.root}{folder}/config.json" in layout.files:
        path = f"{folder}/config.json"
        settings |= layout.settings(path)
    for key, value in (_INTERFACE_SETTINGS if folder == "Interface" else _SETTINGS).items():
        if settings.get(key, value) != value:
            raise InputError(layout.root + path, f"{key} must be {value} for {folder}, not {shown(settings[key])}")


def _check_2018_west_is_whole(layout: Layout) -> None:
    for path in _files_of_2018_west():
        with reading(layout.files, layout.root + path):
            pass
    for grid, expected in _NODES_OF_2018_WEST.items():
        for branch in ("ch", "gr", "m8"):
            with reading(layout.files, f"{layout.root}Grid/sources/{grid}-{branch}.csv") as content:
                count = content.strip().count(b"\n")
                if count != expected:
                    raise ValueError(f"it has {count:,} nodes, and that of the 2018 model has {expected:,}")


def _files_of_2018_west() -> list[str]:
    """No file lists a model's source sets, so a lost one would otherwise go unseen."""
    sets = ["Cluster/Wasatch", "Fault/Seattle", "Fault/Wasatch", "Grid/WUS_zones_PB"]
    for slip_model in ("Bird", "Geologic", "Zeng"):
        sets += [f"Fault/{slip_model} Model {part}" for part in ("Full Rupture", "Partial Rupture", "Small Mag")]
    for grid in _NODES_OF_2018_WEST:
        sets += [f"Grid/{grid}-{branch}" for branch in ("ch", "gr", "m8")]
    sets += [f"Grid/puget_2014{branch}" for branch in (".ch", ".gr", "_M8")]
    sets += [f"Grid/shear{zone}_2014" for zone in (2, 3, 4)]
    for edge in ("bot", "mid", "top"):
        sets += [f"Interface/sub{stretch}_ch_{edge}" for stretch in range(5)]
        sets += [f"Interface/sub{stretch}_GRb{b_value}_{edge}" for stretch in (0, 1) for b_value in (0, 1)]
    for largest in ("", "Mmax75", "Mmax8"):
        sets += [f"Slab/CAdeep{largest}.2014_{depth}km" for depth in (39, 46, 60)]
    for largest in ("", "_Mmax75", "_Mmax8"):
        sets += [f"Slab/coastalOR_deep{largest}_{depth}km" for depth in (42, 50, 60)]
        sets += [f"Slab/pacnwdeep{largest}.2014_{depth}km" for depth in (42, 50, 60)]
    of_systems = [f"System/UC33brAvg_FM{branch}/{name}" for branch in (31, 32) for name in SYSTEM_FILES]
    return [*of_systems, *(f"{name}.xml" for name in sets), "Interface/config.json"]
