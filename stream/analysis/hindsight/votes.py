"""Labels reconsidered in the light of the beats that look alike, earlier and later.

The stream errs on single beats, in noise or in an odd context, more often than on a whole shape.
"""

import numpy as np
from numpy.typing import NDArray

from stream.analysis.findings import BeatRows, label_indices
from stream.analysis.shapes.comparison import (
    TINY,
    Comparison,
    compressed,
    cosine,
    lead_weights,
    qrs_width,
)
from stream.analysis.shapes.timing import Timing, shifted
from stream.analysis.shapes.waves import Floats
from stream.core.arithmetic.decision import LABELS

__all__ = ["reconsider"]

_N, _S, _V, _F, _Q = map(LABELS.index, "NSVFQ")
_CONFUSION = np.array([0.55, 0.2, 0.2, 0.01, 0.04])  # how a label's doubt is shared by the others
_MOST_VOTERS = 300  # of the beats that are plainly N, and again of the rest
_OWN_SHARE = 0.5
_FAVOUR = 2  # on the odds of a vote for S or V, which the many N beats nearby dilute
_KEEP = 1.3  # on the odds of a V that the stream gave, since a lost V is worse than a false one
_LONE_V, _LONE_S = 0.05, 0.5  # the company, in beats, at which a beat's like have half their say
_EARLY = -0.12  # log of the interval over the pace
_SAME_WIDTH, _RESEMBLING, _PLAINLY_V = 0.1, 0.75, 0.9
_ONE_LEAD = 0.9  # the weight from which a lead is all that there is to go by
_WIDEST_SINUS = 1.35  # a V need be no wider than this, whatever the sinus beat is
_UNSURE_V = 0.85
_INTERPOLATED = 1.3  # sinus intervals that the two around a V add up to, at most
_OVERRULED = 0.6  # the belief that a rule leaves in its label, so that the beat stays doubtful
_NARROWLY = (1 - _OVERRULED, _OVERRULED), (_OVERRULED, 1 - _OVERRULED)

_Beliefs = NDArray[np.float64]


def reconsider(beats: BeatRows, shapes: Comparison, timing: Timing, is_strip: bool) -> _Beliefs:
    """(beats, LABELS): the chance of each label."""
    beliefs, early = _stream_beliefs(beats), timing.early
    is_early = early < _EARLY
    qrs, t, p = (compressed(part.whitened) for part in (shapes.qrs, shapes.t, shapes.p))
    plain = (beliefs[:, _N] > 0.9) & (np.linalg.norm(shapes.qrs.whitened, axis=1) < 2.4)
    weights = lead_weights(shapes.qrs)
    width, usual = (
        (qrs_width(w) * weights).sum(axis=1) for w in (shapes.qrs.waves, shapes.qrs.sinus)
    )
    wider = width - usual
    told = np.column_stack([beliefs[:, _V], wider, early])
    like, company = _among_like(np.hstack([qrs, 0.6 * t]), told, plain, _LONE_V)
    like_v, like_wider, like_early = like.T
    ventricular = _OWN_SHARE * beliefs[:, _V] + (1 - _OWN_SHARE) * _favoured(like_v, _FAVOUR)
    was_v = beats["label"] == "V"
    ventricular[was_v] = _favoured(ventricular[was_v], _KEEP)
    # A shape that is as wide as the sinus beat, and resembles it, was conducted with aberrancy.
    aberrant = (abs(like_wider) < _SAME_WIDTH) & (wider < 2 * _SAME_WIDTH) & (like_v < _PLAINLY_V)
    aberrant &= usual < _WIDEST_SINUS
    aberrant &= cosine(shapes.qrs.waves, shapes.qrs.sinus).max(axis=1) > _RESEMBLING
    aberrant &= (weights.max(axis=1) < _ONE_LEAD) | ~is_early  # in one lead many a V looks so
    ventricular[aberrant] = np.minimum(ventricular[aberrant], 1 - _OVERRULED)
    conducted = np.where(aberrant & is_early & (like_early < _EARLY), _S, _N)[was_v]
    beliefs[was_v, _N] = beliefs[was_v, _S] = 1e-4
    beliefs[was_v, conducted] = 1
    _set_share(beliefs, _V, ventricular)

    late = np.where(shifted(timing.known, 1), shifted(timing.interval, 1) - timing.pace, 0)
    rhythm = np.arcsinh(5 * np.column_stack([early, late])) * [1.5, 1]
    told = beliefs[:, [_N, _S]]
    like, _ = _among_like(np.hstack([0.5 * qrs, p, rhythm], dtype="f4"), told, plain, _LONE_S)
    like[:, 1] *= _FAVOUR
    shares = [each / each.sum(axis=1, keepdims=True) for each in (told, like)]
    voted = _OWN_SHARE * shares[0] + (1 - _OWN_SHARE) * shares[1]
    # Like beats may side with a beat's timing, and not against it. In a run it says little.
    is_s = beats["label"] == "S"
    seems_s = is_early | (is_s & (shifted(is_s, -1) | shifted(is_s, 1)))
    against = (voted.argmax(axis=1) != shares[0].argmax(axis=1)) & (voted.argmax(axis=1) != seems_s)
    voted[against] = np.where(seems_s[against, None], *_NARROWLY)
    beliefs[:, [_N, _S]] = voted * told.sum(axis=1, keepdims=True)

    labels = beliefs.argmax(axis=1)
    # The sinus beat after an interpolated V, or after an artefact, only seems early.
    on_schedule = np.exp(early) + np.exp(shifted(early, -1))
    unmoved = (labels == _S) & np.isin(shifted(labels, -1), (_V, _Q)) & (shifted(labels, 1) != _S)
    unmoved &= abs(np.log(on_schedule)) < np.log(_INTERPOLATED)
    cut = (labels > _S) & ~is_early & _is_cut_sinus(shapes)
    # In a strip, an unsure V that is on time, alone and like no other is as likely a spoilt N.
    spoilt = (labels == _V) & (beliefs[:, _V] < _UNSURE_V) & ~is_early & (company < _LONE_V)
    spoilt &= timing.known | (late < 0)  # with no interval before it, a true V shows by its pause
    spoilt &= (shifted(labels, -1) != _V) & (shifted(labels, 1) != _V) & ~cut
    for chosen, label in ((unmoved | cut, _N), (spoilt & is_strip, _Q)):
        beliefs[chosen] *= 1 - _OVERRULED
        beliefs[chosen, label] += _OVERRULED
    return beliefs


def _stream_beliefs(beats: BeatRows) -> _Beliefs:
    """Whatever a method's confidence, a beat with no company keeps its label."""
    given = np.eye(len(LABELS))[label_indices(beats["label"])]
    others = _CONFUSION * (1 - given)
    sure = np.clip(beats["confidence"], 0.52, 0.9995)[:, None]
    return given * sure + (1 - sure) * others / others.sum(axis=1, keepdims=True)


def _favoured(chance: NDArray, odds: float) -> NDArray:
    return odds * chance / (1 + (odds - 1) * chance)


def _set_share(beliefs: _Beliefs, place: int, share: NDArray[np.float64]) -> None:
    beliefs[:, place] = 0
    beliefs *= ((1 - share) / beliefs.sum(axis=1))[:, None]
    beliefs[:, place] = share


def _among_like(
    points: Floats, values: NDArray, plain: NDArray[np.bool_], lone: float
) -> tuple[NDArray, NDArray]:
    """For each beat, the mean of `values` over the other beats, weighted by their nearness;
    and the sum of those weights, its company."""
    voters, weights = [], []
    for members in (np.flatnonzero(plain), np.flatnonzero(~plain)):
        stride = -(-len(members) // _MOST_VOTERS) or 1
        voters += members[::stride].tolist()
        weights += [stride] * len(members[::stride])
    lengths = np.einsum("ij,ij->i", points, points)
    squares = lengths[:, None] + lengths[voters] - 2 * points @ points[voters].T
    # The further a beat lies from the sinus beat, the more its like may differ from it.
    reach = 0.08 + 0.06 * lengths[:, None]
    nearness = np.exp(-np.minimum(squares / reach, 30)) * np.array(weights, np.float32)
    nearness[voters, np.arange(len(voters))] = 0
    company = nearness.sum(axis=1, keepdims=True)
    means = (nearness @ values[voters].astype(np.float32) + lone * values) / (company + lone)
    return means, company[:, 0]


def _is_cut_sinus(shapes: Comparison) -> NDArray[np.bool_]:
    """Whether the signal ends within a beat, and what is left of it is like the sinus beat."""
    qrs = shapes.qrs
    cut = (qrs.missing.min(axis=1) > 0) | (shapes.t.missing.min(axis=1) > 0.7)
    own = np.diff(qrs.waves)
    # Where the signal is missing it is held, so its slope there is the one that detrending gave.
    seen = abs(np.diff(own, append=own[..., -1:])) > TINY / 100
    match = cosine(own * seen, np.diff(qrs.sinus) * seen)
    return cut & ((match * lead_weights(qrs)).sum(axis=1) > _RESEMBLING)
