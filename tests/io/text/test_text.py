import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import numpy as np
import pytest

from stream.errors import InputError, InputWarning
from stream.io.sources import open_recording
from stream.io.text import table_file
from tests.io.files import assert_same, counts, csv_text, ecg, load

SIGNAL = ecg(5)
PLAIN = csv_text(SIGNAL)
TIMED = csv_text(SIGNAL, "time,MLII,V1", "{t:.6f},{a:.3f},{b:.3f}")
MICROVOLTS = csv_text(SIGNAL * 1000, "II (µV),V1 (µV)", "{a:.0f},{b:.0f}")
BEFORE_MIDNIGHT = datetime(2024, 2, 1, 23, 59, 58)


def european(text):
    return text.replace(",", ";").replace(".", ",")


def stamped(write, signal=SIGNAL, heading="when,MLII,V1"):
    moments = (BEFORE_MIDNIGHT + timedelta(seconds=i / 360) for i in range(len(signal)))
    rows = (f"{write(at)},{a:.3f},{b:.3f}" for at, (a, b) in zip(moments, signal, strict=True))
    return "\n".join([heading, *rows])


def without_rows(text, lost):
    heading, *rows = text.splitlines()
    return "\n".join([heading, *np.delete(rows, lost)])


@pytest.fixture
def save(tmp_path):
    def write(text, encoding="utf-8"):
        path = tmp_path / "r.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return write


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(table_file, "_CHUNK_BYTES", 15_000)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp437"],
)
def test_encodings(save, encoding):
    recording, signal = load(save(MICROVOLTS, encoding), fs=360)
    assert recording.lead_names == ("II", "V1")
    assert_same(signal, SIGNAL)


UNTIMED_FORMS = {
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "blank rows": PLAIN.replace("\n", "\n\n") + ",\n,\n",
    "tabs": PLAIN.replace(",", "\t"),
    "aligned": csv_text(SIGNAL, "  II (mV)   V1 (mV)", "{a:9.3f} {b:9.3f}"),
    "padded": PLAIN.replace(",", " , "),
    "trailing delimiter": PLAIN.replace("\n", ",\n"),
    "european": european(PLAIN),
    "tabs and decimal commas": european(PLAIN).replace(";", "\t"),
    "quoted decimal commas": csv_text(SIGNAL, '"MLII","V1"', '"{a}";"{b}"').translate(
        {46: 44, 59: 44}
    ),
    "no heading": csv_text(SIGNAL, ""),
    "titles": "Holter export\nPatient,17\n\nsep=,\n" + PLAIN,
    "padded title": "ECG,\n,\n" + PLAIN,
    "unit row": csv_text(SIGNAL * 1000, "MLII,V1\nuV,uV"),
    "no units in the unit row": MICROVOLTS.replace("\n", "\n-,-\n", 1),
    "padded title, no heading": "Report,\n,\n" + csv_text(SIGNAL, ""),
    "full width": MICROVOLTS.translate({ord(c): ord(c) + 0xFEE0 for c in "()-0123456789"}),
    "unit suffix": csv_text(SIGNAL / 1000, "ecg1_V,ecg2 [V]", "{a:.6e},{b:.6e}"),
    "numpy comment": "# " + MICROVOLTS,
    "pandas": csv_text(SIGNAL, ",0,1", "{i},{a},{b}"),
    "pandas without index": csv_text(SIGNAL, "0,1"),
    "r": csv_text(SIGNAL, '"MLII" "V1"', '"{i}" {a} {b}'),
    "counts": csv_text(counts(SIGNAL), "'sample #','MLII','V1'", "{i},{a},{b}"),
    "bare counts": csv_text(counts(SIGNAL), "", "{a},{b}"),
    "other columns": csv_text(SIGNAL, "Pleth,V1,note,II,ABP (mmHg)", "{b},{b},ok,{a},{a}"),
    "typographic minus": PLAIN.replace("-", "\N{MINUS SIGN}"),
    "minus in brackets": re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
    "minus behind": european(re.sub(r"-([\d.]+)", r"\1-", PLAIN)),
    "counts beside decimals": csv_text(SIGNAL * [200, 1], "II,V1,temp", "{a:.0f},{b},36.5"),
    "a unit a column": csv_text(SIGNAL * [1000, 0.001], "# Units: uV, V\nII,V1", "{a},{b}"),
    "units by name": csv_text(SIGNAL * [1000, 1], "# II_units=uV\nII,V1"),
    "units spelt out": csv_text(SIGNAL * 1000, "II [micro volts],V1 (U V)"),
    "names that R made": csv_text(SIGNAL * 1000, "II..uV.,V1-uV"),
    "joined files": csv_text(SIGNAL[:900]) + csv_text(SIGNAL[900:]),
}


@pytest.mark.parametrize("form", UNTIMED_FORMS)
def test_forms_without_times_need_the_rate(save, form):
    path = save(UNTIMED_FORMS[form])
    assert_same(load(path, fs=360)[1], SIGNAL)
    with pytest.raises(InputError, match="--fs"):
        open_recording(path)


TIMED_FORMS = {
    "seconds": TIMED,
    "european": european(TIMED),
    "no heading": TIMED.partition("\n")[2],
    "no heading, rounded": csv_text(SIGNAL, "", "{t:.3f}\t{a}\t{b}"),
    "whole ms": csv_text(SIGNAL, "Time (ms),II,V1", "{ms:.0f},{a},{b}"),
    "ms not stated": csv_text(SIGNAL, "Zeit,II,V1", "{ms:.2f},{a},{b}"),
    "thousands": european(csv_text(SIGNAL, "t,II,V1", "{ms:_.1f},{a},{b}")).replace("_", "."),
    "hundredths": csv_text(SIGNAL, "t,II,V1", "{t:.2f},{a},{b}"),
    "last column": csv_text(SIGNAL, "n,II,V1,time_s", "{i},{a},{b},{t}"),
    "epoch ns": stamped(lambda at: f"{at.timestamp() * 1e9:.0f}", heading="timestamp,II,V1"),
    "iso": stamped(lambda at: at.isoformat(timespec="milliseconds") + "+01:00"),
    "iso with a space": stamped(str),
    "clock": stamped(lambda at: f"{at:%H:%M:%S.%f}"[:-3]),
    "clock in whole seconds": stamped(lambda at: f"{at:%H:%M:%S}"),
    "local date": stamped(lambda at: f"{at:%m/%d/%Y %I:%M:%S.%f %p}"),
    "month name": stamped(lambda at: f"{at:%d %b %Y %H:%M:%S.%f}"),
    "date column": stamped(lambda at: f"{at:%d.%m.%Y,%H:%M:%S.%f}", heading="d,t,II,V1"),
    "minutes and tenths": stamped(lambda at: f"{at:%M:%S.%f}"[:-5]),
    "physionet": stamped(
        lambda at: f"'[{at:%H:%M:%S.%f %d/%m/%Y}]'",
        heading="'Time and date','MLII','V1'\n'hh:mm:ss.mmm dd/mm/yyyy','mV','mV'",
    ),
    "rate in a title": "Sample Rate,360 hertz\nUnit,µV\n\n" + csv_text(SIGNAL * 1000, ""),
    "blank rows": TIMED.replace("\n0.5", "\n,,\n0.5"),
}


@pytest.mark.parametrize("form", TIMED_FORMS)
def test_forms_that_give_their_rate(save, form):
    recording, signal = load(save(TIMED_FORMS[form]))
    assert recording.fs == 360
    assert_same(signal, SIGNAL)


@pytest.mark.parametrize("fs", [50, 64, 100, 128, 130.5, 257, 800, 1000, 2000, 4000])
def test_rates_from_whole_milliseconds(save, fs):
    signal = ecg(8, fs)
    recording, read = load(save(csv_text(signal, "t [ms],II,V1", "{ms:.0f},{a},{b}", fs)))
    assert recording.fs == fs
    assert_same(read, signal)


def test_jitter_is_not_taken_for_gaps(save):
    jitter = iter(np.random.default_rng(0).uniform(-0.0012, 0.0012, len(SIGNAL)))
    text = stamped(lambda at: at + timedelta(seconds=next(jitter)))
    recording, signal = load(save(text))
    assert recording.fs == 360
    assert abs(recording.start - BEFORE_MIDNIGHT) < timedelta(seconds=0.002)
    assert_same(signal, SIGNAL)


@pytest.mark.parametrize(("heading", "mark"), [("ECG", "."), ("", "."), ("ECG", ","), ("", ",")])
def test_a_single_column(save, heading, mark):
    path = save(csv_text(SIGNAL, heading, "{a:.3f}").replace(".", mark))
    assert_same(load(path, fs=360)[1], SIGNAL[:, :1])


@pytest.mark.parametrize("empty", ["", "NaN", "NA", "#N/A", "#DIV/0!", "null", '""', "inf"])
def test_missing_cells_are_gaps(save, empty):
    expected = SIGNAL.copy()
    expected[:3] = expected[700:1000] = expected[20, 0] = expected[30, 1] = np.nan
    assert_same(load(save(csv_text(expected).replace("nan", empty)), fs=360)[1], expected)


@pytest.mark.parametrize("form", ["seconds", "whole ms", "iso", "clock", "no heading"])
@pytest.mark.parametrize("lost", [[100], [*range(600, 1300), 1500], "one in twenty"])
def test_jumps_in_time_are_gaps(save, small_chunks, form, lost):
    if lost == "one in twenty":
        lost = 1 + np.flatnonzero(np.random.default_rng(0).random(len(SIGNAL) - 3) < 0.05)
    expected = SIGNAL.copy()
    expected[np.array(lost) + (form == "no heading")] = np.nan
    recording, signal = load(save(without_rows(TIMED_FORMS[form], lost)))
    assert recording.fs == 360
    assert_same(signal, expected)


@pytest.mark.parametrize("row", ["{a},{b}", "{t:.5f},{a},{b}"])
def test_a_long_gap_at_the_start(save, row):
    expected = SIGNAL.copy()
    expected[:1200] = np.nan
    text = csv_text(expected, "t,II,V1" if "t" in row else "II,V1", row).replace("nan", "")
    assert_same(load(save(text), fs=360)[1], expected)


def test_jumps_in_sample_numbers_are_gaps(save):
    signal = load(save(without_rows(UNTIMED_FORMS["counts"], [7, 8])), fs=360)[1]
    assert np.flatnonzero(np.isnan(signal[:, 0])).tolist() == [7, 8]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_long_file_reads_anywhere_before_its_length_is_known(save, small_chunks, encoding):
    recording = open_recording(save(TIMED.replace("\n", "\r\n"), encoding))
    assert recording.length is None
    assert_same(recording.read(1500, 1600), SIGNAL[1500:1600])
    assert_same(recording.read(10), SIGNAL[10:])
    assert recording.length == len(SIGNAL)


@pytest.mark.parametrize("row", [0, 100])
def test_a_damaged_line_is_a_gap_and_a_footer_is_not(save, row):
    lines = PLAIN.splitlines()
    lines[row + 1] = "0.1x5,0.2"
    expected = SIGNAL.copy()
    expected[row] = np.nan
    with pytest.warns(InputWarning, match=f"line {row + 2}, '0.1x5,0.2'"):
        recording, signal = load(save("\n".join([*lines, "End of export,"])), fs=360)
    assert_same(signal, expected)
    assert recording.torn_lines == 2


def test_a_last_row_cut_short_is_dropped(save):
    with pytest.warns(InputWarning, match="cut short"):
        assert_same(load(save(TIMED + "5"))[1], SIGNAL)


REFUSED = {
    "no samples": "\n\n",
    "no column of numbers": "time,ecg1\n",
    "both decimal marks and separators": PLAIN.replace(".", ","),
    "line 1,802 the time goes backwards": TIMED + TIMED.partition("\n")[2],
    "jumps by over 7 days": TIMED + "9999999,0,0\n",
    "outside 50 to 20000 Hz; resample": csv_text(SIGNAL, "t,II,V1", "{t:.3f},{a},{b}", fs=25),
    "characters in a line is over the limit": "1," * 40_000,
    r"columns \(save one row a sample\) is over the limit": "0.5," * 2000,
    "not like the rows before": TIMED + "a;b\n" * 200,
    "column 'ECG' holds '0x": "t,ECG\n" + "".join(f"{i / 360},{i:#x}\n" for i in range(99)),
    "neither text": "PK\3\4" + "\0\1" * 50,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_named(save, message):
    with pytest.raises(InputError, match=message):
        load(save(REFUSED[message]))


def test_a_change_of_rate_is_refused(save, small_chunks):
    slower = "".join(f"{5 + i / 300:.6f},0.1,0.1\n" for i in range(4000))
    with pytest.raises(InputError, match="rate has changed"):
        load(save(TIMED + slower))


def test_the_limit_on_jumps_is_on_each_one(save):
    rows = (f"{i / 360 + i // 600 * 4 * 86_400:.4f},{a}" for i, a in enumerate(SIGNAL[:, 0]))
    recording = open_recording(save("\n".join(["time,ecg", *rows])))
    assert (recording.fs, recording.length) == (360, 8 * 86_400 * 360 + 1800)
    last = recording.read(recording.length - 601)[:, 0]
    assert_same(last, [np.nan, *SIGNAL[1200:, 0]])


@pytest.mark.parametrize("every", [130, 5, 1.2])
@pytest.mark.parametrize("heading", ["time,II,V1,hr,rr,marker", ""])
def test_rows_may_carry_optional_last_cells(save, heading, every):
    rows = TIMED.splitlines()[1:]
    for index in np.arange(3, len(rows), every).astype(int):
        rows[index] += [",70,850", ",70", ",70,850,stood up"][index % 7 % 3]
    recording, signal = load(save("\n".join([heading, *rows])))
    assert recording.fs == 360
    assert_same(signal, SIGNAL)


def test_the_last_optional_column_may_be_a_list(save):
    rows = TIMED.splitlines()[1:]
    for index in range(3, len(rows), 100):
        rows[index] += ",70" + ",850" * (index // 100 % 4)
    assert_same(load(save("\n".join(["time,II,V1,hr,rr", *rows])))[1], SIGNAL)


def test_an_optional_cell_after_a_single_column_is_no_fraction(save):
    rows = [f"{a}" + ",72" * (i % 100 == 50) for i, a in enumerate(counts(SIGNAL[:, 0]))]
    assert_same(load(save("\n".join(["ecg,hr", *rows])), fs=360)[1], SIGNAL[:, :1])


def test_lines_that_ran_together_are_no_optional_cells(save):
    rows = [f"{a + 500},{b + 500}\n" for a, b in counts(SIGNAL)]
    for index in range(100, 900, 100):
        rows[index] = rows[index].strip()
    with pytest.warns(InputWarning, match="cannot read"):
        assert load(save("".join(rows)), fs=360)[0].torn_lines == 8


SCANNED = (
    UNTIMED_FORMS
    | TIMED_FORMS
    | {
        "empty cells": PLAIN.replace(",0.050", ","),
        "optional cells": TIMED.replace("V1", "V1,hr").replace("0.050\n", "0.050,70\n"),
        "a comment": PLAIN[:20_000] + PLAIN[20_000:].replace("\n", "\n// 1,2\n", 1),
    }
)


def test_the_compiled_scanner_reads_as_the_parser_does(save, small_chunks, monkeypatch):
    taken, scan = set(), table_file.scan

    def noting(*arguments):
        values = scan(*arguments)
        taken.update([name] * (values is not None))
        return values

    monkeypatch.setattr(table_file, "scan", noting)
    for name, text in SCANNED.items():
        signals = []
        for least in (1 << 30, 0):
            monkeypatch.setattr(table_file, "_LEAST_BYTES_TO_COMPILE", least)
            signals.append(open_recording(save(text), fs=360).read())
        np.testing.assert_array_equal(*signals, err_msg=name)
    assert taken >= {"aligned", "crlf", "unit suffix", "epoch ns", "iso", "clock", "european"}
    assert taken >= {"empty cells", "optional cells", "other columns", "local date"}


def test_threads_may_read_one_long_file(save, small_chunks):
    recording, starts = open_recording(save(TIMED, "utf-16")), range(1700, 0, -100)
    with ThreadPoolExecutor(4) as pool:
        stretches = list(pool.map(lambda start: recording.read(start, start + 100), starts))
    assert_same(np.concatenate(stretches[::-1]), SIGNAL[100:])
