"""What identifies the code that computed a result: the package's files, and the libraries that shape its numbers."""

import hashlib
from importlib.metadata import version
from pathlib import Path

_LIBRARIES = ("numpy", "scipy", "numba", "pygmm")
# Source, and the tables of coefficients.
_ENDINGS = (".py", ".csv", ".toml")
_DIGEST_BYTES = 8


def digest_of_folder(folder: Path) -> str:
    """A digest of the names and contents of a folder's source and data files, whatever their line ends."""
    digest = hashlib.blake2b(digest_size=_DIGEST_BYTES)
    names = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in _ENDINGS)
    for name in names:
        content = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    return digest.hexdigest()


# Taken on import, so that it describes the code that is running even if the files are edited afterwards.
_OWN_DIGEST = digest_of_folder(Path(__file__).parents[1])


def code_identity() -> str:
    """Text such as 'riskdash 3fa9c01277b0e4d2, numpy 2.3.1, ...', which is equal only for equal code."""
    libraries = (f"{name} {version(name)}" for name in _LIBRARIES)
    return ", ".join([f"riskdash {_OWN_DIGEST}", *libraries])
