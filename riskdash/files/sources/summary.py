"""Remarks on many sources, in few sentences."""

from riskdash.files.sources.found import SourceRemark
from riskdash.support.errors import some_of

# Remarks on up to this many sources are given source by source.
_MAX_LISTED = 8
_MAX_KINDS = 15
_NAMES_FOR_A_KIND = 3


def summarised(remarks: list[SourceRemark]) -> list[str]:
    """A sentence for each source if they are few. Otherwise one for each kind of remark, the commonest first."""
    by_source: dict[str, list[str]] = {}
    for remark in remarks:
        by_source.setdefault(remark.source, []).append(str(remark.clause))
    if len(by_source) <= _MAX_LISTED and len(remarks) <= _MAX_LISTED**2:
        return [f"{source}: {'; '.join(dict.fromkeys(texts))}." for source, texts in by_source.items()]
    by_kind: dict[tuple[str, str], list[SourceRemark]] = {}
    for remark in remarks:
        by_kind.setdefault(remark.kind, []).append(remark)
    kinds = sorted(by_kind.values(), key=len, reverse=True)
    sentences = []
    for kind in kinds[:_MAX_KINDS]:
        names = some_of((remark.source for remark in kind), _NAMES_FOR_A_KIND)
        example = "" if len({str(remark.clause) for remark in kind}) == 1 else " (these values are the first one's)"
        sources = names if len(kind) == 1 else f"{len(kind):,} sources ({names})"
        sentences.append(f"{sources}: {kind[0].clause}{example}.")
    if rest := [remark.source for kind in kinds[_MAX_KINDS:] for remark in kind]:
        sentences.append(f"{some_of(rest, _NAMES_FOR_A_KIND)}: remarks of {len(kinds) - _MAX_KINDS} rarer kinds.")
    return sentences
