"""Zip archives, read in memory. A member's name is only ever a label, and never a path on disk."""

import io
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import IO

from riskdash.support.errors import InputError
from riskdash.support.parallel import Cancelled, checkpoint

MAX_MEMBERS = 3000
MAX_UNPACKED_BYTES = 200 * 2**20
# A strong-motion centre's download is a zip of each station's zip.
_DEEPEST_NESTING = 2
# What operating systems add to an archive, by the start of a folder's or a file's name.
_CLUTTER = ("__MACOSX", "._", ".DS_Store", "Thumbs.db", "desktop.ini")
_WORKBOOK_PART = b"xl/workbook"


@dataclass(frozen=True)
class File:
    """The name and the bytes of a file, or of an archive's member."""

    name: str
    data: bytes


def is_zip(data: bytes) -> bool:
    """Whether it begins as any zip file does, a workbook included."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_archive(data: bytes) -> bool:
    """Whether it is a zip file that is not itself a workbook."""
    if not is_zip(data):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except Exception:  # damaged: its first members' names still tell which it was
        return _WORKBOOK_PART not in data and b"[Content_Types].xml" not in data
    return not any(name.startswith(_WORKBOOK_PART.decode()) for name in names)


@dataclass
class Allowance:
    """The limits on an archive, and what it and the archives inside it have used of them."""

    max_members: int
    max_bytes: int
    members: int = 0
    size: int = 0

    def spend(self, archive_name: str, sizes: list[int]) -> None:
        """Count in some members by their stated sizes, before they are unpacked."""
        self.members += len(sizes)
        self.size += sum(sizes)
        if self.members > self.max_members:
            raise InputError(archive_name, f"has more than the limit of {self.max_members:,} members")
        if self.size > self.max_bytes:
            raise InputError(archive_name, f"unpacks to more than the limit of {self.max_bytes // 2**20:,} MB")


def members(archive: File) -> list[File]:
    """The files in an archive and in the archives inside it, in the order of their names.

    Raises
    ------
    InputError
        If it is damaged, empty or encrypted, or passes a limit. The limits are checked before anything is unpacked.
    """
    found = _unpacked(archive, Allowance(MAX_MEMBERS, MAX_UNPACKED_BYTES), depth=1)
    if not found:
        raise InputError(archive.name, "is an archive with no file in it")
    return found


def _unpacked(archive: File, allowance: Allowance, depth: int) -> list[File]:
    found = []
    for member in zip_members(io.BytesIO(archive.data), archive.name, allowance):
        if not is_archive(member.data):
            found.append(member)
        elif depth < _DEEPEST_NESTING:
            inner = _unpacked(member, allowance, depth + 1)
            found += [File(f"{member.name}/{file.name}", file.data) for file in inner]
        else:
            raise InputError(archive.name, f"holds yet another archive, {member.name}; unpack it first")
    return found


def zip_members(
    stream: IO[bytes], name: str, allowance: Allowance, is_wanted: Callable[[str], bool] = lambda name: True
) -> list[File]:
    """The wanted files of one zip archive, in the order of their names."""
    try:
        with zipfile.ZipFile(stream) as opened:
            allowance.spend(name, [entry.file_size for entry in opened.infolist()])
            entries = sorted(filter(_is_content, opened.infolist()), key=lambda entry: entry.filename)
            wanted = [entry for entry in entries if is_wanted(entry.filename)]
            return [File(entry.filename.replace("\\", "/"), _read(opened, entry, name)) for entry in wanted]
    except (InputError, Cancelled):
        raise
    except Exception as error:  # zipfile lets the errors of each decompressor through
        raise InputError(name, f"is a zip archive that is damaged or cut short ({error})") from None


def _is_content(entry: zipfile.ZipInfo) -> bool:
    return not entry.is_dir() and not any(part.startswith(_CLUTTER) for part in entry.filename.split("/"))


def _read(opened: zipfile.ZipFile, entry: zipfile.ZipInfo, archive_name: str) -> bytes:
    checkpoint()
    is_encrypted = entry.flag_bits & 1
    if is_encrypted:
        raise InputError(archive_name, "is protected by a password; unpack it first")
    # zipfile puts no bound on what the other methods give in one step, whatever size the archive states.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(archive_name, "is packed by a method other than Deflate; unpack it first")
    with opened.open(entry) as stream:
        return stream.read(entry.file_size + 1)
