"""Studies from and to text, for what is uploaded, downloaded or built in."""

from riskdash.inputs.toml_text import parse_toml, to_toml
from riskdash.study import Study
from riskdash.support.formats import as_saved
from riskdash.support.remarks import Message
from riskdash.support.text_files import decode


def loads(text: str, name: str) -> Study:
    """The study that a TOML text holds. `name` is the file's, for errors."""
    return Study(**as_saved(parse_toml(text, name)))


def parse_study(data: bytes, name: str) -> tuple[Study, list[Message]]:
    """The study in a file's bytes, and notes on its encoding. Opening one never reads another file."""
    notes: list[Message] = []
    return loads(decode(data, name, notes), name), notes


def dumps(study: Study) -> str:
    """The text that `Study.save` writes."""
    return to_toml(study.copy().to_dict())
