"""`beatstream measure`: variability, PR, QRS and QT, by window and for the whole."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from stream.batch.naming import name_records
from stream.batch.outcome import Outcome
from stream.batch.settings import Settings
from stream.cli.common import options
from stream.cli.common.analysing import Annotator, Edits, NoHindsight, progress_bar
from stream.cli.common.cohort import end_with_failures, run_with_progress
from stream.cli.common.messages import printable, say
from stream.errors import InputError
from stream.io.results.atomic import refuse_overwrite
from stream.io.sources import find_on_disk
from stream.io.warning import warn

if TYPE_CHECKING:
    from stream.analysis.measures import BeatSeries, Measures, Row

__all__ = ["command"]

_COHORT_TABLE = "measures.csv"
_SUMMARY = {
    "heart_rate": "rate {:.0f}/min",
    "sdnn_ms": "SDNN {:.1f} ms",
    "rmssd_ms": "RMSSD {:.1f} ms",
    "lf_hf": "LF/HF {:.2f}",
    "pr_ms": "PR {:.0f} ms",
    "qrs_ms": "QRS {:.0f} ms",
    "qt_ms": "QT {:.0f} ms",
    "qtc_ms": "QTc {:.0f} ms",
}


def command(
    records: options.Records,
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="Folder for NAME.measures.csv.")
    ],
    window: Annotated[
        float, typer.Option("--window", metavar="SECONDS", help="Length of a row, from time 0.")
    ] = 300,
    jobs: options.Jobs = 1,
    as_json: options.Json = False,
    no_hindsight: NoHindsight = False,
    edits: Edits = None,
    annotator: Annotator = None,
    method: options.Method = None,
    model: options.ModelFile = None,
    reject_cost: options.RejectCost = None,
    fs: options.Fs = None,
    leads: options.Leads = None,
    units: options.Units = None,
    gain: options.Gain = None,
    raw: options.Raw = None,
) -> None:
    """Measure heart-rate variability, PR, QRS and QT, of ECGs or lists of RR intervals."""
    from stream.analysis.measures.measurer import check_window
    from stream.analysis.measures.table import write_table

    check_window(window)
    named = name_records(records)
    is_cohort = set(named.values()) != {records[0]}
    sources = list(filter(None, map(find_on_disk, named.values())))
    if is_cohort:
        refuse_overwrite(out / _COHORT_TABLE, sources)
    if edits and not edits.exists():
        raise InputError(f"{edits}: no such edits file; check the path")
    if edits and len(named) > 1 and not edits.is_dir():
        raise InputError("an edits file is of one recording; give --edits the folder of them all")
    settings = Settings(
        method=method,
        model=model and model.absolute(),
        reject_cost=reject_cost,
        fs=fs,
        leads=leads,
        units=units,
        gain=gain,
        raw=raw,
    )
    if method or model or reject_cost is not None or (jobs > 1 and not annotator):
        settings = settings.prepared()
    tables = [source.absolute() for source in sources if source.name.endswith(_COHORT_TABLE)]
    job = _Job(
        settings,
        window,
        not no_hindsight,
        edits and edits.absolute(),
        annotator,
        tables,
        len(named) == 1,
    )
    ended = run_with_progress(named, out, job, jobs)
    measured = [(outcome, result) for outcome, result in ended if result]
    if is_cohort and measured:
        wholes = ((outcome.name, result.whole) for outcome, result in measured)
        write_table(out / _COHORT_TABLE, "record", wholes)
        say(f"wrote {out / _COHORT_TABLE}")
    if as_json:
        by_name = {outcome.name: _as_json(outcome, result) for outcome, result in ended}
        print(json.dumps({"version": 1, "window_s": window, "records": by_name}, default=str))
    else:
        for outcome, result in measured:
            print(printable(_summary(outcome, result.whole)))
    end_with_failures([outcome.error for outcome, _ in ended if outcome.error], len(ended))


class _Result(NamedTuple):
    whole: "Row"
    windows: list["Row"]
    hindsight: bool
    edits: int


@dataclass(frozen=True)
class _Job:
    settings: Settings
    window: float
    hindsight: bool
    edits: Path | None
    annotator: str | None
    tables: list[Path]
    """Inputs that are named as our tables are."""
    alone: bool

    def __call__(self, outcome: Outcome, out: Path) -> _Result:
        from stream.analysis.edits_file import SUFFIX
        from stream.analysis.measures import Measurer
        from stream.analysis.measures.table import write_table

        table, edits = out / f"{outcome.name}.measures.csv", self.edits
        refuse_overwrite(table, self.tables)
        if edits and edits.is_dir():
            edits = next(filter(Path.is_file, [edits / f"{outcome.name}{SUFFIX}"]), None)
        elif not edits and (unused := out / f"{outcome.name}{SUFFIX}").is_file():
            warn(f"{unused} is not applied; give it with --edits")
        beats = self._without_signal(outcome)
        if beats and edits:
            raise InputError("edits need the signal, which it lacks; leave out --edits")
        if beats:
            measures, hindsight, edited = Measurer().measure(beats, self.window), False, 0
        else:
            measures, hindsight, edited = self._from_signal(outcome, edits, table)
        rows = [*(("window", row) for row in measures.windows), ("whole", measures.whole)]
        write_table(table, "scope", rows)
        outcome.files = [table]
        return _Result(measures.whole, measures.windows, hindsight, edited)

    def _from_signal(
        self, outcome: Outcome, edits: Path | None, table: Path
    ) -> tuple["Measures", bool, int]:
        from stream.analysis.making import analyse

        settings = self.settings
        with settings.open(outcome.record) as recording, progress_bar(self.alone) as tell:
            analysis = analyse(
                recording,
                hindsight=self.hindsight,
                edits=edits,
                annotator=self.annotator,
                progress=lambda stage, share: tell(stage, 0.6 * share),
                method=settings.method,
                model=settings.model,
                reject_cost=settings.reject_cost,
            )
            refuse_overwrite(table, [*analysis.inputs, *filter(None, [edits])])
            measures = analysis.measures(
                self.window, advance=lambda share: tell("Measuring", 0.6 + 0.4 * share)
            )
        source = analysis.source
        if not self.annotator:
            source += " with hindsight" if analysis.hindsight else " as streamed"
        changes = analysis.changes.describe()
        outcome.description = "; ".join(filter(None, (recording.describe(), source, changes)))
        return measures, analysis.hindsight, len(analysis.edits)

    def _without_signal(self, outcome: Outcome) -> "BeatSeries | None":
        """The beats of a list of intervals, or of annotations that came with no signal."""
        from stream.analysis.measures.without_signal import beats_of_annotations, beats_of_intervals
        from stream.io.annotations import find_annotations, read_annotations
        from stream.io.formats.wfdb_header import read_header
        from stream.io.text.intervals import read_intervals

        path, settings = find_on_disk(outcome.record), self.settings
        if path is None or settings.units or settings.gain or settings.raw:
            return None
        if path.suffix != ".hea":
            seconds = read_intervals(path)
            if seconds is None:
                return None
            if self.annotator:
                raise InputError("a list of intervals has no annotations; leave out --annotator")
            outcome.description = f"{len(seconds):,} RR intervals; ectopic beats judged by timing"
            return beats_of_intervals(seconds)
        file = self.annotator and find_annotations(path, self.annotator)
        if not file:
            return None
        header = read_header(path)
        if header.segments or any((path.parent / each.file).exists() for each in header.signals):
            return None
        marks = read_annotations(file)
        if not (fs := settings.fs or marks.fs or header.fs):
            raise InputError("it does not state its sampling rate; give it with --fs HZ")
        if header.signals:
            warn(f"{header.signals[0].file} is missing, so there is no PR, QRS or QT")
        outcome.description = f"the labels of {file.name} at {fs:g} Hz, with no signal"
        return beats_of_annotations(marks, fs)


def _as_json(outcome: Outcome, result: _Result | None) -> dict[str, object]:
    told = ("record", "status", "files", "description", "warnings", "error")
    fields = {name: getattr(outcome, name) for name in told}
    if result is None:
        return fields | {"whole": None, "windows": []}
    rows = {"whole": dict(result.whole), "windows": [dict(row) for row in result.windows]}
    return fields | {"hindsight": result.hindsight, "edits": result.edits} | rows


def _summary(outcome: Outcome, row: "Row") -> str:
    figures = [text.format(row[name]) for name, text in _SUMMARY.items() if row[name] is not None]
    share = f"{row.nn_percent:.0f}% of the time is NN"
    return f"{outcome.name}: {', '.join([*figures, share])}; wrote {outcome.files[0]}"
