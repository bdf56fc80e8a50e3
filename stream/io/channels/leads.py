"""Which of a recording's channels to classify."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from stream.errors import InputError
from stream.io.channels.names import Kind, is_lead_ii, is_lead_v1, kinds_of, words
from stream.io.channels.units import millivolts_per
from stream.io.source import Channel

__all__ = ["Choice", "LeadRequest", "choose", "choose_leads"]

LeadRequest = str | Sequence[str | int] | None
"""Names or indices from 0, as a sequence or joined by commas; None chooses by name and unit."""

Look = Callable[[list[int]], list[int] | None]
"""Those of some channels of one rate that show heartbeats; None if they cannot be looked at."""

_LISTED = 20


class Choice(NamedTuple):
    picks: list[int]
    """The indices of one or two channels of one rate."""
    remark: str = ""
    """For the user, where the signals decided and not the names."""


def choose_leads(channels: Sequence[Channel], request: LeadRequest = None) -> list[int]:
    """By names and units alone."""
    return choose(channels, request, look=lambda _: None).picks


def choose(channels: Sequence[Channel], request: LeadRequest, look: Look) -> Choice:
    if request is None:
        return _best(channels, look)
    wanted = request.split(",") if isinstance(request, str) else request
    picks = [_find(channels, str(lead).strip()) for lead in wanted]
    if not 1 <= len(picks) <= 2 or len(set(picks)) < len(picks):
        raise InputError(f"--leads takes one or two different channels of: {_list(channels)}")
    if len({channels[pick].fs for pick in picks}) > 1:
        raise InputError("the two --leads have different rates; choose two of one rate, or one")
    return Choice(picks)


def _best(channels: Sequence[Channel], look: Look) -> Choice:
    """Channels whose names leave doubt are considered only when none is named as ECG."""
    names = [f"{channel.name} {channel.sensor}" for channel in channels]
    kinds = kinds_of(names)
    voltages = [i for i, c in enumerate(channels) if not c.unit or millivolts_per(c.unit)]
    sure, likely, unknown = (
        [i for i in voltages if kinds[i] is kind] for kind in (Kind.ECG, Kind.LEAD, Kind.UNKNOWN)
    )
    called = [i for i, kind in enumerate(kinds) if kind is Kind.ECG and "ecg" in words(names[i])]
    if any(i not in called or is_lead_ii(names[i]) for i in sure):  # then I and V are leads too
        return Choice(_by_name(channels, sorted(sure + likely)))
    if sure or called:  # an odd unit is no reason to pass the ECG over for a guess
        return Choice(_by_name(channels, sure or called))
    doubtful, among_eeg = sorted(likely + unknown), Kind.EEG in kinds
    remark = ""
    if unknown and (len(doubtful) > 1 or among_eeg):
        beating = _by_signal(channels, doubtful, look)
        if beating:
            count = f" among {len(doubtful)} channels" * (len(doubtful) > 1)
            return Choice(beating[:2], f"chosen by heartbeats{count}, as none is named ECG")
        if beating is not None:
            remark = "no channel is named ECG or shows clear heartbeats"
    if fallback := likely or ([] if among_eeg else unknown):
        return Choice(_by_name(channels, fallback), remark)
    raise InputError(
        f"no ECG channel (no channel looks like ECG); name one with --leads: {_list(channels)}"
    )


def _by_name(channels: Sequence[Channel], candidates: list[int]) -> list[int]:
    """Lead II, then V1, as in the training data; others in file order."""
    first = min(candidates, key=lambda i: not is_lead_ii(channels[i].name))
    others = [i for i in candidates if i != first and channels[i].fs == channels[first].fs]
    return [first, *sorted(others, key=lambda i: not is_lead_v1(channels[i].name))[:1]]


def _by_signal(channels: Sequence[Channel], candidates: list[int], look: Look) -> list[int] | None:
    """The fastest channels first, as ECG is seldom stored slower than another signal."""
    beating = None
    for fs in sorted({channels[i].fs for i in candidates}, key=lambda fs: -(fs or 0)):
        found = look([i for i in candidates if channels[i].fs == fs])
        beating = beating if found is None else found
        if beating:
            break
    return beating


def _find(channels: Sequence[Channel], lead: str) -> int:
    """By its name, its index, or words that only its name has."""
    for index, channel in enumerate(channels):
        if channel.name.casefold() == lead.casefold():
            return index
    if re.fullmatch(r"[0-9]{1,4}", lead):
        found = [int(lead)] if int(lead) < len(channels) else []
    else:
        found = [i for i, c in enumerate(channels) if f" {words(lead)} " in f" {words(c.name)} "]
    if len(found) == 1:
        return found[0]
    raise InputError(f"no channel {lead!r}; give --leads names or indices of: {_list(channels)}")


def _list(channels: Sequence[Channel]) -> str:
    names = [f"{index} {channel.name[:40]!r}" for index, channel in enumerate(channels[:_LISTED])]
    return ", ".join(names) + (", ..." if len(channels) > _LISTED else "")
