"""Ten-second resting ECGs, which have diagnoses but no beat labels."""

from dataclasses import replace

import numpy as np

from stream.core.arithmetic.fixed import ms
from stream.core.events import EVENT_FINAL
from stream.io.manifest.listings import diagnoses_of
from stream.models import Model

from .examples import Example, read_frames, unmarked
from .trace import trace
from .variations.recording import Random

RESTING = ("chapman", "ptb-xl")
_LEAD_CHOICES = ([0, 1], [0, 1], [0], [0], [1], [2], [0, 2], [2, 1])


def read_resting(spec: str) -> Example:
    """Leads II, V1 and I."""
    return unmarked(spec, np.hstack([read_frames(spec, "II,V1"), read_frames(spec, "I")]))


def some_leads(strip: Example, rng: Random) -> Example:
    return replace(strip, frames=strip.frames[:, _LEAD_CHOICES[rng.integers(len(_LEAD_CHOICES))]])


def has_only_sinus_beats(spec: str) -> bool:
    diagnoses = diagnoses_of(spec)
    return "sinus" in diagnoses and diagnoses.isdisjoint(("pac", "pvc", "paced", "av-block"))


def model_labelled(strip: Example, model: Model) -> Example | None:
    """A sinus strip with the beats that its first two leads show, if those are steady."""
    beats = trace(model, strip.frames[:, :2]).of_kind(EVENT_FINAL).samples
    intervals = np.diff(beats)
    if len(beats) < 7 or intervals.max() > 1.25 * intervals.min():
        return None
    edges = np.array([[-ms(1000), ms(100)], [len(strip.frames) - ms(100), 2 * len(strip.frames)]])
    if max(beats[0], len(strip.frames) - beats[-1]) > intervals.min() + ms(100):
        return None
    return replace(strip, beats=beats, labels=np.zeros_like(beats), unlabelled=edges)
