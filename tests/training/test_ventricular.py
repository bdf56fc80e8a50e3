import numpy as np

from stream.core.arithmetic.decision import LABELS
from stream.core.arithmetic.fixed import ONE, RATE
from stream.core.conditioning.filters import MISSING
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.training.corpus import Corpus
from stream.training.examples import Example
from stream.training.fitting.network import fit_network
from stream.training.parts.ventricular import train_part
from stream.training.parts.ventricular_strips import bridged
from stream.training.parts.ventricular_truth import NOT_VF, VF, VT, by_beats


def test_a_corpus_without_fibrillation_teaches_nothing():
    assert train_part(Corpus(("mitdb/101",)), shipped_model(DEFAULT), print) is None


def test_only_a_long_fast_run_is_tachycardia():
    labels = np.array([LABELS.index(label) for label in "NVVNNVVVNNVVVVVVNN"])
    beats = (1 + np.arange(len(labels))) * 150
    frames, flutter = np.zeros((10 * RATE, 1)), np.array([[3000, 3300]])
    truth = by_beats(Example("", frames, beats, labels, flutter)).truth
    assert truth[[*beats[[1, 6, 12, 17]], 3100]].tolist() == [0, NOT_VF, VT, 0, VF]


def test_missing_samples_do_not_become_spikes():
    frames = np.array([[MISSING, 5], [3, MISSING], [MISSING, 7]], np.int16)
    assert bridged(frames).tolist() == [[0, 5], [3, 5], [3, 7]]


def test_the_fit_learns_which_lead_to_trust():
    """The first input tells the truth, except in a lead that the second marks as junk."""
    rng = np.random.default_rng(0)
    truth, junk = rng.random(4000) < 0.5, np.eye(2)[rng.integers(2, size=4000)]
    told = np.where(junk, rng.choice([-1, 1], junk.shape), 2 * truth[:, None] - 1)
    features = (np.stack([told, junk], axis=2) * ONE).astype(np.int16)
    fitted = fit_network(
        features, truth[:, None], np.ones((4000, 1)), 4, rng, steps=400, penalty=1e-4, jitter=0.1
    )
    yes, no, *junk_scores = fitted.scores(np.array([[1, 0], [-1, 0], [1, 1], [-1, 1]]) * ONE)
    assert yes[0] > 2 > -2 > no[0]
    assert min(yes[1], no[1]) > max(trust for _, trust in junk_scores)
