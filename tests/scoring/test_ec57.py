import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stream.io.annotations import Annotations, read_annotations
from stream.io.sources import open_recording
from stream.scoring.ec57 import Score, compare, pair_beats
from stream.scoring.tables import format_matrix, format_scores
from tests.needs import skip_or_fail


def score(reference, test, **options):
    return compare(Annotations.of(reference), Annotations.of(test), 360, **{"start_s": 0} | options)


def cells(result):
    return {
        row + column: count
        for row, counts in result.matrix.items()
        for column, count in zip("nsvfqox", counts, strict=False)
        if count
    }


@pytest.mark.parametrize("annotator", ["osea", "mixed"])
def test_equals_bxb_on_every_record(data, annotator):
    folder = data.parent / "ec57"
    if not folder.is_dir():
        skip_or_fail("needs bxb's results in ec57/, beside the recordings")
    expected = json.loads((folder / "bxb.json").read_text())[annotator]
    assert len(expected) == 48
    for name, result in expected.items():
        recording = open_recording(data / "mitdb" / name)
        test = read_annotations(folder / annotator / f"{name}.{annotator}")
        assert compare(recording.reference(), test, 360, recording.length).as_json() == result, name


def test_the_window_is_150_ms_inclusive():
    assert cells(score([(1000, "N")], [(1054, "V")])) == {"Nv": 1}
    assert cells(score([(1000, "N")], [(1055, "V")])) == {"No": 1, "Ov": 1}


def test_a_beat_yields_to_a_closer_one_unless_that_has_a_better_partner():
    assert pair_beats([1000], [960, 1010], 54).tolist() == [[0, 1]]
    assert pair_beats([1000, 1015], [960, 1010], 54).tolist() == [[0, 0], [1, 1]]


def test_unreadable_stretches_fill_row_x_and_column_x():
    lost = [(1000, "~", -1), (2000, "~", 0)]
    beats = [(1500, "V"), (2500, "N")]
    assert cells(score(beats, lost)) == {"Vx": 1, "No": 1}
    assert cells(score(lost, beats)) == {"Xv": 1, "On": 1}
    assert cells(score(beats, lost[:1])) == {"Vx": 1, "Nx": 1}
    assert cells(score(beats, [(1000, "~", 3), (2000, "~", 0)])) == {"Vo": 1, "No": 1}


def test_a_lone_unreadable_mark_covers_the_interval_between_its_neighbours():
    reference = [(1000, "N"), (1500, "~", -1), (2000, "N")]
    test = [(1000, "N"), (1100, "V"), (2000, "N")]
    assert cells(score(reference, test)) == {"Nn": 2, "Xv": 1}


def test_flutter_is_left_out():
    reference = [(500, "N"), (1000, "["), (1200, "V"), (2000, "]"), (2500, "N")]
    assert cells(score(reference, [(500, "N"), (1500, "V"), (2500, "N")])) == {"Nn": 2}


def test_scoring_runs_from_the_start_to_the_length():
    reference = [(100, "V"), (370, "N"), (700, "N"), (2000, "V")]
    test = [(100, "V"), (350, "S"), (700, "N"), (2000, "V")]
    assert cells(score(reference, test, start_s=1, length=1000)) == {"Ns": 1, "Nn": 1}


def test_predictivity_overlooks_what_the_standard_says():
    reference = [(1000 * (i + 1), symbol) for i, symbol in enumerate("VAFQN")]
    as_v, as_s = (score(reference, [(at, label) for at, _ in reference]) for label in "VS")
    assert as_v.predictivity("V") == (1, 3)
    assert as_s.predictivity("S") == (1, 4)
    assert as_v.f1("V").percent == 50
    assert (as_v + as_s).sensitivity("V") == (1, 2)


def test_empty_inputs_are_undefined():
    empty = score([], [])
    assert [ratio.percent for ratio in empty.statistics.values()] == [None] * 6
    assert format_scores({"a": empty}).splitlines()[-1].split() == [
        "gross",
        "0",
        *["undefined"] * 6,
    ]
    assert format_matrix(Score()).splitlines()[0].split() == list("nsvfqox")


times = st.lists(st.integers(100, 3000), max_size=40).map(sorted)


@given(times, times)
def test_every_beat_is_counted_once(reference, test):
    result = score([(at, "N") for at in reference], [(at, "N") for at in test])
    pairs = pair_beats(reference, test, 54)
    assert result.sensitivity("QRS") == (len(pairs), len(reference))
    assert result.predictivity("QRS") == (len(pairs), len(test))
    assert all(abs(reference[i] - test[j]) <= 54 for i, j in pairs)
