"""The page's state in its own address, so that a link shares it and a reload keeps it."""

import base64
import hashlib
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from riskdash.study import Study
from riskdash.support.cache import Cache
from riskdash.support.errors import InputError
from riskdash.support.formats import as_saved

_LONGEST_QUERY = 6000  # characters; proxies often stop at 8 kB
# The most that a link holds once it is unpacked. A larger state is kept on the server instead.
MAX_BYTES = 600_000
# States too long for an address, by the hash of their content. Only someone with the link can name one.
_KEPT = Cache(256 * 2**20)


@dataclass(frozen=True)
class PageState:
    study: Study
    tab: str = "Overview"
    answers: dict[str, Any] = field(default_factory=dict)
    pinned: Study | None = None


def encode(state: PageState) -> str:
    """A query: 'study=...' holds everything itself, and 'kept=...' lasts as long as this server does."""
    pinned = state.pinned.to_dict() if state.pinned else None
    text = json.dumps([state.study.to_dict(), state.tab, state.answers, pinned], separators=(",", ":")).encode()
    if len(text) <= MAX_BYTES:
        packed = base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")
        if len(packed) <= _LONGEST_QUERY:
            return f"study={packed}"
    key = hashlib.blake2b(text, digest_size=16).hexdigest()
    _KEPT.get(key, lambda: np.frombuffer(text, np.uint8))
    return f"kept={key}"


def _gone() -> Any:
    raise InputError(
        "link", "this study was too large for a link, and the server no longer holds it. Open its saved file"
    )


def _unpacked(packed: str) -> bytes:
    text = zlib.decompressobj().decompress(base64.urlsafe_b64decode(packed + "=="), MAX_BYTES + 1)
    if len(text) > MAX_BYTES:
        raise InputError("link", f"unpacks to more than {MAX_BYTES:,} bytes, so riskdash did not write it")
    return text


def decode(query: dict[str, str]) -> PageState | None:
    """The state that a page's address holds, if any. A damaged link raises an InputError."""
    try:
        if "kept" in query:
            text = _KEPT.get(query["kept"], _gone).tobytes()
        elif "study" in query:
            text = _unpacked(query["study"])
        else:
            return None
        study, tab, answers, pinned = json.loads(text)
        plain_answers = {key: value for key, value in answers.items() if isinstance(value, str | int | float)}
        pinned_study = Study(**as_saved(pinned)) if pinned else None
        return PageState(Study(**as_saved(study)), str(tab), plain_answers, pinned_study)
    except InputError:
        raise
    except (ValueError, TypeError, AttributeError, RecursionError, zlib.error):
        raise InputError("link", "is damaged or cut short; copy the whole of it again") from None
