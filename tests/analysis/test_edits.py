"""A person's edits, their undoing, and the file that keeps them."""

import copy
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stream import InputError, InputWarning, analyse, classify_records
from stream.io.annotations import read_annotations, write_annotations
from stream.io.synthetic import synthetic_ecg
from tests.analysis.made import recording_of
from tests.io.files import write_wfdb

SIGNAL, PEAKS, LABELS = synthetic_ecg(90)


@pytest.fixture
def analysis():
    return analyse(recording_of(SIGNAL))


def state(analysis):
    groups = {group.id: (group.label, group.samples.tolist()) for group in analysis.groups}
    return list(analysis.beats), analysis.episodes, groups, analysis.changes


def test_a_group_keeps_its_id_when_all_of_it_is_relabelled(analysis):
    group = max(analysis.groups, key=len)
    analysis.relabel(group.samples, "F")
    (same,) = (each for each in analysis.groups if each.id == group.id)
    assert (same.label, same.reviewed, len(same)) == ("F", True, len(group))
    assert analysis.counts["F"] == analysis.changes.relabelled == len(group)


def test_changes_are_counted_against_the_first_labels(analysis):
    normal = analysis.sample[analysis.label == "N"]
    analysis.relabel(normal[:3], "V")
    analysis.relabel(normal[2:5], "N")
    analysis.remove(normal[[1, 8]])
    analysis.add(normal[10] + 110, "S")
    analysis.mark(20_000, 21_000, "afib")
    assert analysis.changes.describe() == "1 beat relabelled, 2 removed, 1 added, 1 stretch marked"


def test_an_added_beat_snaps_to_the_peak(tmp_path):
    header = write_wfdb(tmp_path / "r", SIGNAL)
    write_annotations(tmp_path / "r.qrs", [(at, "L") for at in np.delete(PEAKS, 5)])
    analysis = analyse(header, annotator="qrs")
    assert analysis.add(PEAKS[5] + 20, "N") == pytest.approx(PEAKS[5], abs=2)
    assert [beat.symbol for beat in analysis.beats[4:7]] == ["L", "N", "L"]
    assert not analysis.hindsight


def test_removed_beats_can_be_brought_back_later(analysis):
    gone, before = analysis.sample[10:13], analysis.sample
    analysis.remove(gone)
    analysis.relabel(gone[:2], "V")
    assert analysis.add(gone[2] + 9, "V") == gone[2]
    assert analysis.sample.tolist() == before.tolist()
    assert "".join(analysis.label[10:13]) == "VVV"


def test_splitting_a_whole_group_parts_it_by_shape(tmp_path):
    header = write_wfdb(tmp_path / "r", SIGNAL)
    write_annotations(tmp_path / "r.qrs", [(at, "N") for at in PEAKS])
    analysis = analyse(header, annotator="qrs")
    group, count = max(analysis.groups, key=len), len(analysis.groups)
    analysis.split(group.samples)
    (new,) = (each for each in analysis.groups if each.kind == "split")
    assert len(analysis.groups) == count + 1
    assert set(new.samples) < set(group.samples)


@pytest.mark.parametrize(
    "edit",
    [
        lambda a: a.relabel(a.sample[:3], "X"),
        lambda a: a.relabel(a.sample[:3], "NS"),
        lambda a: a.relabel([a.sample[2], a.sample[3] + 100], "V"),
        lambda a: a.relabel(a.label == "V", "N"),
        lambda a: a.remove([a.sample[0], -1]),
        lambda a: a.remove([float("nan")]),
        lambda a: a.remove([[1], [2, 3]]),
        lambda a: a.remove("12"),
        lambda a: a.add(a.sample[4] + 3, "V"),
        lambda a: a.add(a.length, "N"),
        lambda a: a.mark(900, 100, "afib"),
        lambda a: a.mark(100, 900, "vf"),
        lambda a: a.split([group.samples[0] for group in a.groups]),
    ],
)
def test_a_bad_edit_changes_nothing(analysis, edit):
    analysis.remove(analysis.sample[7])
    analysis.undo()
    before = state(analysis), analysis.undone
    with pytest.raises(InputError):
        edit(analysis)
    assert (state(analysis), analysis.undone) == before


STEPS = st.tuples(
    st.sampled_from(["relabel", "group", "remove", "add", "split", "mark", "undo", "redo"]),
    st.integers(0, 999),
    st.integers(0, 4),
)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(STEPS, min_size=6, max_size=16))
def test_any_edits_keep_the_groups_whole_reopen_alike_and_can_be_undone(tmp_path_factory, steps):
    analysis = analyse(recording_of(SIGNAL), hindsight=False)
    first, file = state(analysis), tmp_path_factory.mktemp("edits") / "e.json"
    for action, place, choice in steps:
        at, label = place * analysis.length // 1000, "NSVFQ"[choice]
        some = analysis.sample[place % 60 :][: choice + 1]
        group = analysis.groups[place % len(analysis.groups)].samples
        kind = ("unusable", "usable", "afib", "not-afib", "not-vf")[choice]
        method, *arguments = {
            "relabel": ("relabel", some, label),
            "group": ("relabel", group, label),
            "remove": ("remove", some),
            "add": ("add", at, label),
            "split": ("split", group[choice:]),
            "mark": ("mark", at, min(at + 2000, analysis.length), kind),
        }.get(action, (action,))
        with suppress(InputError):
            getattr(analysis, method)(*arguments)
        members = np.concatenate([group.samples for group in analysis.groups])
        assert sorted(members) == analysis.sample.tolist()
        assert all(set(analysis.label[each.indices]) == {each.label} for each in analysis.groups)
    analysis.save_edits(file)
    reopened = analyse(recording_of(SIGNAL), hindsight=False, edits=file)
    assert state(reopened) == state(analysis)
    assert len(reopened.undone) == len(analysis.undone)
    while reopened.undo():
        pass
    assert state(reopened) == first


def test_a_copy_is_not_touched_by_later_edits(analysis):
    view, before = copy.copy(analysis), state(analysis)
    analysis.relabel(analysis.sample, "V")
    assert state(view) == before


@pytest.fixture
def saved(analysis, tmp_path):
    analysis.relabel(PEAKS[20:23], "F")
    analysis.remove(PEAKS[30])
    analysis.save_edits(file := tmp_path / "test.edits.json")
    return file


def test_edits_outlive_another_method_name_gain_and_choice_of_leads(saved):
    other = analyse(recording_of(2 * SIGNAL[:, :1], name="other"), method="rr-lda", edits=saved)
    assert other.sample[other.edited] == pytest.approx(PEAKS[20:23], abs=20)
    assert set(other.label[other.edited]) == {"F"}
    assert other.removed == pytest.approx([PEAKS[30]], abs=20)


def test_edited_beats_that_are_no_longer_found_are_told_of_and_kept(saved, tmp_path):
    content = json.loads(saved.read_text())
    content["edits"][0]["times_us"][0] += 300_000
    saved.write_text(json.dumps(content))
    with pytest.warns(InputWarning, match="1 edited beats are no longer found"):
        analysis = analyse(recording_of(SIGNAL), edits=saved)
    analysis.save_edits(saved)
    assert json.loads(saved.read_text()) == content


def test_edits_are_refused_for_another_recording_of_the_same_name_and_length(saved):
    with pytest.raises(InputError, match="another recording"):
        analyse(recording_of(synthetic_ecg(90, seed=1)[0]), edits=saved)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "later release"),
        ('"undone"', '"undone":', "damaged"),
        ('"label":"F"', '"label":"<b>"', "damaged"),
        ('"remove"', '"erase"', "damaged"),
        ('"times_us":[', '"times_us":[1e30,', "damaged"),
        ('"times_us":[', '"times_us":[NaN,', "damaged"),
        ('"times_us":[', '"times_us":["1",', "damaged"),
        ('"fs": 360.0', '"fs": null', "damaged"),
    ],
)
def test_a_bad_file_is_refused_whole_and_kept(analysis, saved, old, new, message):
    saved.write_text(text := saved.read_text().replace(old, new))
    before = state(analysis)
    with pytest.raises(InputError, match=message):
        analysis.load_edits(saved)
    with pytest.raises(InputError, match="would be lost"):
        analysis.save_edits(saved)
    assert (state(analysis), saved.read_text()) == (before, text)


def test_an_edit_that_cannot_be_saved_is_taken_back(analysis, saved):
    analysis.undo()
    before = state(analysis), analysis.undone
    with pytest.raises(OSError), analysis.saving(saved / "under a file"):
        analysis.remove(PEAKS[40])
    assert (state(analysis), analysis.undone) == before


def test_it_writes_classifys_files_and_never_over_other_edits(tmp_path):
    header = write_wfdb(tmp_path / "r", SIGNAL)
    classify_records([header], tmp_path / "plain")
    analysis = analyse(header, hindsight=False)
    table, annotations, edits = analysis.write(tmp_path / "out")
    assert table.read_bytes() == (tmp_path / "plain" / "r.csv").read_bytes()
    assert list(read_annotations(annotations)) == list(read_annotations(tmp_path / "plain/r.bst"))
    analysis.relabel(PEAKS[20:23], "F")
    analysis.write(tmp_path / "out")
    written = [file.read_bytes() for file in (table, annotations, edits)]
    assert b"3 beats relabelled" in written[1]
    assert read_annotations(annotations).symbol.count("F") == 3
    with pytest.raises(InputError, match="other edits"):
        analyse(header).write(tmp_path / "out")
    assert [file.read_bytes() for file in (table, annotations, edits)] == written
