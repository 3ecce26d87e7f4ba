"""Bytes to text, and files written whole or not at all."""

import codecs
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from riskdash.support.errors import InputError
from riskdash.support.remarks import Message

MAX_BYTES = 50 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1) if os.fstat(file.fileno()).st_size <= MAX_BYTES else None
    except OSError as error:
        raise InputError(str(path), f"cannot be read: {error.strerror}") from None
    if data is None or len(data) > MAX_BYTES:
        raise InputError(str(path), f"is larger than the limit of {MAX_BYTES // 2**20} MB")
    return data


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: in text that is mostly ASCII, every other byte is zero.
    even, odd = (data[start:2000:2].count(0) / max(len(data[start:2000:2]), 1) for start in (0, 1))
    return "utf-16-le" if odd > 0.7 and even < 0.05 else "utf-16-be" if even > 0.7 and odd < 0.05 else None


def _legacy(data: bytes) -> tuple[str, str]:
    """The code page of such a file can only be guessed. Numbers are the same in all, so only names are at stake."""
    mixed = data.decode("utf-8", "surrogateescape")
    stray, sound = len(re.findall("[\udc80-\udcff]", mixed)), len(re.findall("[^\x00-\x7f\udc80-\udcff]", mixed))
    if sound >= stray:
        return re.sub(
            "[\udc80-\udcff]", lambda byte: chr(ord(byte[0]) - 0xDC00).translate(_WINDOWS_1252), mixed
        ), "UTF-8 with stray bytes"
    # Western words seldom have three accented letters in a row.
    if re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff ]*", data)[:500])
        if best := from_bytes(words, cp_isolation=["cp1251", "gbk", "cp932", "cp949", "cp950", "cp1253"]).best():
            return data.decode(best.encoding, "replace"), best.encoding
    return data.decode("latin-1").translate(_WINDOWS_1252), "Windows-1252"


def decode(data: bytes, name: str, notes: list[Message] | None = None) -> str:
    """Text with plain line ends, whatever saved it. A guess at the encoding is added to `notes`."""
    try:
        text = data.decode(_wide_encoding(data) or "utf-8")
    except UnicodeDecodeError:
        text, encoding = _legacy(data)
        if notes is not None:
            notes.append(f"{name} is not UTF-8, and was read as {encoding}. If names look wrong, save it as UTF-8.")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x00\x1a")
    if control := re.search(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", text):
        raise InputError(at_line(name, text.count("\n", 0, control.start()) + 1), "holds binary data, not text")
    if not text.strip():
        raise InputError(at_line(name, 1), "the file is empty")
    return text


def at_line(name: str, line: int) -> str:
    return f"{name}, line {line}"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A scratch path that takes the place of `path` only if the block ends well."""
    target = Path(path)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(str(path), f"cannot be written: {error.strerror or error}") from None
    finally:
        if scratch.exists():
            scratch.unlink()


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
