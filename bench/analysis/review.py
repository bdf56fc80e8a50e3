"""How soon `beatstream review` is ready on a day and on a week, and how soon it answers a key.

    python -m bench.analysis.review [DAYS ...]

The day is that of `report.py`, and the week is that day seven times. With DAYS, it only prints.
"""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from playwright.sync_api import Browser

from bench.analysis.browser import Tab, chromium, review_command
from bench.analysis.report import write_day
from bench.publish import fill, hardware, save, table
from stream import analyse

ROUNDS = 5
LARGEST = None
"""Stands for a click on the largest group."""

# What is timed, the keys that lead up to it, and its key. A round ends as it began.
ACTIONS = [
    ("Show the groups", "2", "1"),
    ("Label the largest group", LARGEST, "s"),
    ("Undo that", "", "z"),
    ("Remove the largest group", "", "x"),
    ("Split the largest group", "z", "g"),
    ("Open the largest group", "z", "Enter"),
    ("Turn its page", "", "PageDown"),
    ("Label a page of beats", "Control+a", "q"),
    ("Show a beat in the trace", "z", "t"),
    ("Turn the trace's page", "", "PageDown"),
    ("Jump to the next pause", "", "Shift+P"),
    ("Label a beat", "Shift+V", "f"),
    ("Remove a beat", "z", "x"),
    ("Add a beat", "Period", "v"),
    ("Mark a stretch as AF", "z z Shift+ArrowDown", "a"),
    ("Turn the page, zoomed right out", "z - - -", "PageDown"),
    ("Measure again, straight after those edits", "+ + +", "3"),
    ("Show the measures, once up to date", "2", "3"),
    ("Choose their next window", "", "ArrowRight"),
]

# From the key's own time stamp to the end of the first frame after the page's work.
_STOPWATCH = """() => addEventListener("keydown", ({ timeStamp }) => {
  window.lap = new Promise((stop) => {
    const watcher = new MutationObserver(look);
    watcher.observe(document.body, { attributeFilter: ["data-busy"] });
    function look() {
      if (document.body.dataset.busy === "true") return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => stop(performance.now() - timeStamp)));
    }
    look();
  });
})"""
_LARGEST_CARD = """cards => cards.map((card) => [parseInt(card.querySelector(".size").textContent
  .replaceAll(",", "")), card.id]).sort((a, b) => b[0] - a[0])[0][1]"""


def repeat(day: Path, days: int) -> Path:
    header = day.with_name(f"days{days}.hea")
    with header.with_suffix(".dat").open("wb") as signal:
        for _ in range(days):
            with day.with_suffix(".dat").open("rb") as once:
                shutil.copyfileobj(once, signal)
    _, leads, fs, length, *_ = day.read_text().split()
    lines = f"{header.stem}.dat 16 200/mV\n" * int(leads)
    header.write_text(f"{header.stem} {leads} {fs} {days * int(length)}\n{lines}")
    return header


def time_key(tab: Tab, key: str) -> float:
    """In milliseconds."""
    tab.page.keyboard.press(key)
    return float(tab.page.evaluate("window.lap"))


def time_actions(tab: Tab, rounds: int) -> dict[str, dict[str, list[int]]]:
    """By the clock, and the processor time of the server and the browser together."""
    laps: dict[str, dict[str, list[int]]] = {name: {"clock": [], "cpu": []} for name, *_ in ACTIONS}
    processes = [each for each in psutil.Process().children(True) if each.name() != "node"]

    def spent() -> float:
        return sum(sum(each.cpu_times()[:2]) for each in processes if each.is_running())

    for _ in range(rounds):
        for name, before, key in ACTIONS:
            if before is LARGEST:
                tab.page.click(f"#{tab.page.eval_on_selector_all('#cards > *', _LARGEST_CARD)} p")
            tab.press(before or "")
            so_far = spent()
            laps[name]["clock"].append(round(time_key(tab, key)))
            laps[name]["cpu"].append(round(1000 * (spent() - so_far)))
    if tab.text("#changes") != "No corrections" or tab.faults:
        raise RuntimeError(f"a round went astray: {tab.text('footer')} {tab.faults}")
    return laps


def run(browser: Browser, header: Path, rounds: int) -> dict[str, Any]:
    tab, began = Tab(browser), time.perf_counter()
    arguments = (header, "--out", header.parent / "results", "--no-browser")
    with review_command(*arguments, stderr=subprocess.DEVNULL) as (process, address):
        tab.page.goto(address)
        tab.page.wait_for_selector("#progress[value]", state="attached")
        results: dict[str, Any] = {"progress_s": time.perf_counter() - began}
        tab.settle().page.evaluate(_STOPWATCH)
        results["ready_s"] = time.perf_counter() - began
        results["ready_cpu_s"] = sum(psutil.Process(process.pid).cpu_times()[:2])
        results["beats"] = sum(int(tab.text(f"#count-{c}").replace(",", "")) for c in "NSVFQ")
        results["first_measures_s"] = time_key(tab, "3") / 1000
        results["actions_ms"] = time_actions(tab, rounds)
        results["write_s"] = time_key(tab, "w") / 1000
        process.terminate()
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
    tab.page.close()
    return results | {"peak_mb": peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)}


def tables(results: dict[int, dict[str, Any]]) -> str:
    names = [f"{days} day{'s' * (days > 1)}" for days in results]
    figures = [
        ("Beats", "beats", ",.0f"),
        ("Progress shows, s", "progress_s", ".1f"),
        ("Groups drawn, s", "ready_s", ".1f"),
        ("The server's processor time until then, s", "ready_cpu_s", ".1f"),
        ("Measures, if asked for at once, s", "first_measures_s", ".1f"),
        ("Results and report written, s", "write_s", ".1f"),
        ("The server's peak memory over all of this, MB", "peak_mb", ",.0f"),
    ]
    whole = [
        [name, *(format(r[key], spec) for r in results.values())] for name, key, spec in figures
    ]
    keys, (first, *others) = [], (each["actions_ms"] for each in results.values())
    for name, *_ in ACTIONS:
        clock, cpu = first[name].values()
        longer = (median(each[name]["clock"]) for each in others)
        keys.append([name, median(clock), max(clock), median(cpu), *longer])
    heading = ["From key to picture, ms", f"{names[0]}, median", "slowest", "processor time"]
    return f"{table(['Two leads at 360 Hz', *names], whole)}\n\n{table(heading + names[1:], keys)}"


def main(lengths: tuple[int, ...] = ()) -> None:
    analyse("mitdb/208").episodes  # noqa: B018  (compiles, if nothing has yet)
    with TemporaryDirectory() as folder, chromium() as browser:
        day = write_day(Path(folder))
        results = {
            days: run(browser, repeat(day, days), ROUNDS if days == 1 else 1)
            for days in lengths or (1, 7)
        }
    if lengths:
        print(tables(results))
        return
    save("review", {"hardware": hardware(), "days": results})
    source = f"`python -m bench.analysis.review` on {hardware()}, shared with Chromium."
    fill("review", "review", f"{tables(results)}\n\n{source}")


if __name__ == "__main__":
    main(tuple(map(int, sys.argv[1:])))
