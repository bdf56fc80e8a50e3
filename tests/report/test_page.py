"""`beatstream report`, and its page as headless Chromium reads and prints it."""

import os
import re
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest

from stream import analyse
from stream.cli.app import main
from stream.episodes import EndedEpisode
from stream.io.annotations import write_annotations
from stream.io.synthetic import synthetic_ecg
from stream.report.page import render_page
from tests.io.files import write_wfdb
from tests.needs import need_tool

MARKUP = "<script>document.title='x'</script><img src=x>"
OFFLINE = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Elements(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.all, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.all.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def report(header):
    page = header.with_suffix(".html")
    assert main(["report", str(header), "--out", str(page)]) == 0
    return page


def chromium(page, *arguments):
    root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    profile = f"--user-data-dir={page.parent / 'profile'}"
    command = [need_tool("chromium"), *OFFLINE, *root, profile, *arguments, page.as_uri()]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=120).stdout


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    signal, samples, labels = synthetic_ecg(120)
    header = write_wfdb(folder / "a&b", signal, names=("II", "V1<b>"))
    header.write_text(header.read_text() + f"# {MARKUP}\n")
    labels[30] = "F"
    write_annotations(folder / "a&b.atr", zip(samples, labels, strict=True))
    return report(header)


def test_in_a_browser_the_page_is_whole_self_contained_and_header_text_is_text(page):
    elements = Elements(chromium(page, "--dump-dom"))
    sections = [attributes["id"] for tag, attributes in elements.all if tag == "section"]
    assert " ".join(sections) == (
        "summary trend intervals measures hourly templates strips doubts reference"
    )
    assert "script" not in [tag for tag, _ in elements.all]
    addresses = [each[name] for _, each in elements.all for name in ("src", "href") if name in each]
    assert [address[:5] for address in addresses] == ["data:"] * 3
    for part in (
        MARKUP,
        "V1<b>",
        "Holter report: a&b",
        "V couplet, 2 beats",
        "Reference F, labelled N",
    ):
        assert part in elements.text


def test_it_prints_on_a_few_pages_with_its_plots(page):
    pdf = page.with_suffix(".pdf")
    chromium(page, f"--print-to-pdf={pdf}")
    content = pdf.read_bytes()
    assert 4 <= len(re.findall(rb"/Type /Page\b", content)) <= 12
    assert b"/Subtype /Image" in content  # the scatter inside a plot, so that plot was loaded


def test_each_beat_on_a_strip_is_told_by_its_letter(page):
    letters = re.findall(r'<text class="beat (\w)"[^>]*>(\w)<', page.read_text(encoding="utf-8"))
    assert set(letters) >= {("N", "N"), ("S", "S"), ("V", "V")}
    assert all(label == letter for label, letter in letters)


def test_fibrillation_has_its_sections_and_a_time_of_day_needs_no_date(tmp_path):
    header = write_wfdb(tmp_path / "r", synthetic_ecg(100)[0])
    first, rest = header.read_text().split("\n", 1)
    header.write_text(f"{first} 23:59:30\n{rest}")
    analysis = analyse(header)
    analysis.episodes[:] = [EndedEpisode("afib", 3600, 18000), EndedEpisode("vf", 28800, 36000)]
    text = " ".join(Elements(render_page(analysis)).text.split())
    for part in (
        "1 min 40 s from 23:59:30;",
        "50.00% AF burden",
        "for 20.0 s, first at 00:00:50",
        "Atrial fibrillation, 40.0 s: end",
        "Ventricular fibrillation or flutter, 20.0 s: onset",
    ):
        assert part in text


def test_the_page_says_what_gave_its_labels_and_what_a_person_changed(page, tmp_path):
    def text(*flags):
        out = tmp_path / "page.html"
        assert main(["report", str(page.with_suffix(".hea")), "--out", str(out), *flags]) == 0
        return " ".join(Elements(out.read_text(encoding="utf-8")).text.split())

    assert "; with hindsight" in page.read_text(encoding="utf-8")
    analysis = analyse(page.with_suffix(".hea"), hindsight=False)
    analysis.relabel(analysis.sample[3:5], "F")
    analysis.save_edits(edits := tmp_path / "edits.json")
    edited = text("--no-hindsight", "--edits", str(edits))
    assert all(part in edited for part in ("no hindsight", "2 beats relabelled", "by a person"))
    assert "unreviewed" not in edited
    annotated = text("--annotator", "atr")
    assert "the labels of a&b.atr" in annotated
    assert "hindsight" not in annotated
    assert (
        main(["report", str(page.with_suffix("")), "--edits", str(edits), "--out", str(edits)]) == 2
    )


def half_missing():
    signal = synthetic_ecg(40)[0]
    signal[:, 1] = np.nan
    signal[5000:9000] = np.nan
    return signal


@pytest.mark.parametrize(
    "signal",
    [
        np.zeros((3600, 2)),
        np.full((3600, 2), np.nan),
        np.zeros((1, 2)),
        synthetic_ecg(2)[0],
        half_missing(),
    ],
    ids=["flat", "missing", "one sample", "two beats", "half missing"],
)
def test_little_or_no_ecg_still_gives_a_page(signal, tmp_path):
    html = report(write_wfdb(tmp_path / "odd", signal)).read_text(encoding="utf-8")
    assert 'class="strip"' in html
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r'"data:[^"]*"', "", html))
    assert 'id="reference"' not in html


@pytest.mark.filterwarnings("ignore::stream.InputWarning")
def test_a_page_of_no_usable_signal_gives_no_af_burden_and_no_empty_plots_of_beats(tmp_path):
    html = report(write_wfdb(tmp_path / "flat", np.zeros((7200, 2)))).read_text(encoding="utf-8")
    assert "<b>\N{EN DASH}<small>%</small></b> AF burden" in html
    assert 'id="intervals"' not in html


@pytest.mark.parametrize("suffix", [".hea", ".dat", ".atr"])
def test_an_input_is_never_overwritten(page, suffix, capsys):
    target = page.with_suffix(suffix)
    before = target.read_bytes()
    assert main(["report", str(page.with_suffix("")), "--out", str(target)]) == 2
    assert "overwritten" in capsys.readouterr().err
    assert target.read_bytes() == before
