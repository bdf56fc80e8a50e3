"""Episodes from any beats, by the core's own rules: its kernels are called beat by beat."""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import Findings, label_indices
from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import RATE
from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Core
from stream.core.events import EPISODE_KINDS, LASTING
from stream.core.rhythm.episodes import break_chain, end_pause, follow_af, note_beat
from stream.core.rhythm.spans import open_span, report_episode
from stream.core.state import CORE
from stream.episodes import EndedEpisode
from stream.host.compiling import collector_paused, compile_entry
from stream.host.rows import EPISODE_NAMES

__all__ = ["find_episodes"]

_BLIND, _SEEING, _AF_BEGINS, _AF_ENDS = range(len(LABELS), len(LABELS) + 4)
"""What can happen besides a beat, which goes by the index of its label."""
_NAMES = np.array(EPISODE_NAMES, object)


@kernel
def _take_ended(core: Core, now: int, out: Array, count: int) -> int:
    rhythm, episode = core.rhythm, core.episodes[0]
    while rhythm.sure & ~(rhythm.open & rhythm.ongoing):
        report_episode(core, rhythm.sure & ~(rhythm.open & rhythm.ongoing))
        if episode.end_age != LASTING and count < len(out):
            out[count, 0], out[count, 3] = episode.kind, episode.beats
            out[count, 1], out[count, 2] = now - episode.start_age, now - episode.end_age
            count += 1
    return count


def _replay(memory: Array, script: Array, out: Array) -> int:
    """A row of `script` is a frame, what happened, and a beat's link or the frame AF changed at."""
    core, count, quiet_since, seeing = memory[0], 0, min(script[0, 0], 0), True
    core.seen, beat = 32767, core.beats[0]
    for row in range(len(script)):
        now, what, detail = script[row, 0], script[row, 1], script[row, 2]
        core.now = now
        if what >= _AF_BEGINS:
            core.af.present, core.af.at = what == _AF_BEGINS, detail
            follow_af(core)
        else:
            if seeing:
                open_span(core, EPISODE_KINDS.pause, now - quiet_since)
                end_pause(core, 0)
            quiet_since = now
            if what < _BLIND:
                beat.mark, beat.label, beat.previous_rr = now, what, detail
                note_beat(core, beat)
            else:
                seeing = what == _SEEING
        count = _take_ended(core, now, out, count)
    break_chain(core)
    return _take_ended(core, script[len(script) - 1, 0], out, count)


@functools.cache
def _compiled_replay() -> Callable[..., Any]:
    table = numba.int64[:, ::1]
    return compile_entry(_replay, (numba.from_dtype(CORE)[::1], table, table))


def find_episodes(found: Findings) -> list[EndedEpisode]:
    """In the order of their starts. VF and unusable signal pass through as they were found."""
    heeded = found.beats["heeded"]
    seen = heeded != ""
    samples, frames = found.beats["sample"][seen], found.beats["frame"][seen]
    blind, afib = np.append(found.blind, found.length), found.afib.ravel()
    blind_at, afib_at = (_frames_of(each, samples, frames, found.fs) for each in (blind, afib))
    # The core hears of a change in AF only with the next beat, and not before that beat's turn.
    begins = np.arange(len(afib)) % 2 == 0
    heard_at = np.append(frames, blind_at[-1])[np.searchsorted(frames, afib_at + begins)]
    parts = (
        (frames, label_indices(heeded[seen]), found.beats["rr"][seen] > 0),
        (np.maximum.accumulate(heard_at), np.where(begins, _AF_BEGINS, _AF_ENDS), afib_at),
        (blind_at, _BLIND + np.arange(len(blind)) % 2, blind_at),
    )
    script = np.concatenate([np.column_stack(part) for part in parts])
    script = script[np.argsort(script[:, 0], kind="stable")]
    out = np.empty((2 * len(script), 4), np.int64)
    out = out[: _compiled_replay()(np.zeros(1, CORE), script, out)]
    known, first = np.unique(np.concatenate([frames, afib_at, blind_at, [0]]), return_index=True)
    places = np.concatenate([samples, afib, blind, [0]])[first]
    out[:, 1:3] = np.rint(np.interp(out[:, 1:3], known, places))
    given = [
        np.column_stack([np.full(len(spans), kind), spans, np.zeros(len(spans), np.int64)])
        for kind, spans in ((EPISODE_KINDS.vf, found.vf), (EPISODE_KINDS.unusable, found.unusable))
    ]
    return _as_episodes(np.concatenate([out, *given]), found.fs)


def _frames_of(at: NDArray, samples: NDArray, frames: NDArray, fs: float) -> NDArray[np.int64]:
    """The frames of samples, such that a beat's sample gives that beat's frame."""
    slips = np.interp(at, samples, frames - samples * (RATE / fs)) if len(samples) else 0
    return np.rint(at * (RATE / fs) + slips).astype(np.int64)


def _as_episodes(rows: NDArray[np.int64], fs: float) -> list[EndedEpisode]:
    """Column by column, since a day can hold tens of thousands and an edit must not wait."""
    kinds, starts, ends, beats = rows[np.lexsort((rows[:, 0], rows[:, 1]))].T
    timed = (beats > 1) & (ends > starts)
    rates = np.full(len(rows), None)
    rates[timed] = 60 * (beats[timed] - 1) / ((ends - starts)[timed] / fs)
    columns = (each.tolist() for each in (_NAMES[kinds], starts, ends, beats, rates))
    with collector_paused():
        return list(map(EndedEpisode._make, zip(*columns, strict=True)))
