import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from stream.core.arithmetic.neighbours import MAX_NEIGHBOURS, NEIGHBOURS, find_neighbours, vote
from stream.core.arithmetic.structs import zeroed
from tests.methods.signals import windows

LABELS = (np.arange(12) % 3).astype(np.uint8)


@given(windows(16), windows((12, 16)), st.integers(1, MAX_NEIGHBOURS))
def test_neighbours_are_exact_and_confidence_is_within_a_thousandth(query, library, k):
    near = zeroed(NEIGHBOURS)
    find_neighbours(near, query, library, LABELS, len(library), k)
    label, confidence = vote(near)

    distances = cdist([query], library, "sqeuclidean")[0]
    nearest = np.argsort(distances, kind="stable")[:k]
    assert np.array_equal(near.distance[:k], distances[nearest])
    assert np.array_equal(near.label[:k], LABELS[nearest])
    votes = np.bincount(LABELS[nearest], 1 / (distances[nearest] + 1))
    assert votes[label] / votes.sum() == pytest.approx(votes.max() / votes.sum(), abs=1e-3)
    assert confidence / 2**15 == pytest.approx(votes[label] / votes.sum(), abs=1e-3)


@pytest.mark.parametrize(("count", "expected"), [(0, (0, 0)), (1, (2, 2**15))])
def test_a_library_smaller_than_k(count, expected):
    near = zeroed(NEIGHBOURS)
    library = np.ones((12, 16), np.int16)
    find_neighbours(near, library[0], library, LABELS + 2, count, 5)
    assert vote(near) == expected
