"""Episodes, couplets and runs, by EC57's rules."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.io.annotations import Annotations
from stream.scoring import spans
from stream.scoring.ec57 import Score, compare_record
from stream.scoring.tables import format_scores

FS = 1000


def score(reference, test, length=100_000, start_s=0, fs=FS, **choices):
    files = Annotations.of(reference), Annotations.of(test)
    return compare_record(*files, fs, length, start_s, **choices)


def both(result, what):
    return result.rhythms[f"{what} sensitivity"], result.rhythms[f"{what} positive predictivity"]


def rhythms(*changes):
    return [
        (sample, "+", 0, name) for sample, name in zip(changes[::2], changes[1::2], strict=True)
    ]


def beats(symbols):
    return [(500 * (k + 1), symbol) for k, symbol in enumerate(symbols)]


def test_any_overlap_matches_an_episode_and_only_overlap_counts_by_duration():
    reference = rhythms(0, "(AFIB", 1000, "(AFIB", 4000, "(N", 6000, "(AFIB", 7000, "(AFL")
    test = rhythms(500, "(AFIB", 1500, "(VT", 3000, "(AFIB", 5000, "(N", 7000, "(AFIB")
    result = score(reference, test, length=8000)
    assert both(result, "AF episode") == ((1, 2), (2, 3))
    assert both(result, "AF duration") == ((2000, 5000), (2000, 4000))


@pytest.mark.parametrize(
    "reference",
    [
        [(1000, "["), (2000, "["), (3000, "]"), (4000, "]"), (9000, "[")],
        rhythms(1000, "(VFL", 2000, "(VF", 3000, "(VT", 9000, "(VFIB"),
    ],
)
def test_vf_is_marked_either_way_and_cut_to_the_test_period(reference):
    result = score(reference, [(0, "["), (2500, "]")], length=10_000, start_s=2)
    assert both(result, "VF episode") == ((1, 2), (1, 1))
    assert both(result, "VF duration") == ((500, 2000), (500, 500))


def test_durations_add_up_as_time_whatever_the_rates():
    marks = [(0, "["), (1000, "]")]
    gross = sum([score(marks, marks, fs=100), score(marks, [], fs=1000)], Score())
    assert gross.rhythms["VF duration sensitivity"] == (10_000, 11_000)
    assert format_scores({"a": gross}).split("\n\n")[1].splitlines()[1].split() == [
        *["a", "2", "1", "50.00", "100.00", "90.91", "100.00"]
    ]


def test_a_run_is_matched_by_one_long_enough_within_its_span():
    result = score(beats("NVFNVVVVNVVVVVVNVVN"), beats("VVVNVVVNNVVVNVVNVNN"))
    assert both(result, "V couplet") == ((1, 2), (1, 1))
    assert both(result, "V short run") == ((1, 1), (2, 3))
    assert both(result, "V long run") == ((0, 1), (0, 0))


def test_unreadable_signal_ends_a_run_and_the_learning_period_is_left_out():
    marks = [*beats("NVVVVN"), (1700, "~", -1), (1800, "~", 0)]
    assert both(score(marks, marks), "V couplet") == ((2, 2), (2, 2))
    assert both(score(marks, marks, start_s=1.9), "V couplet") == ((1, 1), (1, 1))


def test_fibrillation_counts_as_a_long_run():
    flutter = [(500, "N"), (900, "["), (3600, "]"), (4000, "N")]
    assert both(score(flutter, beats("NVVVVVVN")), "V long run") == ((1, 1), (1, 1))
    atrial = beats("NNNNNN") + rhythms(900, "(AFIB", 2600, "(N")
    result = score(atrial, beats("NSSSNN"))
    assert (both(result, "S long run")[0], both(result, "S short run")[1]) == ((0, 1), (1, 1))


def test_fibrillation_straight_after_a_short_run_does_not_make_it_long():
    marks = [*beats("NVV"), (1700, "["), (3600, "]"), (4000, "N")]
    result = score(marks, [(3000, "V"), (3300, "V")])
    assert both(result, "V couplet")[0] == (1, 1)
    assert both(result, "V long run")[0] == (0, 0)


def test_vf_that_is_never_closed_lasts_to_the_end():
    result = score([(500, "N"), (900, "[")], [(500, "N"), (9000, "["), (12_000, "]")])
    assert both(result, "V long run") == ((1, 1), (1, 1))


def test_a_run_at_the_first_sample_needs_a_match_like_any_other():
    assert both(score([(10, "V"), (400, "V")], beats("NN")), "V couplet")[0] == (0, 1)


def test_a_reference_of_rhythms_alone_shows_no_beat_or_run_to_be_false():
    result = score(rhythms(0, "(N", 5000, "(VF"), beats("NVVN"))
    assert (result.predictivity("QRS"), both(result, "V couplet")[1]) == ((0, 0), (0, 0))
    assert not result.is_empty


def test_with_no_stated_length_beats_are_scored_to_the_references_last():
    result = score(
        beats("NN"),
        [(500, "N"), (700, "N"), (1100, "N"), (2000, "N")],
        None,
        to_last_reference=True,
    )
    assert result.predictivity("QRS") == (2, 3)


pairs = st.lists(st.tuples(st.integers(0, 40), st.integers(0, 40)), max_size=6)


@given(pairs, pairs)
def test_spans_behave_as_sets_of_samples(first, second):
    def samples(rows):
        return {sample for start, end in rows for sample in range(start, end)}

    a, b = spans.merge(first), spans.merge(second)
    assert np.all(np.diff(a.ravel()) > 0)
    assert samples(a) == samples(first)
    assert samples(spans.subtract(a, b)) == samples(a) - samples(b)
    assert spans.covered(a, b).sum() == len(samples(a) & samples(b))
