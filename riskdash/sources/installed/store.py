"""The models on this machine. Each is one file in the user's data folder, which is written whole or not at all."""

import hashlib
import json
import os
import re
import threading
import zipfile
import zlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from platformdirs import user_data_path

from riskdash.inputs import Registry
from riskdash.sources.installed.catalogue import CATALOGUE
from riskdash.sources.installed_model import Arrays, InstalledModel, ModelFiles
from riskdash.sources.openquake.model import OpenQuakeModel
from riskdash.sources.usgs.model import UsgsModel
from riskdash.support.errors import InputError, shown, suggest
from riskdash.support.parallel import report
from riskdash.support.text_files import replacing

MODEL_FORMATS: Registry[InstalledModel] = Registry("format of source model")
MODEL_FORMATS.register(UsgsModel)
MODEL_FORMATS.register(OpenQuakeModel)


# A copy with another number was written by a release that lays its arrays out differently.
_LAYOUT = 1
_LABEL = "__label__"
_NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,79}", re.ASCII)
_MAX_MODELS_IN_MEMORY = 2
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error)
_LOADING = threading.Lock()  # so that twenty viewers do not each load their own


@dataclass(frozen=True)
class Installation:
    """One installed model. The digest of its content stands for it in the cache's keys."""

    name: str
    format: str
    digest: str

    def load(self) -> InstalledModel:
        with _LOADING:
            return _loaded(self)

    @property
    def size_bytes(self) -> int:
        return _path(self.name).stat().st_size


def models_folder() -> Path:
    return Path(os.environ.get("RISKDASH_DATA_DIR") or user_data_path("riskdash", appauthor=False)) / "models"


def check_name(name: str) -> None:
    """A name is never a path."""
    if not _NAME.fullmatch(name):
        raise InputError("", f"{shown(name)} is not a model's name: use small letters, digits, '-', '_' and '.'")


def _path(name: str) -> Path:
    check_name(name)
    return models_folder() / f"{name}.npz"


def installed_names() -> list[str]:
    return sorted(path.stem for path in models_folder().glob("*.npz") if _NAME.fullmatch(path.stem))


def _how_to_get(name: str) -> str:
    return f"riskdash models add {name}" + ("" if name in CATALOGUE else " --from FOLDER_OR_ARCHIVE")


def _damaged(name: str) -> InputError:
    return InputError("", f"the installed copy of '{name}' is damaged. Install it again: {_how_to_get(name)}")


def installation(name: str) -> Installation:
    """The installed model of this name. One that is missing or damaged raises an InputError that says how to get it."""
    try:
        status = _path(name).stat()
    except OSError:
        known = [*installed_names(), *CATALOGUE]
        hint = "" if name in known else f" {suggest(name, known)}"
        raise InputError("", f"'{name}' is not installed here.{hint} To get it, run: {_how_to_get(name)}") from None
    return _labelled(_path(name), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=32)
def _labelled(path: Path, modified_ns: int, size: int) -> Installation:
    """The last two arguments tell one copy from the next."""
    try:
        with open(path, "rb") as file, np.load(file) as arrays:
            label = json.loads(str(arrays[_LABEL]))
        is_readable = label["layout"] == _LAYOUT and label["format"] in MODEL_FORMATS
        found = Installation(path.stem, label["format"], label["digest"])
    except _DAMAGE:
        raise _damaged(path.stem) from None
    if not is_readable:
        raise InputError("", f"another release installed '{path.stem}'. Install it again: {_how_to_get(path.stem)}")
    return found


@lru_cache(maxsize=_MAX_MODELS_IN_MEMORY)
def _loaded(installed: Installation) -> InstalledModel:
    report("Loading the source model", 0)
    try:
        with open(_path(installed.name), "rb") as file, np.load(file) as stored:
            arrays = {key: stored[key] for key in stored.files if key != _LABEL}
    except _DAMAGE:
        raise _damaged(installed.name) from None
    return MODEL_FORMATS[installed.format](arrays)


def _digest(arrays: Arrays) -> str:
    digest = hashlib.blake2b(digest_size=16)
    for key, values in sorted(arrays.items()):
        digest.update(f"{key}{values.dtype.str}{values.shape}".encode())
        digest.update(values.tobytes())
    return digest.hexdigest()


def install(name: str, files: ModelFiles, origin: str) -> Installation:
    """Read a model's files, and keep its compact copy. On any failure the installed models stay as they were.

    Parameters
    ----------
    name : str
        What studies will call it. A model of the same name is replaced.
    files : mapping of str to bytes
    origin : str
        Where they came from, for an error.
    """
    path = _path(name)
    wanted = [MODEL_FORMATS[CATALOGUE[name].format]] if name in CATALOGUE else MODEL_FORMATS.models()
    kind = next((kind for kind in wanted if kind.recognises(files)), None)
    if kind is None:
        raise InputError(origin, f"is not a source model in {' or '.join(one.title for one in wanted)}")
    arrays = kind.compact(files)
    kind(arrays)  # what cannot be loaded is not kept
    report("Writing the compact copy", 0)
    label = json.dumps({"layout": _LAYOUT, "format": kind.name, "digest": _digest(arrays)})
    with replacing(path) as scratch, open(scratch, "wb") as file:
        np.savez_compressed(file, **arrays, **{_LABEL: np.array(label)})  # type: ignore[arg-type]
        file.flush()
        os.fsync(file.fileno())
    return installation(name)


def remove(name: str) -> None:
    try:
        _path(name).unlink()
    except FileNotFoundError:
        raise InputError(name, f"is not installed. Installed: {', '.join(installed_names()) or 'none'}") from None
    except OSError as error:
        raise InputError(name, f"cannot be removed: {error.strerror}") from None
