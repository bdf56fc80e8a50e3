"""Score the shipped model, and fill the tables in docs/accuracy.md and the README."""

from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream.io.datasets import DS2, PACED, resolve_set
from stream.scoring.ec57 import CLASSES

from .confidence import publish_confidence
from .labelled import COLUMNS, figures, gross, label, percent, without_rhythms

# From a separate run of OSEA on the same records, scored by bxb. It has no S class.
OSEA = {
    "DS2": ["99.78", "99.73", "94.49", "95.92", "95.20", "", "", ""],
    "nstdb": ["96.64", "79.91", "82.67", "36.69", "50.82", "", "", ""],
}


def main() -> None:
    ds2 = [label(spec) for spec in DS2]
    noisy = [label(spec) for spec in resolve_set("nstdb")]
    paced = [label(spec, unseen_by(spec)) for spec in PACED]
    scores = {
        "DS2": gross(ds2),
        "DS2 without record 232": gross([record for record in ds2 if record.name != "232"]),
        "DS2, early labels": gross(ds2, final=False),
        "DS2, first lead only": gross([label(spec, leads=slice(1)) for spec in DS2]),
        "DS2, second lead only": gross([label(spec, leads=slice(1, 2)) for spec in DS2]),
        "DS2, leads swapped": gross([label(spec, leads=slice(None, None, -1)) for spec in DS2]),
        "nstdb": gross(noisy),
        "DS2, built without rhythms": gross([label(spec, without_rhythms()) for spec in DS2]),
        "the four paced records": gross(paced),
    }
    rows = [[name, *figures(score)] for name, score in scores.items()]
    peer = [[f"OSEA 2.0 on {name}, one lead", *cells] for name, cells in OSEA.items()]
    fill("accuracy", "gross", table(["data", *COLUMNS], rows + peer))
    headline = [rows[0], rows[1], rows[3], peer[0], rows[6], peer[1]]
    fill("README", "accuracy", table(["data", *COLUMNS], headline))

    total = scores["DS2"]
    matrix: list[list[object]] = [
        [name, *total.matrix[name][:5], sum(total.matrix[name][5:])] for name in CLASSES
    ]
    false = zip(total.matrix["O"], total.matrix["X"], strict=True)
    matrix.append(["no beat", *(a + b for a, b in false), ""])
    fusion = (
        percent(r("F").percent) or "undefined" for r in (total.sensitivity, total.predictivity)
    )
    text = table(["DS2 reference", *(f"called {name}" for name in CLASSES), "missed"], matrix)
    paced_beats = zip(CLASSES, scores["the four paced records"].matrix["Q"], strict=False)
    text += "\n\nF has Se {} and +P {}. ".format(*fusion)
    text += f"Paced beats are called {', '.join(f'{c} {n:,}' for c, n in paced_beats)} times."
    fill("accuracy", "matrix", text)

    rows = []
    for record in ds2 + noisy + paced:
        score = record.score()
        counts = (score.sensitivity(name).denominator for name in ("QRS", "V", "S"))
        cells = figures(score)
        rows.append([record.name, *map(str, counts), *cells[:4], *cells[5:7]])
    header = ["record", "beats", "V beats", "S beats", *COLUMNS[:4], *COLUMNS[5:7]]
    fill("records", "records", table(header, rows))

    error = publish_confidence(ds2)
    matrices = {name: score.matrix for name, score in scores.items()}
    save("accuracy", {"matrices": matrices, "calibration_error_points": error})


if __name__ == "__main__":
    main()
