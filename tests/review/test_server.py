"""The server over HTTP: who gets in, what it answers, and what it refuses."""

import base64
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import numpy as np
import pytest

from stream import open_recording
from stream.errors import InputError
from stream.io.annotations import write_annotations
from stream.io.synthetic import synthetic_ecg
from stream.review.server import serving
from stream.review.session import open_session
from tests.io.files import write_wfdb
from tests.review.conftest import FS, MISSED


def ask(address, body=None, **headers):
    """As the page would, but for `headers`; one that is None is left out."""
    parts = urlsplit(address)
    if body is not None:
        headers = {"Origin": f"http://{parts.netloc}", "Content-Type": "application/json"} | headers
    connection = HTTPConnection(parts.netloc)
    try:
        connection.request(
            "GET" if body is None else "POST",
            f"{parts.path}?{parts.query}",
            body if body is None or isinstance(body, str) else json.dumps(body),
            {name: value for name, value in headers.items() if value is not None},
        )
        answer = connection.getresponse()
        answer.content = answer.read()
    finally:
        connection.close()
    if answer.headers.get_content_type() == "application/json":
        answer.content = json.loads(answer.content, parse_constant=pytest.fail)
    return answer


def api(served, path, body=None, **headers):
    return ask(f"{served.gate.address}api/{path}", body, **headers)


def millivolts(packed):
    counts = np.frombuffer(base64.b64decode(packed), "<i2")
    return np.where(counts == -32768, np.nan, counts / 1000)


def removal(record, beat=0, revision=1):
    return {"action": "remove", "samples": [int(record.samples[beat])], "revision": revision}


def test_only_the_secret_the_host_and_the_origin_together_let_a_request_in(served, record):
    address = served.gate.address
    root, port = address.rsplit("/", 2)[0], urlsplit(address).port
    assert root == f"http://127.0.0.1:{port}"
    for path in ("/", "/main.js", "/api/summary", "/%C3%A9/", urlsplit(address).path[:-2] + "/"):
        assert ask(root + path).status == 403
    for host in ("elsewhere.invalid", f"elsewhere.invalid:{port}", f"127.0.0.1:{port + 1}", ""):
        assert ask(address, Host=host).status == 403
    for origin in ("http://elsewhere.invalid", "null", f"http://127.0.0.1:{port + 1}"):
        assert api(served, "summary", Origin=origin).status == 403
        assert api(served, "edits", removal(record), Origin=origin).status == 403
    assert api(served, "edits", removal(record), Origin=None).status == 403
    assert api(served, "results", {}, Origin=None).status == 403
    assert [file.suffix for file in served.folder.iterdir()] in ([".lock"], [])
    assert ask(address, Host=f"localhost:{port}").status == 200
    assert api(served, "edits", removal(record)).status == 200


def test_every_answer_carries_the_policy_and_only_the_page_is_served(served):
    address = served.gate.address
    for path, status in [("", 200), ("main.js", 200), ("api/status", 200), ("../gate.py", 404)]:
        answer = ask(address + path)
        assert answer.status == status
        assert answer.headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert "unsafe" not in answer.headers["Content-Security-Policy"]
        assert answer.headers.get_all("Cache-Control") == ["no-store"]
    assert ask(address + "main.js").headers.get_content_type() == "text/javascript"


def test_the_ticket_leads_to_the_address_once_and_each_server_has_its_own(serve, tmp_path):
    gate, other = serve().gate, serve(folder=tmp_path / "other").gate
    secret = urlsplit(gate.address).path
    assert secret != urlsplit(other.address).path and len(secret) > 30
    assert secret.strip("/") not in gate.ticket
    assert ask(gate.ticket).headers["Location"] == secret
    assert ask(gate.ticket).status == 403
    assert ask(gate.address.rstrip("/")).headers["Location"] == secret


def test_a_port_in_use_is_refused(served):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with (
            pytest.raises(InputError, match=f"port {port} is in use"),
            serving(served.session, port),
        ):
            pass


BAD_EDITS = [
    {"action": "paint"},
    {"action": ["undo"]},
    {"action": "undo"},
    {"action": "redo"},
    {"action": "remove"},
    {"action": "remove", "samples": []},
    {"action": "remove", "samples": [1]},
    {"action": "remove", "samples": [10**30]},
    {"action": "remove", "samples": [[1], "2"]},
    {"action": "remove", "group": 9999},
    {"action": "relabel", "start": 0, "stop": 9000, "label": "Z"},
    {"action": "relabel", "start": 0, "stop": 9000, "label": {}},
    {"action": "add", "sample": -5, "label": "N"},
    {"action": "add", "sample": 1.5, "label": "N"},
    {"action": "mark", "start": 900, "stop": 100, "kind": "afib"},
    {"action": "mark", "start": 100, "stop": 900, "kind": "lovely"},
    {"action": "split", "start": 0, "stop": 90000},
]
BAD_VIEWS = [
    "trace",
    "trace?start=0&stop=10&bucket=0",
    "trace?start=900&stop=10&bucket=1",
    "trace?start=a&stop=10&bucket=1",
    "beats?samples=-1",
    "beats?samples=" + "1," * 500,
    "members?group=0&order=size",
    "find?target=gold&sample=0&forward=1",
    "measures/detail?window=2",
]


def test_a_bad_request_is_refused_in_words_and_changes_nothing(served):
    answers = [api(served, "edits", edit | {"revision": 1}) for edit in BAD_EDITS]
    answers += [api(served, "edits", text) for text in ("[]", "{", "")]
    answers += [api(served, view) for view in BAD_VIEWS]
    assert [answer.status for answer in answers] == [400] * len(answers)
    assert all(answer.content["error"] for answer in answers)
    assert api(served, "status").content["revision"] == 1
    assert not served.session.edits_file.exists()


def test_of_edits_made_at_once_from_one_revision_only_one_is_taken(served, record):
    with ThreadPoolExecutor(6) as pool:
        answers = pool.map(lambda beat: api(served, "edits", removal(record, beat)), range(6))
    assert sorted(answer.status for answer in answers) == [200] + [409] * 5
    assert len(json.loads(served.session.edits_file.read_text())["edits"]) == 1


def test_edits_that_another_program_wrote_are_not_overwritten(served, record):
    assert api(served, "edits", removal(record)).status == 200
    theirs = served.session.edits_file.read_text().replace(
        '"remove","label":""', '"relabel","label":"V"'
    )
    served.session.edits_file.write_text(theirs)
    answer = api(served, "edits", removal(record, 1, revision=2))
    assert answer.status == 400 and "other edits" in answer.content["error"]
    assert served.session.edits_file.read_text() == theirs
    assert len(served.analysis.removed) == 1


@pytest.mark.parametrize("name", ["ecg.csv", "ecg.html"])
def test_a_file_that_the_results_would_replace_is_refused_at_the_start(record, tmp_path, name):
    (tmp_path / name).write_text("my own notes")
    with (
        open_recording(record.header) as recording,
        pytest.raises(InputError, match="would be overwritten"),
        open_session(recording, tmp_path),
    ):
        pass


@pytest.mark.parametrize("bucket", [1, 15])
def test_the_trace_keeps_peaks_and_gaps_in_place_and_drops_the_baseline(
    serve, record, tmp_path, bucket
):
    signal = record.signal[: 60 * FS] + np.linspace(3, 6, 60 * FS)[:, None]
    signal[20 * FS : 25 * FS, 0] = np.nan
    header = write_wfdb(tmp_path / "drift", signal)
    peaks = record.samples[5:11]
    write_annotations(header.with_suffix(".atr"), [(sample, "N") for sample in record.samples[:70]])
    served = serve(header)
    trace, later = (
        api(served, f"trace?start={start}&stop={30 * FS}&bucket={bucket}").content
        for start in (-100, 777 + 4 * FS)
    )
    wave = millivolts(trace["leads"][0])
    times = trace["first"] + trace["step"] * np.arange(len(wave))
    assert [beat["sample"] for beat in trace["beats"]] == record.samples[
        record.samples < 30 * FS
    ].tolist()
    for peak in peaks:
        true = record.signal[peak - 100 : peak + 100, 0]
        assert wave[abs(times - peak) <= bucket].max() == pytest.approx(
            true.max() - np.median(true), abs=0.12
        )
    assert np.isnan(wave[(times > 20.1 * FS) & (times < 24.9 * FS)]).all()
    assert not np.isnan(wave[(times > 0.1 * FS) & (times < 19.9 * FS)]).any()
    shared = millivolts(later["leads"][0])[-round(22 * FS / trace["step"]) :]
    np.testing.assert_array_equal(
        shared, wave[-len(shared) :]
    )  # so it is still as the page scrolls


def test_finding_goes_both_ways_and_round_and_a_missed_beat_is_a_long_interval(served, record):
    def find(target, sample, forward):
        return api(served, f"find?target={target}&sample={sample}&forward={forward}").content

    v = record.samples[np.array(record.labels) == "V"].tolist()
    assert find("V", v[0], 1) == {"sample": v[1], "place": 2, "count": len(v)}
    assert find("V", v[1], 0)["sample"] == find("V", v[-1], 1)["sample"] == v[0]
    assert find("V", v[0], 0)["sample"] == v[-1]
    assert find("pause", 0, 1)["sample"] is None
    assert find("long", record.samples[MISSED - 1], 1)["sample"] == record.samples[MISSED + 1]


def test_the_overview_has_the_rate_and_a_lane_where_each_thing_is(served, record):
    marking = {"action": "mark", "kind": "afib", "start": 100 * FS, "stop": 200 * FS, "revision": 1}
    assert api(served, "edits", marking).status == 200
    overview = api(served, "overview").content
    lanes = {lane["title"]: np.flatnonzero(lane["shares"]) * 0.4 for lane in overview["lanes"]}
    assert lanes["AF"][[0, -1]] == pytest.approx([100, 200], abs=1.5)
    v = record.samples[np.array(record.labels) == "V"]
    assert lanes["V beats"] == pytest.approx(np.unique(v // (0.4 * FS)) * 0.4)
    rates = [rate for rate in overview["rate"]["mean"] if rate]
    assert np.median(rates) == pytest.approx(60 * FS / np.median(np.diff(record.samples)), rel=0.05)


@pytest.mark.filterwarnings("ignore::stream.errors.InputWarning")
@pytest.mark.parametrize(("fs", "seconds"), [(50, 30), (2000, 8), (128.5, 0.3)])
def test_every_view_answers_for_text_at_any_rate_and_length(serve, tmp_path, fs, seconds):
    signal = synthetic_ecg(30, fs)[0][: round(seconds * fs)]
    signal[:, 1] = np.nan if fs == 50 else signal[:, 1]
    table = np.column_stack([np.arange(len(signal)) / fs, signal])
    np.savetxt(tmp_path / "t.csv", table, "%.6f", ",", header="time,I (mV),II (mV)", comments="")
    served = serve(tmp_path / "t.csv", annotator=None)
    groups = api(served, "summary").content["groups"]
    assert sum(group["count"] for group in groups) == len(served.analysis.sample)
    views = ["recording", "overview", "measures", "measures/detail", "beats?samples=0"]
    views += ["trace?start=-9000&stop=90000&bucket=5", "beats?samples="]
    views += ["overlays?groups=-1," + ",".join(str(group["id"]) for group in groups)]
    assert [api(served, view).status for view in views] == [200] * len(views)
