"""A model's files from a folder, an archive or a download. They are read in memory, and never unpacked to disk."""

import http.client
import io
import lzma
import os
import tarfile
import urllib.request
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

from riskdash.sources.installed import store
from riskdash.sources.installed.catalogue import CATALOGUE
from riskdash.sources.installed_model import ModelFiles
from riskdash.support.archives import Allowance, zip_members
from riskdash.support.errors import InputError, suggest
from riskdash.support.parallel import checkpoint, report

MAX_MEMBERS = 20_000
MAX_UNPACKED_BYTES = 2 * 2**30
MAX_DOWNLOADED_BYTES = 500 * 2**20
_ENDINGS = (".xml", ".csv", ".json", ".ini")  # no format reads any other file
_CHUNK_BYTES = 2**18
_TIMEOUT_S = 60
_MEGABYTE = 2**20
_DAMAGE = (tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)
# A file's path, its stated size, and a stream of it if it is wanted.
_Entry = tuple[str, int, IO[bytes] | None]


def add_model(name: str, origin: str | os.PathLike[str] | None = None) -> store.Installation:
    """Install a model from a folder, an archive or one file. With no origin, download the one of this name."""
    store.check_name(name)
    if origin is not None:
        return store.install(name, files_at(Path(origin)), str(origin))
    if name not in CATALOGUE:
        raise InputError(name, f"is not a model that can be downloaded. {suggest(name, CATALOGUE)} Or give --from")
    url = os.environ.get("RISKDASH_MODEL_URL") or CATALOGUE[name].url
    return store.install(name, _unpacked(io.BytesIO(_download(url)), url), url)


def files_at(path: Path) -> ModelFiles:
    try:
        if path.is_dir():
            return _collected(_folder_entries(path), str(path))
        with open(path, "rb") as file:
            if _is_wanted(path.name):
                return _collected(iter([(path.name, path.stat().st_size, file)]), str(path))
            return _unpacked(file, str(path))
    except OSError as error:
        raise InputError(str(error.filename or path), f"cannot be read: {error.strerror}") from None


def _download(url: str) -> bytes:
    if not url.startswith(("https://", "http://")):
        raise InputError("RISKDASH_MODEL_URL", "must begin with https:// or http://")
    report("Downloading", 0)
    content = bytearray()
    advice = "Nothing was changed. Try again, or download it yourself and give --from"
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            expected = int(response.headers.get("Content-Length") or 0)
            while chunk := response.read(_CHUNK_BYTES):
                checkpoint()
                content += chunk
                if expected:
                    report("Downloading", len(content) / expected)
                else:
                    report(f"Downloading ({len(content) // _MEGABYTE} MB so far)", 0)
                if len(content) > MAX_DOWNLOADED_BYTES:
                    raise InputError(url, f"is larger than the limit of {MAX_DOWNLOADED_BYTES // _MEGABYTE} MB")
    except InputError:
        raise
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(url, f"could not be downloaded ({getattr(error, 'reason', error)}). {advice}") from None
    if len(content) < expected:
        raise InputError(url, f"stopped after {len(content):,} of {expected:,} bytes. {advice}")
    return bytes(content)


def _is_wanted(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = any(part.startswith((".", "__MACOSX")) and part not in (".", "..") for part in path.parts)
    return path.suffix.lower() in _ENDINGS and not is_hidden


def _folder_entries(folder: Path) -> Iterator[_Entry]:
    for parent, subfolders, names in os.walk(folder):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names)):
            name = path.relative_to(folder).as_posix()
            if not _is_wanted(name) or not path.is_file():
                yield name, 0, None
                continue
            with open(path, "rb") as file:
                yield name, path.stat().st_size, file


def _tar_entries(archive: IO[bytes]) -> Iterator[_Entry]:
    with tarfile.open(fileobj=archive, mode="r:*") as opened:
        for entry in opened:
            is_wanted = entry.isfile() and _is_wanted(entry.name)
            yield entry.name.removeprefix("./"), entry.size, opened.extractfile(entry) if is_wanted else None
        # The checksum of a compressed archive is tested only at its very end.
        for _ in range(MAX_UNPACKED_BYTES // _CHUNK_BYTES):
            if not opened.fileobj.read(_CHUNK_BYTES):
                break


def _unpacked(archive: IO[bytes], origin: str) -> ModelFiles:
    is_zip = archive.read(2) == b"PK"
    archive.seek(0)
    if is_zip:
        report("Reading the files", 0)
        members = zip_members(archive, origin, Allowance(MAX_MEMBERS, MAX_UNPACKED_BYTES), _is_wanted)
        return {member.name: member.data for member in members}
    try:
        return _collected(_tar_entries(archive), origin)
    except InputError:
        raise
    except _DAMAGE as error:
        cause = str(error).partition(":")[0]
        raise InputError(origin, f"is damaged, cut short, or not a zip or tar archive ({cause})") from None


def _collected(entries: Iterator[_Entry], origin: str) -> ModelFiles:
    files = {}
    allowance = Allowance(MAX_MEMBERS, MAX_UNPACKED_BYTES)
    for name, size, stream in entries:
        checkpoint()
        report("Reading the files", 0)
        allowance.spend(origin, [size])
        if stream is not None:
            files[name] = stream.read(size + 1)
    return files
