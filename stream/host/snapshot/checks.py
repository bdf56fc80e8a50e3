"""What a restored state must satisfy, since the kernels index and loop without checking.

Each check raises ValueError, naming the field.
"""

from typing import Any, get_args, get_type_hints

from stream.core.detection.queues import QUEUE
from stream.core.events import EPISODE_KINDS
from stream.events import Notice

from .migration import Plain

_SETTINGS = {"fs", "leads", "gain", "reject_cost"}
_NOTICE_KINDS = get_args(get_type_hints(Notice)["kind"])
_MOST_FRAMES = 1 << 52  # positions pass through floating point


def check_settings(settings: Plain) -> None:
    """Their ranges are checked by `BeatStream`, as for any caller."""
    _require(set(settings) == _SETTINGS, f"the settings should be {', '.join(sorted(_SETTINGS))}")
    for name, value in settings.items():
        _require(value is None or type(value) in (int, float), f"{name} should be a number")
        float(value or 0)  # a JSON integer can be too large for one


def check_progress(progress: Plain) -> None:
    _require(_is_position(progress["taken"]), "taken should be a count of samples")
    _require(type(progress["flushed"]) is bool, "flushed should be true or false")
    _require(type(progress["notices"]) is list, "notices should be a list")
    for sample, kind, emitted_at in progress["notices"]:
        valid = kind in _NOTICE_KINDS and _is_position(sample) and _is_position(emitted_at)
        _require(valid, "a notice should be a position, a kind and a position")
    _require(type(progress.get("episodes", [])) is list, "episodes should be a list")
    for kind, start, end, emitted_at, beats, rate in progress.get("episodes", ()):
        counts = (start, 0 if end is None else end, emitted_at, beats)
        valid = kind.replace("-", "_") in EPISODE_KINDS and all(map(_is_position, counts))
        _require(valid and (rate is None or type(rate) is float), "an episode is malformed")


def check_memories(memories: dict[str, Any], settings: Plain, progress: Plain) -> None:
    """The relations between fields. Each one's own range was checked as it was filled."""
    core = memories["core"][0]
    _require(_is_position(memories["frames_taken"].item()), "frames_taken is out of range")
    _require(core["lead_count"] == (settings["leads"] or 1), "core.lead_count differs from leads")
    _require(progress["flushed"] or not core["ending"], "core.ending is set before the end")
    stages = [int(core[name]) for name in ("finished", "announced", "measured", "accepted")]
    ahead = [(count - stages[0]) & 255 for count in stages]
    in_order = ahead == sorted(ahead) and ahead[-1] <= QUEUE
    _require(in_order, "the counters of core.beats are out of order")


def _is_position(value: object) -> bool:
    return type(value) is int and 0 <= value < _MOST_FRAMES


def _require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)
