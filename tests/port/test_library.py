"""The library's calls, as a firmware makes them."""

import ctypes
import re
import subprocess
import tomllib
from ctypes import POINTER, c_bool, c_int8, c_int16, c_int32, c_uint32, c_void_p
from pathlib import Path

import numpy as np
import pytest

from firmware_sim.toolchain.emulation.boards import WARNINGS
from firmware_sim.toolchain.emulation.runs import write_library
from firmware_sim.toolchain.export.choices import Choices
from firmware_sim.toolchain.export.sources import PORT
from firmware_sim.toolchain.tools import run_tool
from stream import BeatStream
from stream.core.arithmetic.decision import CERTAIN
from stream.core.events import EPISODE_KINDS, EVENT_FINAL
from stream.host.rows import EPISODE_NAMES
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT
from tests.needs import need_tool
from tests.port.hostile import as_counts, gauntlet
from tests.port.twins import model_of

FS, GAIN = 250, 20_798
HEADER = (PORT / "beatstream.h").read_text()
POINTERS = 4 * ctypes.sizeof(c_void_p)  # with which a stream ends
STATUSES = re.findall(r"BS_(OK|BAD_\w+)", HEADER)


def c_struct(**fields):
    return type("Struct", (ctypes.Structure,), {"_fields_": list(fields.items())})


Event = c_struct(age=c_int32, rr=c_int32, confidence=c_int16, kind=c_int8, label=c_int8, _=c_int8)
Report = c_struct(start=c_uint32, end=c_uint32, beats=c_int32, kind=c_int8, ended=c_bool)
OnEvent = ctypes.CFUNCTYPE(None, c_void_p, POINTER(Event), c_uint32)
OnEpisode = ctypes.CFUNCTYPE(None, c_void_p, POINTER(Report))
Settings = c_struct(
    model=c_void_p,
    **dict.fromkeys(("lead_count", "rate", "gain", "adc_min", "adc_max"), c_int32),
    on_event=OnEvent,
    on_episode=OnEpisode,
    context=c_void_p,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The library as a shared object, with a second model linked in as porting.md says."""
    folder = tmp_path_factory.mktemp("library")
    sources = write_library(model_of(DEFAULT), folder)
    write_library(model_of(DEFAULT, eager=True), folder / "other")
    second = '#define BS_MODEL_NAME eager_model\n#include "other/generated/model.h"\n'
    (folder / "second.c").write_text(second)
    sources += ["second.c", Path(__file__).parent / "programs/calls.c"]
    flags = ["-Werror", "-I.", "-O2", "-flto", "-fPIC", "-shared", "-o", "libbeatstream.so"]
    run_tool([need_tool("cc"), *WARNINGS, *flags, *sources], folder)
    return folder


class Firmware:
    def __init__(self, folder):
        self.c = ctypes.CDLL(str(folder / "libbeatstream.so"))
        self.c.bs_ended.restype, self.c.bs_events.restype = c_bool, POINTER(Event)
        self.stream = (ctypes.c_int64 * (c_int32.in_dll(self.c, "stream_bytes").value // 8))()
        self.beats, self.episodes = [], []
        self._handlers = OnEvent(self._on_event), OnEpisode(self._on_episode)

    def model(self, name):
        return ctypes.addressof(c_int32.in_dll(self.c, name))

    def start(self, **changes):
        usual = self.model("bs_default_model"), 2, 1000 * FS, 1000 * GAIN, 0, 0
        settings = Settings(*usual, *self._handlers, 77)
        for name, value in changes.items():
            setattr(settings, name, value)
        return STATUSES[self.c.bs_start(self.stream, ctypes.byref(settings))]

    def push_block(self, counts):
        block = np.ascontiguousarray(counts, np.int32)
        self.c.bs_push_block(self.stream, c_void_p(block.ctypes.data), ctypes.c_size_t(len(block)))

    def finish(self):
        while not self.c.bs_ended(self.stream):
            self.c.bs_flush(self.stream)

    def _on_event(self, context, event, position):
        if event[0].kind <= EVENT_FINAL and context == 77:
            self.beats.append(as_beat(event[0], position))

    def _on_episode(self, context, report):
        told = report[0]
        end = told.end if told.ended else None
        self.episodes.append((EPISODE_NAMES[told.kind], told.start, end))


def as_beat(event, position):
    return position, "NSVFQ"[event.label], event.confidence / CERTAIN, event.kind == EVENT_FINAL


def ecg_counts(leads=2):
    return np.rint((synthetic_ecg(40, FS)[0][:, :leads] + 300) * GAIN).astype(np.int32)


@pytest.mark.parametrize("leads", [1, 2])
def test_blocks_and_leads_that_come_off_give_what_python_does(folder, leads):
    firmware, python, beats = Firmware(folder), BeatStream(FS, leads, GAIN), []
    assert firmware.start(lead_count=leads) == "OK"
    rhythms, rates = set(), set()
    for second, block in enumerate(np.split(ecg_counts(leads), 40)):
        off = [12 <= second < 20, 16 <= second < 24][:leads]
        for lead in range(leads):
            firmware.c.bs_set_lead_off(firmware.stream, lead, off[lead])
        firmware.push_block(block)
        beats += python.push(np.ma.MaskedArray(block, np.broadcast_to(off, block.shape)))
        qualities = [firmware.c.bs_quality(firmware.stream, lead) for lead in range(leads)]
        assert qualities == pytest.approx(100 * np.array(python.quality), abs=0.501)
        assert (*EPISODE_NAMES, None)[firmware.c.bs_rhythm(firmware.stream)] == python.rhythm
        rate = firmware.c.bs_heart_rate(firmware.stream)
        assert rate == pytest.approx(python.heart_rate or 0, abs=0.5)
        rhythms.add(python.rhythm), rates.add(rate)
    firmware.finish()
    assert firmware.beats == [beat[:4] for beat in beats + python.flush()] != []
    assert firmware.episodes == [episode[:3] for episode in python.episodes()] != []
    assert {None, "unusable"} <= rhythms and min(rates) == 0 and max(rates) > 50


def test_a_model_by_pointer_and_one_block_for_all(folder):
    counts = ecg_counts() + np.random.default_rng(0).integers(-GAIN, GAIN, (40 * FS, 2)) // 2
    found = {}
    for name, eager in (("bs_default_model", False), ("eager_model", True)):
        firmware = Firmware(folder)
        firmware.start(model=firmware.model(name))
        firmware.push_block(counts)
        python = BeatStream(FS, gain=GAIN, model=model_of(DEFAULT, eager))
        found[name] = firmware.beats
        assert firmware.beats == [beat[:4] for beat in python.push(counts)]
    assert found["bs_default_model"] != found["eager_model"]


@pytest.mark.parametrize("gain", [200, GAIN])
@pytest.mark.parametrize("leads", [1, 2])
def test_blocks_of_any_length_leave_what_single_frames_do(folder, leads, gain):
    counts = as_counts(gauntlet()[:, :leads], gain / 200, 0 if gain == 200 else 6_000_000)
    singly, in_blocks, at_once = firmwares = [Firmware(folder) for _ in range(3)]
    for firmware in firmwares:
        assert firmware.start(lead_count=leads, rate=360_000, gain=1000 * gain) == "OK"
    ends = np.random.default_rng(0).choice([0, 1, 2, 3, 4, 35, 36, 700], len(counts)).cumsum()
    for block in np.split(counts, ends[ends < len(counts)]):
        for frame in block.tolist():
            singly.c.bs_push_counts(singly.stream, frame[0], frame[-1])
        in_blocks.push_block(block)
        assert bytes(in_blocks.stream)[:-POINTERS] == bytes(singly.stream)[:-POINTERS]
    at_once.push_block(counts)
    assert at_once.beats == in_blocks.beats == singly.beats != []
    assert at_once.episodes == in_blocks.episodes == singly.episodes != []


def test_the_released_calls_give_what_python_does(folder):
    frames, firmware, beats = np.rint(200 * synthetic_ecg(20)[0]).astype(int), Firmware(folder), []
    c, stream = firmware.c, firmware.stream
    assert c.bs_init(stream, 2) == 0
    for taken in range(2 * len(frames)):
        flushing = taken >= len(frames)
        count = c.bs_flush(stream) if flushing else c.bs_push(stream, *frames[taken].tolist())
        events = [event for event in c.bs_events(stream)[:count] if event.kind <= EVENT_FINAL]
        beats += [as_beat(event, taken - event.age) for event in events]
    python = BeatStream(360)
    assert c.bs_ended(stream)
    assert beats == [beat[:4] for beat in python.push(frames) + python.flush()] != []


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"lead_count": 0}, "BAD_LEAD_COUNT"),
        ({"lead_count": 3}, "BAD_LEAD_COUNT"),
        ({"rate": 250}, "BAD_RATE"),
        ({"rate": 2_000_001}, "BAD_RATE"),
        ({"gain": 200}, "BAD_GAIN"),
        ({"gain": -(2**31)}, "BAD_GAIN"),
        ({"adc_min": 2**31 - 1, "adc_max": -(2**31)}, "BAD_LIMITS"),
        ({"adc_min": 5}, "BAD_LIMITS"),
        ({"model": None}, "BAD_MODEL"),
        ({"model": ctypes.addressof(NO_MODEL := c_int32(0))}, "BAD_MODEL"),
    ],
)
def test_bad_settings_are_refused_and_change_nothing(folder, changes, status):
    firmware = Firmware(folder)
    firmware.start()
    firmware.push_block(ecg_counts()[:999])
    before = bytes(firmware.stream)
    assert firmware.start(**changes) == status
    assert bytes(firmware.stream) == before


def link(folder, tmp_path, compiler, flags):
    source = tmp_path / "caller.c"
    main = "int main(void) { static bs_stream_t s; return bs_init(&s, 1); }"
    source.write_text(f'#include "beatstream.h"\n{main}\n')
    command = [need_tool(compiler), "-Wall", "-Wextra", "-pedantic", "-Werror", *flags, source]
    command += [f"-I{folder}", f"-L{folder}", "-lbeatstream", "-o", tmp_path / "caller"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("choices", [Choices(1), Choices(rhythms=False), Choices(1, False)])
def test_a_caller_with_other_choices_does_not_link(folder, tmp_path, choices):
    done = link(folder, tmp_path, "cc", choices.flags)
    assert done.returncode and "bs_init_" in done.stderr


@pytest.mark.parametrize("compiler", ["cc", "c++"])
def test_c_and_cpp_callers_link(folder, tmp_path, compiler):
    assert link(folder, tmp_path, compiler, []).stderr == ""


def test_the_header_agrees_with_python(folder):
    listed = re.findall(r"^    BS_EPISODE_(\w+)", HEADER, re.MULTILINE)
    assert listed == ["NONE", *(kind.upper() for kind in EPISODE_KINDS)]
    project = tomllib.loads((PORT.parents[1] / "pyproject.toml").read_text())["project"]
    version = c_int32.in_dll(Firmware(folder).c, "version").value
    assert ".".join(map(str, version.to_bytes(3))) == project["version"]


def test_the_header_lets_no_internal_name_out(folder):
    macros = run_tool([need_tool("cc"), "-E", "-dM", "beatstream.h"], folder)
    public = HEADER + (folder / "generated/choices.h").read_text()
    assert set(re.findall(r"#define (BS_\w+)", macros)) <= set(re.findall(r"BS_\w+", public))
