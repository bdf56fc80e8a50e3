"""Groups each class's beats by the shape of their QRS, in one pass over the signal."""

from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from stream.io.recording import Recording
from stream.report.analysis import Analysis
from stream.scoring.ec57 import CLASSES

__all__ = ["SHAPE_FS", "Template", "group_beats"]

SHAPE_FS = 250
_BEFORE, _AFTER = 75, 125  # 300 ms before the mark and 500 ms after
_QRS = slice(_BEFORE - 20, _BEFORE + 30)  # 80 ms before the mark to 120 ms after
_SHIFT = 10  # a mark may sit on the R wave in one beat and on the S wave in the next
_ALIKE = 0.9  # correlation over the QRS of both leads
_GROUPS = 24  # of each class
_CHUNK_S = 300

_Array = NDArray[np.float32]


@dataclass
class Template:
    """Beats of one class and shape. Waveforms are (time, leads) in mV at SHAPE_FS."""

    label: str
    count: int = 0
    _sums: NDArray[np.float64] | float = field(default=0.0, repr=False)
    _squares: NDArray[np.float64] | float = field(default=0.0, repr=False)

    @property
    def mean(self) -> NDArray[np.float64]:
        return np.asarray(self._sums) / self.count

    @property
    def deviation(self) -> NDArray[np.float64]:
        return np.sqrt(np.maximum(self._squares / self.count - self.mean**2, 0))

    def add(self, beats: _Array) -> None:
        self.count += len(beats)
        self._sums = self._sums + beats.sum(axis=0, dtype=float)
        self._squares = self._squares + np.square(beats, dtype=float).sum(axis=0)

    def absorb(self, other: "Template") -> bool:
        """Take over `other`'s beats if its mean, suitably shifted, is like this one."""
        length = _BEFORE + _AFTER
        times = np.clip(np.arange(length) + np.arange(-_SHIFT, _SHIFT + 1)[:, None], 0, length - 1)
        likeness = _unit(other.mean[times][:, _QRS]) @ _unit(self.mean[_QRS])
        if likeness.max() < _ALIKE:
            return False
        self.count += other.count
        self._sums = self._sums + np.asarray(other._sums)[times[likeness.argmax()]]
        self._squares = self._squares + np.asarray(other._squares)[times[likeness.argmax()]]
        return True


def group_beats(recording: Recording, analysis: Analysis) -> list[Template]:
    """Templates, the commonest first. Beats at a gap, or of too rare a shape, are in none."""
    banks: dict[str, list[Template]] = {label: [] for label in CLASSES}
    chunk = round(_CHUNK_S * analysis.fs)
    for start in range(0, analysis.length, chunk):
        beats = slice(*np.searchsorted(analysis.sample, (start, start + chunk)))
        if beats.start < beats.stop:
            windows = _windows(recording, analysis.sample[beats])
            whole = ~np.isnan(windows).any(axis=(1, 2))
            for label, bank in banks.items():
                _assign(windows[whole & (analysis.label[beats] == label)], bank, label)
    templates: list[Template] = []
    for label, bank in banks.items():
        for each in bank:  # groups that began apart may have grown alike
            if not any(kept.absorb(each) for kept in templates if kept.label == label):
                templates.append(each)
    return sorted(templates, key=lambda each: -each.count)


def _windows(recording: Recording, samples: NDArray[np.int64]) -> _Array:
    """Each beat with room to shift, less its median. A lead that is missing throughout is 0."""
    offsets = np.arange(-_BEFORE - _SHIFT, _AFTER + _SHIFT) * recording.fs / SHAPE_FS
    times = samples[:, None] + offsets
    first = max(int(times[0, 0]), 0)
    signal = recording.read(first, int(times[-1, -1]) + 2)
    known = first + np.arange(len(signal))
    leads = [np.interp(times, known, lead, left=np.nan, right=np.nan) for lead in signal.T]
    windows = np.stack(leads, axis=-1).astype(np.float32)
    windows = np.where(np.isnan(windows).all(axis=1, keepdims=True), 0, windows)
    return windows - np.median(windows, axis=1, keepdims=True)


def _assign(windows: _Array, bank: list[Template], label: str) -> None:
    """Leader clustering: a beat joins the template most like it, or founds one."""
    if not len(windows):
        return
    shifted = sliding_window_view(windows, _BEFORE + _AFTER, axis=1).swapaxes(2, 3)
    shapes = _unit(shifted[:, :, _QRS])  # (beat, shift, feature)
    waiting = np.arange(len(windows))

    def join(templates: list[Template], models: NDArray[np.floating]) -> NDArray[np.int64]:
        likeness = (shapes[waiting] @ _unit(models[:, _QRS]).T).reshape(len(waiting), -1)
        shift, choice = np.divmod(likeness.argmax(axis=1), len(templates))
        alike = likeness.max(axis=1) >= _ALIKE
        for index in np.unique(choice[alike]):
            members = alike & (choice == index)
            templates[index].add(shifted[waiting[members], shift[members]])
        return waiting[~alike]

    if bank:
        waiting = join(bank, np.array([template.mean for template in bank], dtype=np.float32))
    for _ in range(_GROUPS):
        if not len(waiting):
            break
        # The most typical of those left leads, so that noise does not use up the places.
        centred = shapes[waiting, _SHIFT]
        leader = waiting[np.argmax(np.sum(centred @ centred.T >= _ALIKE, axis=1))]
        bank.append(Template(label))
        waiting = join(bank[-1:], shifted[leader, _SHIFT][None])
    bank[:] = sorted((each for each in bank if each.count), key=lambda each: -each.count)[:_GROUPS]


def _unit(waves: NDArray[np.floating]) -> _Array:
    """(..., time, leads) as vectors whose dot products are correlations."""
    by_lead = waves.swapaxes(-1, -2).astype(np.float32, order="C")  # sums run along memory
    by_lead -= by_lead.mean(axis=-1, keepdims=True)
    vectors = by_lead.reshape(*waves.shape[:-2], -1)
    lengths = np.sqrt(np.einsum("...i,...i", vectors, vectors))
    return vectors / np.maximum(lengths, 1e-9)[..., None]
