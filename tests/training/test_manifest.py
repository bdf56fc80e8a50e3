"""`train shipped`, against a local mirror and with a trainer that only notes what it is given."""

import itertools
import json
import shutil
import sys
import threading
from dataclasses import dataclass
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from bench.manifest.__main__ import SOURCES, manifest_text
from stream.cli.app import main
from stream.io import manifest
from stream.io.annotations import find_annotations, read_annotations
from stream.io.datasets import DS1, DS2
from stream.io.manifest.digests import differences
from stream.io.manifest.listings import diagnoses_of, verdict_on
from stream.io.sources import find_on_disk, open_recording
from stream.methods import DEFAULT, module_name
from stream.training.corpus import SHIPPED_SETS, Corpus, database
from stream.training.examples import describe_sources
from tests.needs import skip_or_fail
from tests.training import mirror

SETS = tuple("mitdb/101" if name == "ds1" else name for name in SHIPPED_SETS if name != "mitdb/107")


@dataclass
class Seen:
    notes: dict

    def save(self, path):
        path.write_text(json.dumps(self.notes))


def note_everything(specs, options, report):
    seen, labels_only = [], Corpus(tuple(specs)).labels_only
    for spec in [*specs, "nstdb/em"] if len(specs) > 4 else specs:
        header = find_on_disk(spec)
        files = [
            find_annotations(header, name)
            for name in ("qrs", "ecg", "v6", "atr")
            if spec != "nstdb/em"
        ]
        row = [database(spec), header.stem, [f and list(read_annotations(f)) for f in files]]
        row += [sorted(diagnoses_of(spec)), verdict_on(spec, "ALARMS")]
        row += [verdict_on(spec, "REFERENCE-v3.csv")]
        if spec not in labels_only:
            recording = open_recording(spec)
            row += [recording.fs, recording.lead_names, hash(recording.read().tobytes())]
        seen.append(row)
    return Seen({**describe_sources(specs), "seen": seen})


class Counting(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.asked.append(self.path)

    def log_message(self, *_):
        pass


@pytest.fixture
def world(tmp_path, monkeypatch):
    """The manifest is made from `local`; then the machine has no data, and the mirror has all."""
    site, local, cache = (tmp_path / name for name in ("site", "local", "cache"))
    mirror.build(site, local)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("BEATSTREAM_CACHE", str(cache))
    monkeypatch.setenv("BEATSTREAM_DATA", str(local))
    monkeypatch.setattr("stream.io.downloads.sleep", lambda _: None)
    trainer = SimpleNamespace(train=note_everything)
    monkeypatch.setitem(sys.modules, f"stream.training.{module_name(DEFAULT)}", trainer)
    (tmp_path / "shipped-list.json").write_text(manifest_text(SETS))
    monkeypatch.setattr(manifest, "FILE", tmp_path / "shipped-list.json")
    manifest.load_manifest.cache_clear()
    expected = train("shipped")
    monkeypatch.delenv("BEATSTREAM_DATA")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Counting, directory=site)) as server:
        server.asked = []
        monkeypatch.setenv("BEATSTREAM_MIRROR", f"http://127.0.0.1:{server.server_port}")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield SimpleNamespace(
            site=site, local=local, cache=cache, asked=server.asked, expected=expected
        )
        server.shutdown()
    manifest.load_manifest.cache_clear()


def train(*arguments):
    assert main(["train", *arguments, "--out", "model.json"]) == 0
    return json.loads(Path("model.json").read_text())


def test_a_machine_with_no_data_trains_on_the_same_samples_and_labels(world, capsys):
    capsys.readouterr()
    notes = train("shipped")
    assert notes == world.expected and len(notes["seen"]) == 22
    assert notes["manifest"] == manifest.load_manifest().name
    assert "differs_from_manifest" not in notes
    said = capsys.readouterr().err
    assert said.startswith("fetching 24 records, about 35 MB")
    assert "challenge-2017: 4 of 4 records" in said
    assert said.count("no checksums") == 1 and "challenge-2017/1.0.0 lists no checksums" in said
    assert (world.cache / "training/ptb-xl/LABELS").read_text() == (
        "record,labels\n00510_lr,\n01999_lr,pvc sinus\n"
    )
    assert not [path for path in world.asked if path.endswith("I01.dat")]
    assert find_on_disk("nsrdb/17052") is None  # an hour must not pass for the whole record
    world.asked.clear()
    assert train("shipped") == notes and world.asked == []


@pytest.mark.parametrize(
    "file",
    ["challenge-2015/1.0.0/training/v113l.mat", "ptb-xl/1.0.3/records100/01000/01999_lr.dat"],
)
def test_a_damaged_download_stops_it_and_the_next_run_resumes(world, capsys, file):
    whole = (world.site / file).read_bytes()
    (world.site / file).write_bytes(whole[:-2] + b"??")
    Path("model.json").unlink()
    assert main(["train", "shipped", "--out", "model.json"]) == 2
    assert "arrived damaged" in capsys.readouterr().err and not Path("model.json").exists()
    (world.site / file).write_bytes(whole)
    world.asked.clear()
    assert train("shipped") == world.expected
    assert f"/{file}" in world.asked and not [path for path in world.asked if "nsrdb" in path]


def test_other_samples_or_labels_are_told_and_noted(world, capsys):
    folder = world.site / "challenge-2017/1.0.0"
    (folder / "REFERENCE-v3.csv").write_text("A00003,A\nA00004,A\nA01000,O\nA08527,~\n")
    signal = world.site / "svdb/1.0.0/800.dat"
    signal.write_bytes(signal.read_bytes()[:-2] + b"\1\0")
    mirror.list_sums(signal.parent, "SHA256SUMS.txt")
    assert train("shipped")["differs_from_manifest"] == ["svdb", "challenge-2017"]
    assert "svdb differs from the manifest" in capsys.readouterr().err


def test_whole_local_copies_are_cut_and_do_not_enlarge_it(world, tmp_path, monkeypatch):
    for release in world.site.glob("*/*"):
        shutil.copytree(release, tmp_path / "whole" / release.parent.name)
    for file in (tmp_path / "whole/svdb").glob("800.*"):
        shutil.copy(file, file.with_stem("801"))
    monkeypatch.setenv("BEATSTREAM_DATA", str(tmp_path / "whole"))
    assert train("shipped") == world.expected
    assert world.asked == []


def test_a_sets_name_finds_its_records(world):
    notes = train("challenge-2017")
    assert notes["seen"] == [row for row in world.expected["seen"] if row[0] == "challenge-2017"]
    assert [row[5] for row in notes["seen"]] == ["N", "A", "O", "~"] and "manifest" not in notes
    for name in ("ludb", "challenge-2015", "aftdb", "labels-only/nsr2db", "chapman", "ptb-xl"):
        expected = [row for row in world.expected["seen"] if row[0] == Path(name).name]
        assert expected and train(name)["seen"] == expected


def test_offline_or_with_another_method_it_says_what_to_do(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("BEATSTREAM_DATA", raising=False)
    arguments = ["train", "shipped", "--out", str(tmp_path / "m.json")]
    assert main(arguments) == 2
    assert "set BEATSTREAM_DATA" in capsys.readouterr().err
    assert main([*arguments, "--method", "rr-lda"]) == 2
    assert "give ds1" in capsys.readouterr().err


def test_the_manifest_follows_the_shipped_sets_and_holds_no_test_record():
    subsets = manifest.load_manifest().subsets
    names = ("mitdb" if name == "ds1" or "mitdb" in name else name for name in SHIPPED_SETS)
    assert [s.name for s in subsets] == [*(name for name, _ in itertools.groupby(names)), "nstdb"]
    records = {f"{s.name}/{record}" for s in subsets for record in s.records}
    assert records >= set(DS1) and records.isdisjoint(DS2)
    for subset in subsets:
        assert SOURCES[subset.name].items() <= vars(subset).items()


def test_the_recordings_match_the_manifest(data):
    if any(subset.missing() for subset in manifest.load_manifest().subsets):
        skip_or_fail("needs the shipped model's records: `beatstream train shipped` fetches them")
    assert differences(manifest.load_manifest(), lambda _: None) == []
