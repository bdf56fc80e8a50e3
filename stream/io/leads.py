"""Which of a recording's channels to classify."""

import re
from collections.abc import Sequence

from stream.errors import InputError
from stream.io.source import Channel
from stream.io.units import millivolts_per

__all__ = ["LeadRequest", "choose_leads"]

LeadRequest = str | Sequence[str | int] | None
"""Names or indices from 0, as a sequence or joined by commas; None chooses by name and unit."""

# Each pattern is matched against the words of a channel's name.
_SAYS_ECG = re.compile(r"e[ck]g\d*|electrocardiogram")
_LEAD = re.compile(r"(ml|lead|e[ck]g)?i{1,3}|av[rlf]|m?v\d?r?|v[xyz]|mcl\d?|c[mcs]\d|d[123]")
_LEAD_II = re.compile(r"(ml|lead|e[ck]g|d)?ii|ml2|d2")
_LEAD_V1 = re.compile(r"m?v1?|mcl1?")
_NOT_ECG = re.compile(
    r"(a?bp|art|pap|cvp|icp|[nu]ibp|ua?p|[lr]ap|ppg|spo2|sao2|(et)?co2|hr|bpm|rr|rri|rsp|edr|gsr"
    r"|eda|e[eom]g|pcg|acc[xyz]?|id|sqi|flow|pulse|rate|class|beats?|symbol|valid)\d*"
    r"|(press|pleth|resp|breath|airflow|thora|abdo|temp|accel|gyro|marker|event|status|trigger"
    r"|annot|label|quality|batter|peak|time|comment|note|remark).*"
)
_LISTED = 20


def choose_leads(channels: Sequence[Channel], request: LeadRequest = None) -> list[int]:
    """The indices of one or two channels of one rate."""
    if request is None:
        return _best(channels)
    wanted = request.split(",") if isinstance(request, str) else request
    picks = [_find(channels, str(lead).strip()) for lead in wanted]
    if not 1 <= len(picks) <= 2 or len(set(picks)) < len(picks):
        raise InputError(f"--leads takes one or two different channels of: {_list(channels)}")
    if len({channels[pick].fs for pick in picks}) > 1:
        raise InputError("the two --leads have different rates; choose two of one rate, or one")
    return picks


def _best(channels: Sequence[Channel]) -> list[int]:
    """Lead II, then V1, as in the training data; other ECG in file order.

    Channels whose names say nothing are taken only when none is named as ECG.
    """
    possible = [
        index
        for index, channel in enumerate(channels)
        if (not channel.unit or millivolts_per(channel.unit)) and not _named(channel, _NOT_ECG)
    ]
    named = [i for i in possible if _named(channels[i], _SAYS_ECG) or _named(channels[i], _LEAD)]
    candidates = named or possible
    if not candidates:
        raise InputError(f"no channel looks like ECG; name one with --leads: {_list(channels)}")
    first = min(candidates, key=lambda i: not _named(channels[i], _LEAD_II))
    others = [i for i in candidates if i != first and channels[i].fs == channels[first].fs]
    return [first, *sorted(others, key=lambda i: not _named(channels[i], _LEAD_V1))[:1]]


def _named(channel: Channel, pattern: re.Pattern[str]) -> bool:
    return any(pattern.fullmatch(word) for word in re.findall(r"[^\W_]+", channel.name.lower()))


def _find(channels: Sequence[Channel], lead: str) -> int:
    for index, channel in enumerate(channels):
        if channel.name.casefold() == lead.casefold():
            return index
    if re.fullmatch(r"[0-9]{1,4}", lead) and int(lead) < len(channels):
        return int(lead)
    raise InputError(f"no channel {lead!r}; give --leads names or indices of: {_list(channels)}")


def _list(channels: Sequence[Channel]) -> str:
    names = [f"{index} {channel.name[:30]!r}" for index, channel in enumerate(channels[:_LISTED])]
    return ", ".join(names) + (", ..." if len(channels) > _LISTED else "")
