"""What every published method owes the stream, on the synthetic ECG."""

import json
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stream import BeatStream
from stream.core.events import EVENT_FINAL
from stream.errors import InputError
from stream.host.machine import Machine
from stream.io.synthetic import synthetic_ecg
from stream.methods import waveshape_lda
from stream.models import load_model, shipped_model
from stream.scoring.measures import reject_band
from stream.training.teaching import teach
from stream.training.trace import trace
from tests.methods.signals import METHODS, bump, square_wave, synthetic

SIGNAL, PEAKS, TRUTH = synthetic_ecg(100)
COUNTS = np.rint(200 * SIGNAL).astype(np.int16)
each_method = pytest.mark.parametrize("method", METHODS)


def events(method, *blocks, **settings):
    stream = BeatStream(360, method=method, **settings)
    return [beat for block in blocks for beat in stream.push(block)] + stream.flush()


def finals(method, signal, **settings):
    return [beat for beat in events(method, signal, **settings) if beat.final]


def outcomes(beats):
    return Counter((TRUTH[np.abs(PEAKS - beat.sample).argmin()], beat.label) for beat in beats)


def fit_for_this_patient(method):
    """The synthetic V is nearer to an N of the shipped library, so similarity is taught it."""
    model = shipped_model(method)
    return teach(model, *synthetic(), seconds=40) if method == "similarity" else model


@each_method
@pytest.mark.parametrize("leads", [1, 2])
def test_tells_v_from_n_with_one_lead_or_two(method, leads):
    beats = finals(method, COUNTS[:, :leads], model=fit_for_this_patient(method))
    found, truth = outcomes(beats), Counter(TRUTH)
    assert found["N", "N"] >= 0.8 * truth["N"]
    assert found["V", "V"] >= 0.6 * truth["V"]
    assert found["N", "V"] <= 1


@each_method
def test_every_beat_is_labelled_early_then_finally_within_the_deadline(method):
    beats = events(method, COUNTS)
    assert [b.sample for b in beats if not b.final] == [b.sample for b in beats if b.final]
    assert max(beat.emitted_at - beat.sample for beat in beats) <= 2.5 * 360


@each_method
@settings(max_examples=10)
@given(cuts=st.lists(st.integers(0, 9000), max_size=6))
def test_blocks_do_not_change_the_events(method, cuts):
    whole = COUNTS[:9000]
    assert events(method, *np.split(whole, sorted(cuts))) == events(method, whole)


@each_method
def test_a_restored_stream_continues_bit_for_bit(method):
    stream = BeatStream(360, method=method)
    stream.push(COUNTS[:7001])
    assert BeatStream.restore(stream.save()).push(COUNTS[7001:]) == stream.push(COUNTS[7001:])


@each_method
@pytest.mark.parametrize("period", [37, 90, 400])
def test_recovers_from_full_scale_input(method, period):
    signal = np.vstack([COUNTS, COUNTS])
    signal[3600:7200] = np.maximum(square_wave(3600, period), -32767)[:, None]
    beats = finals(method, signal)
    assert all(0 <= beat.confidence <= 1 for beat in beats)
    later = [beat._replace(sample=beat.sample - len(COUNTS)) for beat in beats]
    found = outcomes(beat for beat in later if beat.sample > 0)
    assert found["N", "N"] >= 0.8 * Counter(TRUTH)["N"]


@pytest.mark.parametrize("method", ["rr-lda", "waveshape-lda", "reject-svm"])
def test_a_lead_that_changes_shape_for_good_is_not_a_run_of_v(method):
    signal = np.vstack([COUNTS, COUNTS * [1, -1]])
    beats = [b._replace(sample=b.sample - len(COUNTS)) for b in finals(method, signal)]
    assert outcomes(beat for beat in beats if beat.sample > 60 * 360)["N", "V"] == 0


def test_similarity_keeps_the_type_beside_the_class():
    beats = finals("similarity", COUNTS, model=fit_for_this_patient("similarity"))
    pairs = {(beat.symbol, beat.label) for beat in beats}
    assert {("A", "S"), ("V", "V")} < pairs <= set(zip("NLRAV", "NNNSV", strict=True))


def test_ar_centroid_withholds_a_premature_beat_of_normal_shape():
    beat = bump(130, 65, 4, 1.0)
    intervals = [300] * 30 + [200, 400] + [300] * 5
    signal = np.concatenate([np.pad(beat, (interval - len(beat), 0)) for interval in intervals])
    assert "".join(b.label for b in finals("ar-centroid", signal)).endswith("NNNNQNNNNNN")


def test_reject_svm_withholds_exactly_the_band():
    noisy = SIGNAL + np.random.default_rng(0).normal(0, 0.15, SIGNAL.shape)
    scores = [np.log(b.confidence / (1 - b.confidence + 1e-9)) for b in finals("reject-svm", noisy)]
    withheld = [beat.label == "Q" for beat in finals("reject-svm", noisy, reject_cost=0.02)]
    assert any(withheld)
    assert withheld == [score < reject_band(0.02) for score in scores]


def test_waveshape_switches_to_rr_alone_on_a_lead_with_a_gap():
    frames = COUNTS[:9000].copy()
    frames[PEAKS[8] + 60 : PEAKS[8] + 120, 1] = -32768
    beats = trace(shipped_model("waveshape-lda"), frames).of_kind(EVENT_FINAL)
    modes = beats.features[:, [waveshape_lda.FEATURE.mode_1, waveshape_lda.FEATURE.mode_2]]
    gap = np.abs(beats.samples - PEAKS[8]).argmin()
    assert modes[gap].tolist() == [waveshape_lda.SEGMENTED, waveshape_lda.RR_ONLY]
    assert modes[gap + 2].min() >= waveshape_lda.FIXED


@pytest.mark.parametrize(
    ("method", "field", "value"),
    [
        ("similarity", "count", 0),
        ("similarity", "count", 513),
        ("similarity", "neighbours", 9),
        ("similarity", "types", [200] * 512),
        ("rr-lda", "shift", [-1, 0, 0, 0]),
        ("rr-lda", "bias", [[2**31 - 1] * 3] * 4),
        ("waveshape-lda", "shift", [64] * 12),
    ],
)
def test_a_model_that_could_overflow_or_overrun_is_refused(method, field, value, tmp_path):
    document = json.loads(shipped_model(method).to_json())
    document["parameters"][field] = value
    (tmp_path / "bad.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        load_model(tmp_path / "bad.json")


@each_method
def test_the_clock_wraps_without_changing_an_event(method):
    rows = []
    for clock in (0, 2**31 - 4096):
        machine = Machine(shipped_model(method), 2)
        machine.core["now"], machine.frames[:9000] = clock, COUNTS[:9000]
        rows.append(machine.rows[: machine.run(9000)].tolist())
    assert len(rows[0]) > 40
    assert rows[0] == rows[1]
