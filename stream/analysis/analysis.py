"""One recording's beats, episodes and groups, as they stand after a person's edits."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import repeat
from pathlib import Path
from typing import overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stream.analysis.edits import MARKS, Changes, Draft, Edit
from stream.analysis.edits_file import SUFFIX, EditsFile
from stream.analysis.episodes import find_episodes
from stream.analysis.findings import (
    DOUBTFUL,
    SAME_BEAT_S,
    BeatRows,
    Findings,
    inside,
    nearest,
    union,
)
from stream.analysis.grouping import Grouping
from stream.analysis.groups import Group, list_groups
from stream.analysis.hindsight.strips import with_strip_rates
from stream.analysis.measures import BeatSeries, IntervalKinds, Measurer, Measures, sort_intervals
from stream.analysis.signal import find_peak, read_windows
from stream.core.arithmetic.decision import LABELS
from stream.episodes import EndedEpisode
from stream.errors import InputError
from stream.events import Beat
from stream.io.recording import Recording
from stream.io.results.pair import Corrections, ResultPair
from stream.io.warning import warn
from stream.scoring.spans import Spans, duration, merge

__all__ = ["Analysis"]

_BATCH = 4096

_Path = str | os.PathLike[str]


class Beats(Sequence[Beat]):
    """Final beats, each made only when it is asked for. Later edits leave it as it is."""

    def __init__(self, rows: BeatRows) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Beat: ...
    @overload
    def __getitem__(self, index: slice) -> list[Beat]: ...
    def __getitem__(self, index: int | slice) -> Beat | list[Beat]:
        rows = np.atleast_1d(self._rows[index])
        columns = (
            repeat(True) if name == "final" else rows[name].tolist() for name in Beat._fields
        )
        beats = list(map(Beat, *columns))
        return beats if isinstance(index, slice) else beats[0]

    def __iter__(self) -> Iterator[Beat]:
        for start in range(0, len(self), _BATCH):
            yield from self[start : start + _BATCH]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self)} beats>"


class Analysis:
    """Made by `analyse`. Positions count samples at the input's own rate, from 0.

    The columns hold a value a beat, and are read-only. An edit replaces them, with `beats`,
    `episodes` and `groups`; one that is refused raises `InputError` and changes nothing.
    """

    def __init__(
        self,
        recording: Recording,
        found: Findings,
        grouping: Grouping,
        *,
        fingerprint: Sequence[str] = (),
        source: str = "",
        hindsight: bool = False,
        annotator: str | None = None,
        inputs: Sequence[Path] = (),
    ) -> None:
        self.recording = recording
        self.name, self.lead_names = recording.name, recording.lead_names
        self.fs, self.length, self.seconds = found.fs, found.length, found.length / found.fs
        self.source = source
        """What gave the labels, in words."""
        self.hindsight = hindsight
        """Whether the labels had a second look."""
        self.annotator = annotator
        self.inputs = (*recording.files, *inputs)
        """The files that it was made from, which no output may replace."""
        self.revision = 0
        """Counts the changes of state, undoing included."""
        self._grouping, self._draft = grouping, Draft(found)
        self._file = EditsFile(self.name, self.fs, self.length, list(fingerprint))
        self._measurer = Measurer(recording.read, self.lead_names)
        self.edits: tuple[Edit, ...] = ()
        """Those in force, the first first."""
        self.undone: tuple[Edit, ...] = ()
        """Those that `redo` can bring back, the next last."""
        self._refresh()

    def __repr__(self) -> str:
        return f"<Analysis of {self.name}: {len(self.sample)} beats>"

    @cached_property
    def episodes(self) -> list[EndedEpisode]:
        """In the order of their starts."""
        episodes = find_episodes(self._found)
        return with_strip_rates(episodes, self._found) if self.hindsight else episodes

    @cached_property
    def groups(self) -> list[Group]:
        """The likeliest mistakes first. Every beat is in exactly one."""
        return list_groups(self._found.beats, self._grouping.kinds, self._grouping.prematurity)

    @cached_property
    def counts(self) -> dict[str, int]:
        """The beats by label."""
        return {label: int(np.count_nonzero(self.label == label)) for label in LABELS}

    @cached_property
    def beat_series(self) -> BeatSeries:
        """What the measures are made from."""
        columns = self.sample, self.label, self.confidence, self.rr
        af, vf, unusable = map(self.spans_of, ("afib", "vf", "unusable"))
        # A file with only N may be a detector's, which vouches for no label.
        confirmed = self.edited | bool(self.annotator and np.any(self.label[~self.edited] != "N"))
        return BeatSeries(self.fs, self.length, *columns, confirmed, af, vf, unusable)

    @cached_property
    def interval_kinds(self) -> IntervalKinds:
        return sort_intervals(self.beat_series)

    def of_kind(self, kind: str) -> list[EndedEpisode]:
        return [episode for episode in self.episodes if episode.kind == kind]

    def spans_of(self, kind: str) -> Spans:
        """The (start, end) rows that episodes of a kind cover."""
        if kind not in self._spans:
            self._spans[kind] = merge((each.start, each.end) for each in self.of_kind(kind))
        return self._spans[kind]

    def seconds_in(self, kind: str, start: int = 0, stop: int | None = None) -> float:
        """The time that episodes of a kind cover between two samples."""
        return duration(np.clip(self.spans_of(kind), start, stop)) / self.fs

    def signal(self, start: int = 0, stop: int | None = None) -> NDArray[np.float32]:
        """(samples, leads) in mV, clipped to the recording's ends, with NaN for gaps."""
        return self.recording.read(start, stop)

    def windows(self, samples: ArrayLike, before_s: float, after_s: float) -> NDArray[np.float32]:
        """(beats, samples, leads) in mV, with each mark at `round(before_s * fs)`."""
        before, after = round(before_s * self.fs), round(after_s * self.fs)
        return read_windows(self.recording, np.asarray(samples, np.int64), before, after)

    def snap(self, sample: int) -> int:
        """Where `add` would put a beat: on one that was removed from there, or else on the peak."""
        at = self._positions(sample, count=1)
        (index,) = nearest(self.removed, at, SAME_BEAT_S * self.fs / 2)
        return int(self.removed[index]) if index >= 0 else find_peak(self.recording, int(at[0]))

    def relabel(self, samples: ArrayLike, label: str) -> None:
        """Label the beats at `samples`, or within 150 ms. Their own label confirms them.

        The exact sample of a removed beat brings it back.
        """
        at, label = self._positions(samples), _one_of(label, LABELS)
        back = nearest(self.removed, at, 0) >= 0
        if (nearest(self.sample, at[back], SAME_BEAT_S * self.fs) >= 0).any():
            raise InputError("another beat stands where a removed one did; remove that one first")
        chosen = np.concatenate([self.sample[self._indices(at[~back])], np.unique(at[back])])
        self._edit("relabel", np.sort(chosen), label)

    def remove(self, samples: ArrayLike) -> None:
        self._edit("remove", self.sample[self._indices(samples)])

    def add(self, sample: int, label: str) -> int:
        """Add a beat on the peak near `sample`; return where it went."""
        at, label = np.array([self.snap(sample)]), _one_of(label, LABELS)
        if nearest(self.sample, at, SAME_BEAT_S * self.fs)[0] >= 0:
            raise InputError("there is already a beat there; relabel that one")
        if inside(at, union(self._found.unusable, self._found.vf))[0]:
            raise InputError("that lies in unusable signal or VF; first mark it usable, or not VF")
        self._edit("add", at, label)
        return int(at[0])

    def mark(self, start: int, stop: int, kind: str) -> None:
        """Mark a stretch as unusable, which hides its beats; usable; afib; not-afib; or not-vf."""
        span = np.minimum(self._positions([start, stop], count=2, beyond=1), self.length - 1)
        if span[0] >= span[1]:
            raise InputError(f"samples {start} to {stop} are no stretch: give the earlier first")
        self._edit("mark", span, _one_of(kind, MARKS))

    def split(self, samples: ArrayLike) -> None:
        """Move beats of one group to a new one. Given all of a group, part it in two by shape."""
        indices = self._indices(samples)
        if len(np.unique(self.group[indices])) != 1:
            raise InputError("give beats of one group to split off")
        if len(indices) == np.count_nonzero(self.group == self.group[indices[0]]):
            indices = indices[self._grouping.halve(self._found.beats["origin"][indices])]
            if not len(indices):
                raise InputError("these beats cannot be told apart; choose some to split off")
        self._edit("split", self.sample[indices])

    def undo(self) -> Edit | None:
        """Take back the last edit, and return it; None if there is none."""
        if not self.edits:
            return None
        self._go_to(self.edits[:-1], (*self.undone, self.edits[-1]))
        return self.undone[-1]

    def redo(self) -> Edit | None:
        if not self.undone:
            return None
        self._go_to((*self.edits, self.undone[-1]), self.undone[:-1])
        return self.edits[-1]

    def load_edits(self, path: _Path) -> None:
        """Put a file's edits in the place of any made so far."""
        done, undone = self._file.read(Path(path))
        self.inputs = (*self.inputs, Path(path))
        if missing := self._go_to(tuple(done), tuple(undone)):
            warn(f"{path}: {missing:,} edited beats are no longer found, and are left out")

    def save_edits(self, path: _Path) -> None:
        """Durably. A file with edits that this analysis has not read or written is refused."""
        self._file.write(Path(path), self.edits, self.undone)

    @contextmanager
    def saving(self, path: _Path) -> Iterator[None]:
        """Save the edits made within it; if anything fails, go back to those from before."""
        before = self.edits, self.undone
        try:
            yield
            self.save_edits(path)
        except BaseException:
            if before != (self.edits, self.undone):
                self._go_to(*before)
            raise

    def measures(
        self, window: float = 300, advance: Callable[[float], None] = lambda share: None
    ) -> Measures:
        """Heart rate, variability and wave intervals, of the whole and by `window` seconds.

        `advance` is told the share that is done. After an edit, only what it changed is redone.
        """
        return self._measurer.measure(self.beat_series, window, advance)

    def write(self, folder: _Path) -> list[Path]:
        """Write NAME.csv and NAME.bst as `classify` does, and NAME.edits.json; return them."""
        pair = ResultPair(Path(folder), self.name, self.recording.files, self.inputs)
        edits = Path(folder) / f"{self.name}{SUFFIX}"
        self.save_edits(edits)
        corrections = None
        if self.edits:
            summary = self.changes.describe() or "no change"
            corrections = Corrections(summary, set(self.sample[self.edited].tolist()))
        parts = [(self.beats, self.episodes)]
        pair.write(parts, self.fs, hindsight=self.hindsight, corrections=corrections)
        return [pair.table, pair.annotations, edits]

    def _edit(self, action: str, samples: NDArray[np.int64], label: str = "") -> None:
        if len(samples):
            self._go_to((*self.edits, Edit(action, samples, label)), ())

    def _go_to(self, edits: tuple[Edit, ...], undone: tuple[Edit, ...]) -> int:
        """Return how many of the beats that the new edits name are not there."""
        shared = 0
        while shared < min(len(edits), len(self.edits)) and edits[shared] is self.edits[shared]:
            shared += 1
        for _ in self.edits[shared:]:
            self._draft.undo()
        missing = sum(map(self._draft.apply, edits[shared:]))
        self.edits, self.undone = edits, undone
        self._refresh()
        return missing

    def _refresh(self) -> None:
        self._found = self._draft.findings() if self.edits else self._draft.first
        rows = self._found.beats
        self.beats: Sequence[Beat] = Beats(rows)
        self.sample: NDArray[np.int64] = _column(rows["sample"])
        self.label: NDArray[np.str_] = _column(rows["label"])
        self.confidence: NDArray[np.float64] = _column(rows["confidence"])
        seconds = np.diff(self.sample, prepend=np.nan) / self.fs
        self.rr: NDArray[np.float64] = _column(np.where(rows["rr"] > 0, seconds, np.nan))
        """Seconds since the beat before; NaN for the first, and after a gap or unusable signal."""
        self.group: NDArray[np.int32] = _column(rows["group"])
        """The id of each beat's group."""
        self.doubt: NDArray[np.float32] = _column(rows["doubt"])
        """The chance that the label is wrong; 0 once a person has given it."""
        self.doubtful: NDArray[np.bool_] = _column(self.doubt >= DOUBTFUL)
        self.edited: NDArray[np.bool_] = _column(rows["edited"])
        self.oddness: NDArray[np.float32] = _column(rows["oddness"])
        """How far a beat lies from the middle of the group that it began in."""
        self.shift: NDArray[np.int32] = _column(rows["shift"])
        """Samples to add to a mark so that the beat lines up with its like."""
        self.removed: NDArray[np.int64] = _column(self._draft.removed())
        """The samples of the beats that a person removed; not a column."""
        self.changes: Changes = self._draft.changes()
        self._spans: dict[str, Spans] = {}
        for name in ("episodes", "groups", "counts", "beat_series", "interval_kinds"):
            vars(self).pop(name, None)
        self.revision += 1

    def _positions(self, samples: ArrayLike, count: int | None = None, beyond: int = 0) -> NDArray:
        try:
            at = np.atleast_1d(np.asarray(samples))
        except ValueError:
            at = np.array([None])
        if at.ndim != 1 or at.dtype.kind not in "iuf" or count not in (None, len(at)):
            raise InputError(f"{samples!r:.40} is no position: give samples as numbers")
        outside = ~((at >= 0) & (at <= self.length - 1 + beyond))
        if outside.any():
            raise InputError(f"sample {at[outside][0]} lies outside 0 to {self.length - 1}")
        return np.rint(at).astype(np.int64)

    def _indices(self, samples: ArrayLike) -> NDArray[np.intp]:
        at = self._positions(samples)
        found = nearest(self.sample, at, SAME_BEAT_S * self.fs)
        found[nearest(self.removed, at, 0) >= 0] = -1
        if (found < 0).any():
            raise InputError(f"there is no beat at sample {at[found < 0][0]}; give a beat's sample")
        return np.flatnonzero(np.bincount(found))


def _one_of(word: str, choices: Sequence[str]) -> str:
    if not isinstance(word, str) or word not in tuple(choices):
        raise InputError(f"{word!r:.40} is not known: give one of {', '.join(choices)}")
    return str(word)


def _column(values: NDArray) -> NDArray:
    column = np.array(values)
    column.flags.writeable = False
    return column
