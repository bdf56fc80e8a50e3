"""Where the self-test looks at each stage, in the order in which a frame passes through them."""

from typing import Literal, NamedTuple

from stream.core.detection.evidence import SCREEN, SETTLE
from stream.core.features.relative import RELATIVE_COUNT
from stream.methods import template_lda

Moment = Literal["always", "screening", "detecting", "measuring", "deciding", "final"]


class Tap(NamedTuple):
    stage: str
    fields: str
    """A regular expression for paths in the state, with `[]` for any index."""
    moment: Moment = "always"
    """For scratch space that stages share, and for buffers too large to store at every change."""
    part: slice = slice(None)


_DETECTOR = (
    Tap("filters", "core.leads[].(smoother.y1|offset|lost)"),
    Tap("quality", "core.qualities[].(envelope|floor|recent|clarity|weight)"),
    Tap("peaks", "core.picker.(height|ready)|core.detector.queue[].(anchor|height)"),
    Tap("templates", "core.detector.queue[].(dominant|nearest).*", "screening"),
    Tap("evidence", "core.features", "screening", slice(len(SCREEN))),
    Tap("evidence", "core.features", "detecting", slice(len(SETTLE))),
    Tap("layers", "core.scores", "detecting"),
    Tap("detector", "core.(detector.waiting|accepted)"),
    Tap("templates", "core.bank.(templates.*|dominant|mismatch)"),
    Tap("peaks", "core.beats[].mark"),
    Tap("rr_tracker", "core.rr.*"),
    Tap("quality", "core.qualities[].level"),
    Tap("signal_watch", "core.watch.*"),
    Tap("engine", "core.(measured|announced|finished)"),
)

_METHODS = {
    "template-lda": (
        Tap("segments", "state.morphology.(wave|comparison.*)"),
        Tap("shape", "state.measured[]", part=slice(template_lda.SHAPE_COUNT)),
        Tap("timing", "state.measured[]", part=slice(template_lda.SHAPE_COUNT, None)),
        Tap("timing", "core.features", "final", slice(len(template_lda.FINAL_FEATURES))),
        Tap("decision", "core.scores|core.beats[].(label|confidence)", "deciding"),
    ),
    "rr-lda": (
        Tap("filters", "state.leads[].smoother.y1", "measuring"),
        Tap("medians", "state.leads[].medians.long_sorted", "measuring"),
        Tap("clean_history", "state.window"),
        Tap("spline_wavelet", "state.work"),
        Tap("levinson", "state.predictor.*"),
        Tap("relative", "state.measured[]", part=slice(RELATIVE_COUNT)),
        Tap("rr_lda", "state.measured[]"),
        Tap("linear", "core.scores|core.beats[].(label|confidence)", "deciding"),
    ),
    "waveshape-lda": (Tap("waveshape_lda", "state.measured[]"),),
    "reject-svm": (Tap("reject_svm", "state.measured[]"),),
    "ar-centroid": (
        Tap("biquad", "state.window"),
        Tap("levinson", "state.predictor.*"),
        Tap("ar_centroid", "state.(measured[]|query|centroids[])"),
        Tap("neighbours", "state.near.*"),
        Tap("ar_centroid", "core.beats[].(label|confidence)"),
    ),
    "similarity": (
        Tap("similarity", "state.measured[]"),
        Tap("neighbours", "state.near.*"),
        Tap("similarity", "state.(centres[]|type)|core.beats[].(label|confidence|symbol)"),
    ),
}


def taps_of(method: str) -> tuple[Tap, ...]:
    return (*_DETECTOR, *_METHODS[method], Tap("events", "core.(event_count|events.*)"))
