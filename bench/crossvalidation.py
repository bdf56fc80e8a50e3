"""The default method on patients it was not trained on: five folds of DS1 and svdb."""

from concurrent.futures import ProcessPoolExecutor

from bench.accuracy.labelled import COLUMNS, figures, label, percent
from bench.publish import fill, save, table
from stream.io.datasets import DS1, resolve_set
from stream.scoring.ec57 import Score
from stream.training.template_lda import train

FOLDS = 5


def training_records() -> list[str]:
    """No patient has two records among them."""
    return [*DS1, *resolve_set("svdb")]


def score_fold(fold: int) -> dict[str, Score]:
    """Both the detector and the labels are trained without the fold's records."""
    held_out = training_records()[fold::FOLDS]
    model = train([record for record in training_records() if record not in held_out], {})
    return {record: label(record, model).score() for record in held_out}


def main() -> None:
    with ProcessPoolExecutor() as pool:
        scores = dict(item for fold in pool.map(score_fold, range(FOLDS)) for item in fold.items())
    rows = []
    for name, prefix in (("svdb", "svdb/"), ("DS1", "mitdb/")):
        chosen = [score for record, score in scores.items() if record.startswith(prefix)]
        total = sum(chosen, Score())
        rows.append([name, len(chosen), percent(total.f1("QRS").percent), *figures(total)])
    save("crossvalidation", {record: score.matrix for record, score in sorted(scores.items())})
    fill("accuracy", "crossvalidation", table(["held out", "records", "QRS F1", *COLUMNS], rows))


if __name__ == "__main__":
    main()
