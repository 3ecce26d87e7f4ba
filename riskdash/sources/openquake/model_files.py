"""The files of a whole model: a logic tree with its source models, or source models alone."""

import posixpath
import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from riskdash.sources.openquake.documents import Entry, entries_of
from riskdash.sources.openquake.elements import without_namespaces
from riskdash.sources.openquake.logic_tree import LogicTree, is_source_tree
from riskdash.support.errors import InputError, some_of
from riskdash.support.parallel import checkpoint, report
from riskdash.support.remarks import Message
from riskdash.support.text_files import decode
from riskdash.support.xml_text import parse_xml

_OPENING_BYTES = 2**16
_MAX_FILES_NAMED = 5


def _opens_with(data: bytes, tag: str) -> bool:
    opening = data[:_OPENING_BYTES].replace(b"\0", b"")  # so that UTF-16 is found too
    return re.search(rb"<(\w+:)?" + tag.encode() + rb"\b", opening) is not None


def is_nrml(data: bytes) -> bool:
    """Whether it begins as a source model or a logic tree does."""
    return _opens_with(data, "nrml") and (_opens_with(data, "sourceModel") or _opens_with(data, "logicTree"))


class ModelReader:
    """Reads a model from its files' contents, by their paths. Nothing is looked up on disk.

    Attributes
    ----------
    tree : LogicTree or None
    notes : list of str
        Sentences on which files were used, and how.
    """

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = files
        self.notes: list[Message] = []
        names = sorted(name for name, data in files.items() if _opens_with(data, "nrml"))
        trees = {name: self._root(name) for name in names if _opens_with(files[name], "logicTree")}
        source_trees = [name for name, root in trees.items() if is_source_tree(root)]
        self._model_names = [name for name in names if _opens_with(files[name], "sourceModel")]
        self.tree = None
        if source_trees:
            chosen = self._chosen(source_trees)
            self.tree = LogicTree(trees[chosen], chosen, files)
            self.notes.append(f"The logic tree {chosen} is folded into mean rates. It has {self.tree.summary}.")
            unused = [name for name in source_trees + self._model_names if name not in (chosen, *self.tree.files)]
            if unused:
                self.notes.append(
                    f"These files are not part of that tree, and are not used: {some_of(unused, _MAX_FILES_NAMED)}."
                )
            self._model_names = self.tree.files
        elif len(self._model_names) > 1:
            self.notes.append(
                "With no logic tree, the sources of these files all count: "
                f"{some_of(self._model_names, _MAX_FILES_NAMED)}."
            )
        if other_trees := [name for name in trees if name not in source_trees]:
            self.notes.append(
                f"The ground-motion logic tree in {some_of(other_trees, _MAX_FILES_NAMED)} is not used; the study "
                "chooses those models."
            )

    def _root(self, name: str) -> Element:
        return without_namespaces(parse_xml(decode(self._files[name], name, self.notes), name), name)

    def _job_setting(self, key: str) -> str | None:
        """Its value in the job files, if they agree on one."""
        pattern = re.compile(rf"^{key}[ \t]*=[ \t]*(\S+)", re.MULTILINE)
        jobs = [data.decode("utf-8", "replace") for name, data in self._files.items() if name.lower().endswith(".ini")]
        values = {value for job in jobs for value in pattern.findall(job)}
        return values.pop() if len(values) == 1 else None

    def _chosen(self, trees: list[str]) -> str:
        wanted = posixpath.basename(self._job_setting("source_model_logic_tree_file") or "")
        chosen = [name for name in trees if posixpath.basename(name) == wanted] or trees
        if len(chosen) > 1:
            raise InputError(
                some_of(chosen, _MAX_FILES_NAMED),
                "are each a source-model logic tree; keep one, or name it in a job.ini",
            )
        return chosen[0]

    def entries(self) -> Iterator[Entry]:
        """Every source with its weight. One file at a time is held in memory as XML."""
        investigation_time = self._job_setting("investigation_time")
        for index, name in enumerate(self._model_names):
            report(f"Reading {posixpath.basename(name)}", index / len(self._model_names))
            for entry in entries_of(self._root(name), name, investigation_time):
                checkpoint()
                yield from self.tree.weighted(entry, name) if self.tree else [entry]
        if self.tree:
            self.tree.check_all_applied()
