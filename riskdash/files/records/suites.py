"""The accelerograms in a zip archive, and an account of the members that are left out."""

import re
from dataclasses import dataclass, replace

from riskdash.files.choices import Choices, Undecided
from riskdash.files.records.channel import Accelerogram
from riskdash.files.records.choosing import checked, make_record
from riskdash.files.records.registry import read_accelerogram
from riskdash.motions.accelerogram import Record
from riskdash.support.archives import File, is_archive, members
from riskdash.support.errors import InputError, some_of

_MAX_NAMES_LISTED = 3
_MAX_REASONS_LISTED = 8
_HEADER_BYTES = 1000
# CSMIP's name for one recording: the station, the instrument and the day, as in 14196-S1874-87274.01.
_CSMIP_RECORDING = re.compile(rb"\d{5}-\w+-\d{5}\.\d\d")
_UNCORRECTED_ENDINGS = ("v1", "raw", "v1a", "v1c")
_CORRECTED_ENDINGS = ("v2", "v2a", "v2c")


@dataclass(frozen=True)
class _LeftOut:
    name: str
    reason: str


def _recording_keys(member: File) -> set[str]:
    """What the uncorrected and the corrected file of one recording have in common."""
    stem = member.name.lower().rpartition(".")[0]
    keys = {re.sub(r"(?<![^/])(v|vol)[12]/", "", stem)}
    if recording := _CSMIP_RECORDING.search(member.data[:_HEADER_BYTES]):
        keys.add(recording[0].decode())
    return keys


def _is_uncorrected(member: File) -> bool:
    return member.name.lower().endswith(_UNCORRECTED_ENDINGS) or member.data.lower().startswith(b"uncorrected")


def _is_corrected(member: File) -> bool:
    return member.name.lower().endswith(_CORRECTED_ENDINGS) or member.data.lower().startswith(b"corrected")


def _accelerograms(archive: File) -> tuple[list[Accelerogram], list[_LeftOut]]:
    readable = []
    left_out = []
    for member in members(archive):
        try:
            readable.append((member, read_accelerogram(member)))
        except InputError as error:
            left_out.append(_LeftOut(member.name, error.problem))
    corrected = {key for member, _ in readable if _is_corrected(member) for key in _recording_keys(member)}
    found = []
    for member, accelerogram in readable:
        if _is_uncorrected(member) and not _is_corrected(member) and corrected & _recording_keys(member):
            left_out.append(_LeftOut(member.name, "uncorrected, and the corrected file is taken instead"))
        else:
            found.append(accelerogram)
    return found, left_out


def _notes(archive: File, left_out: list[_LeftOut]) -> list[str]:
    """A sentence for each reason."""
    names_by_reason: dict[str, list[str]] = {}
    for member in left_out:
        names_by_reason.setdefault(member.reason, []).append(member.name)
    groups = list(names_by_reason.items())
    notes = []
    for reason, names in groups[:_MAX_REASONS_LISTED]:
        notes.append(f"Left out of {archive.name}: {some_of(names, _MAX_NAMES_LISTED)} ({reason}).")
    if unlisted := sum(len(names) for _, names in groups[_MAX_REASONS_LISTED:]):
        notes.append(f"Left out of {archive.name}: {unlisted:,} more, for other reasons.")
    return notes


def _nothing_usable(archive: File, left_out: list[_LeftOut]) -> InputError:
    return InputError(archive.name, " ".join(["holds no accelerogram to use.", *_notes(archive, left_out)]))


def record_from_archive(archive: File, choices: Choices) -> Record:
    """One record, with the channels of all the archive's accelerograms counted in order."""
    found, left_out = _accelerograms(archive)
    if not found:
        raise _nothing_usable(archive, left_out)
    channels = []
    formats = []
    for accelerogram in found:
        for channel in accelerogram.channels:
            label = f"{accelerogram.name} {channel.label}".strip() if len(found) > 1 else channel.label
            channels.append(replace(channel, label=label))
            formats.append(accelerogram.format)
    record = make_record(Accelerogram(archive.name, "", channels), choices)
    return replace(record, format=formats[record.channel - 1], warnings=(*record.warnings, *_notes(archive, left_out)))


def _choices_for_each(found: list[Accelerogram], choices: Choices) -> list[Choices]:
    """In a mixed suite, the unit and the step that are given are meant for the files that state none."""
    firsts = [accelerogram.channels[0] for accelerogram in found]
    some_lack_unit = any(channel.unit is None for channel in firsts)
    some_lack_step = any(channel.dt_s is None for channel in firsts)
    return [
        replace(
            choices,
            units=None if some_lack_unit and channel.unit else choices.units,
            dt_s=None if some_lack_step and channel.dt_s else choices.dt_s,
        )
        for channel in firsts
    ]


def read_suite(file: File, choices: Choices) -> tuple[list[Record], list[str]]:
    """The records in one file, or in a zip of a whole suite.

    Each file gives one record, on the chosen channel or else on its first horizontal one. The notes say which members
    were left out, and why. With no record to give it raises an InputError, which is `Undecided` if a unit or a time
    step would settle it.
    """
    choices = checked(choices)
    if not is_archive(file.data):
        return [make_record(read_accelerogram(file), choices)], []
    found, left_out = _accelerograms(file)
    records = []
    questions = []
    for accelerogram, own_choices in zip(found, _choices_for_each(found, choices), strict=True):
        if all(channel.vertical for channel in accelerogram.channels):
            left_out.append(_LeftOut(accelerogram.name, "vertical"))
            continue
        try:
            records.append(make_record(accelerogram, own_choices))
        except InputError as error:
            unnamed = error.reason.changed(values=error.reason.values | {"file": "it"})  # so that like reasons are one
            left_out.append(_LeftOut(accelerogram.name, str(unnamed)))
            if isinstance(error, Undecided):
                questions.append(error)
    if not records and questions:
        raise max(questions, key=lambda question: len(question.needs))
    if not records:
        raise _nothing_usable(file, left_out)
    return records, _notes(file, left_out)
