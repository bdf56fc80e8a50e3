"""The real page in Chromium, worked as a person would work it."""

import csv
import re

import numpy as np
import pytest

from stream.io.annotations import read_annotations, write_annotations
from stream.report.wording import elapsed
from tests.io.files import write_wfdb
from tests.review.conftest import FS, MISSED

CHOSEN = "#cards [aria-selected=true]"
MARKUP = "<img src=x onerror=alert(1)>"
_PIXELS = """(canvas, colour) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4) {
    const away = colour.reduce((sum, level, nth) => sum + Math.abs(data[at + nth] - level), 0);
    if (data[at + 3] > 150 && away < 40) columns.add((at / 4) % canvas.width);
  }
  return [...columns];
}"""
INK, V_INK = (0x1B, 0x24, 0x30), (0xB3, 0x26, 0x1E)


def inked(tab, canvas, colour=INK):
    """The columns of a canvas that hold a colour."""
    return sorted(tab.page.eval_on_selector(canvas, _PIXELS, colour))


def counts(tab):
    return {label: int(tab.text(f"#count-{label}").replace(",", "")) for label in "NSVFQ"}


def found(tab, target):
    listed = tab.page.locator(f"#find-{target} b")
    return int(listed.inner_text()) if listed.count() else 0


def at(sample):
    return elapsed(sample / FS, 2)


def choose_largest(tab, analysis, label):
    group = max((group for group in analysis.groups if group.label == label), key=len)
    cards = tab.page.eval_on_selector_all("#cards > *", "cards => cards.map((card) => card.id)")
    tab.press("Home " + "ArrowRight " * cards.index(f"group-{group.id}"))
    return group


def test_groups_are_drawn_ranked_relabelled_rejected_and_undone(tab, served, record):
    analysis, cards = served.analysis, tab.page.locator("#cards > *")
    assert counts(tab) == record.counts
    assert "Not a medical device" in tab.text("footer")
    ranked = [f"group-{group.id}" for group in analysis.groups]
    assert [card.get_attribute("id") for card in cards.all()] == ranked

    group = choose_largest(tab, analysis, "V")
    name = tab.page.get_attribute(CHOSEN, "aria-label")
    assert re.match(rf"Ventricular · {len(group)} beats · \d+% early", name)
    assert len(inked(tab, f"{CHOSEN} .overlay", V_INK)) > 100
    assert "Ventricular" in tab.text("#context-cursor")
    assert tab.press("Comma").text("#context-cursor")[:11] in map(at, group.samples)

    tab.press("f")
    assert tab.text("#status") == f"Saved: {len(group)} beats labelled F (fusion)"
    assert counts(tab) == record.counts | {"V": record.counts["V"] - len(group), "F": len(group)}
    assert tab.text("#changes") == f"{len(group)} beats relabelled"
    assert [card.get_attribute("id") for card in cards.all()] == ranked

    tab.press("x")
    assert counts(tab)["F"] == 0 and analysis.removed.tolist() == group.samples.tolist()
    tab.press("z")
    assert tab.page.get_attribute(CHOSEN, "id") == f"group-{group.id}"
    assert counts(tab.press("Control+z")) == record.counts
    assert tab.page.get_attribute("#undo", "aria-disabled") == "true"
    assert counts(tab.press("y y End v")) == record.counts  # the last card is of removed beats


def test_an_open_group_is_paged_selected_corrected_and_split(tab, served, record):
    analysis = served.analysis
    group = choose_largest(tab, analysis, "N")
    tiles = tab.press("Enter o o").page.locator("#tiles > *")
    assert "in the order of time" in tab.text("#beats-page")
    size = tiles.count()
    assert tiles.first.get_attribute("id") == f"beat-{group.samples[0]}"
    tab.press("PageDown Shift+ArrowRight Shift+ArrowRight ArrowRight ArrowRight Space")
    assert tab.text("#beats-page").startswith(f"4 selected · {size + 1} to ")
    assert tab.text("#context-cursor").startswith(at(group.samples[size + 4]))

    tab.press("q")
    assert (
        analysis.sample[analysis.label == "Q"].tolist()
        == group.samples[size:][[0, 1, 2, 4]].tolist()
    )
    assert [tile.inner_text()[0] for tile in tiles.all()[:6]] == [*"QQQNQN"]

    tab.press("Home Control+a g Escape")
    (split,) = (each for each in analysis.groups if each.kind == "split")
    assert split.samples.tolist() == group.samples[:size].tolist()
    assert tab.page.get_attribute(CHOSEN, "id") == f"group-{group.id}"
    tab.press("g")
    assert len(analysis.groups) == tab.page.locator("#cards > *").count()
    assert sum(each.kind == "split" for each in analysis.groups) == 2


def test_beats_are_found_relabelled_removed_and_added_from_the_keyboard(tab, served, record):
    analysis, samples, labels = served.analysis, record.samples, "".join(record.labels)
    assert tab.press("2 Shift+V").text("#cursor").startswith(f"{at(samples[11])} · Ventricular")
    assert tab.press("Shift+S j k").text("#cursor").startswith(at(samples[labels.index("S")]))

    tab.press("Home " + "ArrowRight " * MISSED + "Period " * 10 + "i")
    assert tab.text("#cursor").startswith(f"{at(samples[MISSED])} · Normal · corrected")
    assert abs(analysis.sample[MISSED] - samples[MISSED]) <= 2

    couplets = found(tab, "v-couplet")
    tab.page.click("#find-v-couplet")
    assert "V couplet" in tab.settle().text("#cursor")
    tab.press("n")
    assert found(tab, "v-couplet") == couplets - 1
    assert analysis.label[labels.index("VV")] == "N"

    tab.press("Home " + "ArrowRight " * 3 + "x ArrowRight x ArrowRight x")
    assert found(tab, "pause") == 1
    assert "Pause" in tab.press("Shift+P").text("#cursor")
    assert "Removed" in tab.press("ArrowRight").text("#cursor")
    tab.press("s")
    assert (found(tab, "pause"), analysis.sample[2], analysis.label[2]) == (0, samples[2], "S")
    assert tab.text("#changes") == "2 beats relabelled, 2 removed, 1 added"


def test_stretches_are_marked_and_episodes_follow(tab, served, record):
    analysis = served.analysis
    tab.press("2 a")
    assert "First select a stretch" in tab.text("#status") and not analysis.edits
    tab.press("Space PageDown PageDown a")
    (af,) = analysis.of_kind("afib")
    assert found(tab, "afib") == 1 and af.end - af.start > 30 * FS
    tab.press("Home Shift+End Shift+A")
    assert found(tab, "afib") == 0
    tab.press("Home ArrowRight " + "Shift+ArrowRight " * 4 + "u")
    assert analysis.spans_of("unusable")[0] == pytest.approx(record.samples[[0, 4]], abs=1)
    assert counts(tab)["N"] == record.counts["N"] - 5
    assert counts(tab.press("Home Shift+End Shift+U")) == record.counts


def test_the_pointer_alone_does_the_same(tab, served, record):
    page, samples = tab.page, record.samples
    page.click("#context-paper")
    assert tab.settle().page.get_attribute("#show-trace", "aria-current") == "page"
    whole = page.locator("#overview").bounding_box()
    page.mouse.click(whole["x"] + whole["width"] - 1, whole["y"] + 20)
    assert tab.settle().text("#cursor").startswith("00:06:3")
    page.mouse.click(whole["x"] + 1, whole["y"] + 20)
    tab.settle()
    paper = page.locator("#paper").bounding_box()

    def place(sample):  # 25 mm/s, at 4 pixels a millimetre
        return paper["x"] + 100 * sample / FS, paper["y"] + 60

    page.mouse.click(*place(samples[3] + 15))
    page.get_by_role("button", name="V Ventricular").click()
    tab.settle()
    assert served.analysis.label[:5].tolist() == [*"NNNVN"]
    assert round(100 * samples[3] / FS) in inked(tab, "#paper", V_INK)

    page.mouse.move(*place(samples[5] + 100))
    page.mouse.down()
    page.mouse.move(*place(samples[8] + 100), steps=3)
    page.mouse.up()
    page.get_by_role("button", name="Artefact").click()
    tab.settle()
    assert served.analysis.removed.tolist() == samples[6:9].tolist()

    frame = page.locator("#frame")
    before = frame.bounding_box()
    page.mouse.move(*place(samples[5]))
    page.mouse.wheel(0, 120)
    page.wait_for_selector(f"#frame:not([style*='left: {before['x'] - whole['x']:g}px'])")
    page.get_by_role("button", name="Zoom out").click()
    assert tab.settle() and frame.bounding_box()["width"] > 1.3 * before["width"]


def test_one_key_writes_results_that_say_what_changed(tab, served, record):
    tab.press("2 v ArrowRight x w")
    assert tab.text("#status") == f"Wrote ecg.csv, ecg.bst and ecg.html in {served.folder}"
    assert tab.text("#changes") == "1 beat relabelled, 1 removed · results written"
    for name in ("ecg.bst", "ecg.html"):
        assert b"1 beat relabelled, 1 removed" in (served.folder / name).read_bytes()
    with (served.folder / "ecg.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert [(int(row["sample"]), row["label"]) for row in rows[:2]] == [
        (record.samples[0], "V"),
        (record.samples[2], "N"),
    ]
    assert len(read_annotations(served.folder / "ecg.bst").beats().sample) == len(rows)
    assert "written" not in tab.press("z").text("#changes")


def test_the_measures_are_drawn_by_window_and_follow_an_edit(tab, served):
    def figure(name):
        return float(re.match(r"[\d.]+", tab.text(f"#figure-{name}"))[0])

    tab.press("3")
    measured = served.session.measuring.measures()
    assert figure("rmssd_ms") == pytest.approx(measured.whole["rmssd_ms"], abs=0.06)
    assert len(inked(tab, "#averaged")) > 200 and len(inked(tab, "#trends canvas")) > 100
    assert len(inked(tab, "#averaged", V_INK)) >= 4  # its boundaries
    tab.press("End")
    assert tab.text("#measures-title") == "00:05:00 to 00:06:40"
    assert figure("qt_ms") == pytest.approx(measured.windows[1]["qt_ms"], abs=0.6)
    assert tab.press("t").text("#cursor").startswith(("00:05:00", "00:04:59"))
    assert tab.press("Shift+End a 3").text("#figure-pr_ms") == "–"  # noqa: RUF001


def test_the_spectrum_of_a_sinus_rhythm_is_drawn(serve, new_tab, record, tmp_path):
    beat = record.signal[record.samples[2] - 120 : record.samples[2] + 160]
    peaks = np.cumsum(FS * (1 + 0.05 * np.sin(2 * np.pi * 0.25 * np.arange(300)))).astype(int)
    signal = np.zeros((peaks[-1] + FS, 2))
    signal[peaks[:, None] + np.arange(-120, 160)] = beat - beat[0]
    header = write_wfdb(tmp_path / "sinus", signal)
    write_annotations(header.with_suffix(".atr"), [(peak, "N") for peak in peaks])
    tab = new_tab().open(serve(header).gate.address).press("3")
    assert float(tab.text("#figure-hf_ms2").removesuffix("ms²")) == pytest.approx(1250, rel=0.2)
    assert len(inked(tab, "#spectrum")) > 100


def test_every_key_is_listed_and_the_focus_follows_the_view(tab):
    def focused():
        return tab.page.evaluate("document.activeElement.id")

    assert [tab.press(key) and focused() for key in ("Enter", "2", "3", "1")] == [
        "tiles",
        "paper",
        "measures",
        "cards",
    ]
    listed = tab.press("?").text("#help")
    assert all(words in listed for words in ("Next pause", "Label the group", "not AF", "Undo"))
    before = counts(tab)
    assert counts(tab.press("x Escape")) == before and focused() == "cards"
    tab.press("Shift+Tab Enter")  # a button that has the focus keeps its own keys
    assert tab.page.is_visible("#help") and tab.page.is_hidden("#tiles")


def test_names_from_files_stay_text_and_nothing_comes_from_outside(
    serve, new_tab, record, tmp_path
):
    header = write_wfdb(tmp_path / "a&lt;b", record.signal[: 10 * FS, :1], names=[MARKUP])
    served, tab, asked = serve(header, annotator=None), new_tab(color_scheme="dark"), []
    tab.page.on("request", lambda request: asked.append(request.url))
    tab.open(served.gate.address).press("Enter 2 3")
    assert tab.text("h1") == "a&lt;b" and MARKUP in tab.text("#description")
    assert tab.page.locator("img").count() == 0
    assert asked and all(address.startswith(served.gate.address) for address in asked)


def test_progress_shows_until_ready_and_a_recording_with_no_beats_opens(serve, new_tab, tmp_path):
    header = write_wfdb(tmp_path / "flat", np.zeros((5 * FS, 1)), names=["II"])
    with pytest.warns(match="."):
        served = serve(header, annotator=None, ready=False)
    served.session.tell("Finding beats", 0.4)
    served.session.warnings = ["it is flat"]
    tab = new_tab()
    tab.page.goto(served.gate.address)
    tab.page.wait_for_selector("progress[value='0.4']")
    assert tab.text("#stage") == "Finding beats"
    served.session.begin(served.analysis)
    assert tab.settle().page.is_visible("#no-groups") and "it is flat" in tab.text("#status")
    tab.press("v Enter g t 3 End 2 ArrowRight Shift+V")
    assert tab.text("#status") == "V beat: there are none."
    assert counts(tab.press("Home Shift+End Shift+U ArrowUp Period Period v"))["V"] == 1
    assert "Wrote" in tab.press("w").text("#status")
