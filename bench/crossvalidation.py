"""The default method on patients it was not trained on: DS1 and svdb, by the folds' models."""

import numpy as np

from bench.accuracy.labelled import COLUMNS, Labelled, figures, gross, label, percent
from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream.io.annotations import AAMI_CLASS
from stream.io.datasets import resolve_set
from stream.scoring.ec57 import WINDOW_S, pair_beats
from stream.scoring.spans import rhythm_spans

RUNS = {"(VT": "ventricular tachycardia", "(IVR": "idioventricular rhythm"}


def labels_in(record: Labelled, rhythm: str) -> list[str]:
    """What the reference's V beats within a rhythm were called; `-` for one that was missed."""
    real, found = record.reference.beats(), record.beats()
    pairs = dict(pair_beats(real.sample, [b.sample for b in found], WINDOW_S * record.fs).tolist())
    edges = np.ravel(rhythm_spans(record.reference, rhythm, record.length))
    inside = np.flatnonzero(np.searchsorted(edges, real.sample, side="right") % 2)
    ventricular = (k for k in inside.tolist() if AAMI_CLASS[real.symbol[k]] == "V")
    return [found[pairs[k]].label if k in pairs else "-" for k in ventricular]


def runs_table(records: list[Labelled]) -> str:
    rows = []
    for rhythm, name in RUNS.items():
        labels = [label for record in records for label in labels_in(record, rhythm)]
        rows.append(
            [name, len(labels), *(percent(100 * labels.count(x) / len(labels)) for x in "VN")]
        )
    return table(["V beats of DS1, held out", "beats", "called V, %", "called N, %"], rows)


def main() -> None:
    rows = []
    matrices: dict[str, object] = {}
    f1 = {}
    for name in ("svdb", "DS1"):
        specs = resolve_set(name)
        records = [label(spec, unseen_by(spec)) for spec in specs]
        scores = {
            name: gross(records),
            f"{name}, early labels": gross(records, final=False),
            f"{name}, first lead only": gross([label(s, unseen_by(s), slice(1)) for s in specs]),
        }
        rows += [
            [key, percent(one.f1("QRS").percent), *figures(one)] for key, one in scores.items()
        ]
        f1[name] = {kind: scores[name].f1(kind).percent for kind in "VS"}
        matrices |= {record.name: record.score().matrix for record in records}
    save("crossvalidation", {"F1": f1, "matrices": matrices})
    fill("accuracy", "crossvalidation", table(["held out", "QRS F1", *COLUMNS], rows))
    fill("accuracy", "v-runs", runs_table(records))


if __name__ == "__main__":
    main()
