"""What a channel's name says about its signal."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

__all__ = ["Kind", "is_lead_ii", "is_lead_v1", "kinds_of", "says_ecg", "words"]


class Kind(Enum):
    ECG = auto()
    """Called so, or by a name that only a lead has."""
    LEAD = auto()
    """A lead's name that has other uses, such as I, V or D2."""
    UNKNOWN = auto()
    EEG = auto()
    OTHER = auto()


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b({pattern})\b")


_ECG_SPELLINGS = re.compile(r"e[ck]g|[eé]le[ck]tro[ck]ardio[^\W\d_]*|[эе]кг|心[电電]|심전도")
_SURE_LEAD = _any_word(
    r"(ml|lead|d)?iii?|(ml|lead ?)[i123]|av[rlf]|m?v[1-9]r?|mcl\d?|l[al] [rl]a|vx rl"
)
_LEAD = _any_word(r"d?i|m?v\d?r?|v[xyz]|c[mcs]\d")
_FRENCH_LEAD = _any_word(r"d[123]")
_LEAD_II = _any_word(r"(ml|lead|d)?ii|(ml|lead ?|d)2|ll ra")
_LEAD_V1 = _any_word(r"m?v1?|mcl1?|vx rl")
# These are not the ECG even with ECG in their name: `ECG rate`, `ECG_Status`.
_DERIVED = _any_word(
    r"(hrv?|bpm|rri?|ibi|rsp|edr|id|sqi|rate|class|beats?|symbol|valid|lo|loff|lead ?s? ?off)\d*"
    r"|(resp|breath|marker|event|status|trigger|annot|label|quality|peak|time|comment|note"
    r"|remark)\w*"
)
_OTHER_SIGNAL = _any_word(
    r"(a?bp|art|pap|cvp|icp|[nu]ibp|ua?p|[lr]ap|ppg|bvp|spo2|sao2|(et)?co2|rsp|gsr|eda|e[om]g|pcg"
    r"|acc[xyz]?|xyz|skt|flow|pulse?|chin|snore)(\d+[a-z]?)?"
    r"|(press|pleth|airflow|thora|abdo|temp|accel|gyro|batter)\w*"
)
_EEG = _any_word(r"eeg(\d+[a-z]?)?")
_ELECTRODE = re.compile(
    r"(pol )?(fp[12z]|[fp][3478z]|c[34z]|t[3-8]|o[12z]|(af|fc|ft|cp|tp|po)(\d|10|z))\b"
)
# Electrodes beside those above; by themselves, pins of a board or numbered columns.
_ELECTRODE_IN_A_MONTAGE = re.compile(r"(pol )?([a-hmpt]\d\d?|[in]z|[lr]oc)\b")
_NUMBERED = re.compile(r"([a-z])(\d\d?)")


@lru_cache
def words(name: str) -> str:
    """In lower case with single spaces, and with every spelling of ECG as the word `ecg`."""
    return " ".join(re.findall(r"[^\W_]+", _ECG_SPELLINGS.sub(" ecg ", name.lower())))


def says_ecg(name: str) -> bool:
    return kinds_of([name]) == [Kind.ECG]


def is_lead_ii(name: str) -> bool:
    return _LEAD_II.search(words(name)) is not None


def is_lead_v1(name: str) -> bool:
    return _LEAD_V1.search(words(name)) is not None


def kinds_of(names: Sequence[str]) -> list[Kind]:
    """Together, as D2 is lead II beside D1 and aVR, and an electrode beside B1 and C1."""
    spelled = [words(name) for name in names]
    numbered = [match for name in spelled if (match := _NUMBERED.fullmatch(name))]
    letters = {match[1] for match in numbered}
    electrodes = [name for name in spelled if _ELECTRODE.match(name)]
    counted = (  # c1, c2, c3 are columns
        len(letters - {"o"}) == len(letters) == 1
        and all(map(_NUMBERED.fullmatch, electrodes))
        and {"1", "2"} <= {match[2] for match in numbered}
    )
    montage = (bool(electrodes) and not counted) or {"a", "b", "c"} <= letters
    montage = montage or any(map(_EEG.search, spelled))
    pins = "a" in letters or any(match[1] == "d" and int(match[2]) > 3 for match in numbered)
    return [_kind(name, montage, french=not (montage or pins)) for name in spelled]


@lru_cache
def _kind(name: str, montage: bool, french: bool) -> Kind:
    if _DERIVED.search(name):
        return Kind.OTHER
    if "ecg" in name.split():
        return Kind.ECG
    if _OTHER_SIGNAL.search(name):
        return Kind.OTHER
    electrode = _ELECTRODE.match(name) or _ELECTRODE_IN_A_MONTAGE.match(name)
    if _EEG.search(name) or (montage and electrode):
        return Kind.EEG
    if _SURE_LEAD.search(name):
        return Kind.ECG
    if _LEAD.search(name) or (french and _FRENCH_LEAD.search(name)):
        return Kind.LEAD
    return Kind.UNKNOWN
