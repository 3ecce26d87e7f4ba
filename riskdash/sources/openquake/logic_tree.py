"""A source-model logic tree, folded into weights on its sources.

Mean rates add up source by source, so the end branches are never listed. Each source is taken only through the branch
sets that bear on it.
"""

import posixpath
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple
from xml.etree.ElementTree import Element

from riskdash.sources.openquake.documents import Entry
from riskdash.sources.openquake.elements import as_shares, child, number
from riskdash.sources.openquake.uncertainties import UNCERTAINTY_TYPES, Change, Changes, varied
from riskdash.support.errors import InputError, shown

_NAMES_FILES = ("sourceModel", "extendModel")
_FILTERS = ("applyToSources", "applyToSourceType", "applyToTectonicRegionType", "applyToBranches")
_MAX_PATHS = 20_000
_MAX_NAMED = 10


@dataclass(frozen=True, eq=False)
class _Branch:
    label: str
    weight: float
    model: Element
    files: tuple[str, ...]  # as the tree writes them


@dataclass(frozen=True, eq=False)
class _BranchSet:
    kind: str
    branches: list[_Branch]
    parents: frozenset[_Branch]  # it follows only these, if there are any
    source_ids: frozenset[str]
    source_type: str
    region: str

    def changes(self, entry: Entry) -> bool:
        return (
            (not self.source_ids or entry.element.get("id") in self.source_ids)
            and self.kind in UNCERTAINTY_TYPES
            and self.source_type in ("", entry.element.tag.removesuffix("Source"))
            and self.region in ("", entry.stated_region)
        )


class _Path(NamedTuple):
    """All that one source needs to know of a path through the tree."""

    has_source: bool
    changes: Changes
    parents: frozenset[_Branch]  # those taken that a later set depends on


def is_source_tree(root: Element) -> bool:
    return any(element.get("uncertaintyType") == "sourceModel" for element in root.iter("logicTreeBranchSet"))


def _listed(items: list[str]) -> str:
    return "; ".join(items[:_MAX_NAMED]) + ("; ..." if len(items) > _MAX_NAMED else "")


def _branch_set(element: Element, earlier: dict[str, _Branch]) -> _BranchSet:
    kind = element.get("uncertaintyType", "")
    if kind not in (*_NAMES_FILES, *UNCERTAINTY_TYPES, "dummy"):
        raise InputError("", f"has the uncertainty type {shown(kind)}, which riskdash cannot apply")
    if unknown := [key for key in element.attrib if key.startswith("applyTo") and key not in _FILTERS]:
        raise InputError("", f"has the filter {unknown[0]}, which riskdash cannot apply")
    parts = element.findall("logicTreeBranch")
    weights = as_shares([number(part, "uncertaintyWeight", 0, 1) for part in parts], "the weights")
    branches = []
    for part, weight in zip(parts, weights, strict=True):
        model = child(part, "uncertaintyModel")
        files = tuple((model.text or "").split()) if kind in _NAMES_FILES else ()
        branches.append(_Branch(part.get("branchID", "a branch"), weight, model, files))
    labels = [label for label in element.get("applyToBranches", "").split() if label != "ALL"]
    if unknown := [label for label in labels if label not in earlier]:
        raise InputError("applyToBranches", f"names {shown(unknown[0])}, which is not an earlier branch")
    return _BranchSet(
        kind=kind,
        branches=branches,
        parents=frozenset(earlier[label] for label in labels),
        source_ids=frozenset(element.get("applyToSources", "").split()) - {"*"},
        source_type=element.get("applyToSourceType", "").strip(),
        region=element.get("applyToTectonicRegionType", "").strip().removeprefix("*"),
    )


class LogicTree:
    """The tree in the file `name`, whose branches may name any of the files in `available`."""

    def __init__(self, root: Element, name: str, available: Collection[str]) -> None:
        self.name = name
        self._sets: list[_BranchSet] = []
        earlier: dict[str, _Branch] = {}
        for element in root.iter("logicTreeBranchSet"):
            try:
                self._sets.append(_branch_set(element, earlier))
            except InputError as error:
                raise InputError(f"{name}, branch set {element.get('branchSetID', '')}".strip(), str(error)) from None
            earlier |= {branch.label: branch for branch in self._sets[-1].branches}
        self._last_needed = {parent: index for index, one in enumerate(self._sets) for parent in one.parents}
        self._weights: dict[tuple[str, tuple[_BranchSet, ...]], dict[Changes, float]] = {}
        self._applied_ids: set[str] = set()

        written = [file for one in self._sets for branch in one.branches for file in branch.files]
        self._found = {file: self._find(file, available) for file in written}
        if missing := [file for file, found in self._found.items() if not found]:
            raise InputError(
                name,
                f"is a source-model logic tree with {self.summary}. These files are missing: {_listed(missing)}. "
                "Put it and its files in one zip, or install their folder: riskdash models add NAME --from FOLDER",
            )
        self.files = list(dict.fromkeys(self._found.values()))

    @property
    def summary(self) -> str:
        """The branches that name source models."""
        branches = [
            f"{branch.label} with weight {branch.weight:g}, in {' and '.join(branch.files)}"
            for one in self._sets
            for branch in one.branches
            if branch.files
        ]
        return f"{len(branches):,} {'branch' if len(branches) == 1 else 'branches'} ({_listed(branches)})"

    def _find(self, written: str, available: Collection[str]) -> str:
        """The file at that path from the tree, or else the only one of that name. Empty if there is none."""
        path = posixpath.normpath(posixpath.join(posixpath.dirname(self.name), written.replace("\\", "/")))
        if path in available:
            return path
        namesakes = [name for name in available if posixpath.basename(name) == posixpath.basename(path)]
        is_alone = len(namesakes) == 1 and posixpath.dirname(namesakes[0]) == posixpath.dirname(self.name)
        return namesakes[0] if is_alone else ""

    def weighted(self, entry: Entry, file: str) -> list[Entry]:
        """A source of one of `files`, with its weight and its mean rates. It may have several geometries."""
        changing = tuple(one for one in self._sets if one.changes(entry) and not entry.refusal)
        self._applied_ids.add(entry.element.get("id", ""))
        try:
            if (file, changing) not in self._weights:
                self._weights[file, changing] = self._path_weights(file, changing)
            return varied(entry, self._weights[file, changing])
        except InputError as error:
            raise InputError(f"{entry.place}, under {self.name}", str(error)) from None

    def check_all_applied(self) -> None:
        """After every source has been weighted."""
        if unknown := sorted({label for one in self._sets for label in one.source_ids} - self._applied_ids):
            raise InputError(self.name, f"applyToSources names sources that no file has: {_listed(unknown)}")

    def _path_weights(self, file: str, changing: tuple[_BranchSet, ...]) -> dict[Changes, float]:
        paths = {_Path(False, (), frozenset()): 1.0}
        for index, branch_set in enumerate(self._sets):
            longer: dict[_Path, float] = {}
            for path, weight in paths.items():
                for onward, share in self._steps(path, branch_set, file, branch_set in changing):
                    needed = frozenset(one for one in onward.parents if self._last_needed.get(one, 0) > index)
                    onward = onward._replace(parents=needed)
                    longer[onward] = longer.get(onward, 0) + weight * share
            if len(longer) > _MAX_PATHS:
                raise InputError("", f"has more than the limit of {_MAX_PATHS:,} alternatives")
            paths = longer
        return {path.changes: weight for path, weight in paths.items() if path.has_source and weight > 0}

    def _steps(self, path: _Path, branch_set: _BranchSet, file: str, is_changed: bool) -> Iterator[tuple[_Path, float]]:
        if branch_set.parents and not branch_set.parents & path.parents:
            yield path, 1.0
            return
        for branch in branch_set.branches:
            has_source = path.has_source or any(self._found[written] == file for written in branch.files)
            changes = (*path.changes, Change(branch_set.kind, branch.model)) if is_changed else path.changes
            yield _Path(has_source, changes, path.parents | {branch}), branch.weight
