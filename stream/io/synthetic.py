"""The synthetic ECG as a source of input."""

from collections.abc import Sequence

from stream.errors import InputError
from stream.io.annotations import Annotations
from stream.io.channels.leads import LeadRequest
from stream.io.limits import MAX_RATE, MIN_RATE
from stream.io.recording import Recording
from stream.io.source import Channel, Frames, Source
from stream.synthesis.heart import LEAD_NAMES, Heart, synthetic_ecg

__all__ = ["LEAD_NAMES", "synthetic_ecg", "synthetic_recording"]

_LONGEST_S = 86_400


def synthetic_recording(seconds: float, fs: float = 360, leads: LeadRequest = None) -> Recording:
    """`synthetic_ecg` as a recording, made block by block, whose reference is the true labels."""
    if seconds > _LONGEST_S:
        raise InputError(f"the synthetic ECG lasts {_LONGEST_S} s at most; shorten --duration")
    if not MIN_RATE <= fs <= MAX_RATE:
        raise InputError(f"--fs {fs:g} is not usable; give {MIN_RATE} to {MAX_RATE} Hz")
    heart = Heart(seconds, fs, seed=0)
    truth = Annotations.of(zip(heart.samples.tolist(), heart.labels, strict=True), fs)
    return Recording(_Leads(heart, fs), "synthetic", leads=leads, reference=truth)


class _Leads(Source):
    comments = ("Synthetic ECG: generated, not recorded from a patient.",)

    def __init__(self, heart: Heart, fs: float) -> None:
        self.channels = [Channel(name, "mV", fs) for name in LEAD_NAMES]
        self._heart = heart

    def length(self, picks: Sequence[int]) -> int:
        return self._heart.length

    def read(self, picks: Sequence[int], start: int, stop: int) -> Frames:
        return self._heart.read(picks, start, stop)
