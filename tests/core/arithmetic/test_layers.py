import dataclasses

import numpy as np
import pytest

from stream.core.arithmetic import layers
from stream.core.arithmetic.decision import FEATURE_LIMIT
from stream.models.fields import fill, to_plain
from stream.models.weights import Network

NAMES = list("abcdefghijklmnopqr")
RNG = np.random.default_rng(0)
REAL = Network(*(RNG.normal(0, 0.3, shape) for shape in ((8, 18), 8, (5, 26), 5)))
FEATURES = (RNG.normal(0, 90, (300, 6)) @ RNG.normal(0, 1, (6, 18)) + 300).astype(np.int16)


def stored(real, names=NAMES):
    model = np.zeros((), layers.network_layout(names, 8, 5))
    real.quantise(model)
    return model


def scored(model, features):
    vector, scores = np.zeros(layers.WIDEST, np.int16), np.zeros(5, np.int32)
    vector[: len(features)] = features
    layers.run_network(model[()], vector, scores)
    return scores / 256


def error(real):
    model = stored(real)
    return np.abs([scored(model, row) for row in FEATURES] - REAL.scores(FEATURES))


def test_scores_are_within_a_tenth_of_floating_point():
    assert error(REAL).max() < 0.1


def test_a_sample_of_the_inputs_halves_the_rounding_error():
    assert error(dataclasses.replace(REAL, sample=FEATURES)).mean() < error(REAL).mean() / 2


def test_the_widest_layer_with_the_largest_scale_fits_int32():
    assert (layers.WIDEST * 128 * FEATURE_LIMIT >> 7) * layers.LARGEST_SCALE < 2**31
    plain = to_plain(stored(REAL))
    plain["hidden"]["scale"][0] = layers.LARGEST_SCALE + 1
    with pytest.raises(ValueError, match="scale should be from 0 to"):
        fill(stored(REAL), plain, "model")


def test_new_inputs_and_hidden_load_with_no_weight():
    wider = np.zeros((), layers.network_layout(["new", *NAMES[::-1], "newer", "newest"], 12, 5))
    fill(wider, to_plain(stored(REAL)), "model")
    row = FEATURES[0]
    assert scored(wider, [999, *row[::-1], 999, 999]).tolist() == scored(stored(REAL), row).tolist()


def test_an_unknown_input_is_refused():
    with pytest.raises(ValueError, match="known inputs"):
        fill(stored(REAL), to_plain(stored(REAL, ["other", *NAMES[1:]])), "model")
