"""What each group of features gives the final decision, and what rounding its weights costs.

The engine's parts are the shipped ones, and the labels are cross-validated by patient.
"""

import numpy as np

from bench.accuracy.labelled import percent
from bench.folds import FOLDS, fold_of
from bench.publish import fill, save, table
from stream.core.arithmetic.decision import LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.fixed import ms
from stream.core.arithmetic.layers import WIDEST, discriminate_hinged
from stream.core.arithmetic.structs import Array, zeroed
from stream.core.events import EVENT_FINAL
from stream.methods import DEFAULT
from stream.methods.template_lda import FINAL_HINGES, METHOD
from stream.models import shipped_model
from stream.models.weights import Hinged
from stream.training.corpus import Corpus
from stream.training.lessons import Lesson, all_lessons
from stream.training.template_lda import fit_decision, gather
from stream.training.trace import match_marks, trace

LEFT_OUT = {
    "as shipped": (),
    "without the interval model": ("_odds_",),
    "without the P wave": ("_p_", "_pq_"),
    "without the template's own features": ("template", "sharpness", "width_change"),
}
STEPS = 3000


def recorded_beats(lesson: Lesson) -> tuple[Array, Array]:
    """The final features of the beats that were found and are marked, and their true labels."""
    finals = trace(shipped_model(DEFAULT), lesson.example.frames).of_kind(EVENT_FINAL)
    matched = match_marks(finals.samples, lesson.example.beats, ms(150))
    kept = (matched >= 0) & (np.roll(finals.previous_rr, -1) > 0)
    return finals.features[kept, : len(METHOD.features)], lesson.example.labels[matched[kept]]


def in_integers(decision: Hinged, features: Array) -> Array:
    model, scores = zeroed(METHOD.parameters["final"]), np.zeros((len(features), 8), np.int32)
    decision.quantise(model)
    for row, out in zip(
        np.pad(features, ((0, 0), (0, WIDEST - features.shape[1]))), scores, strict=True
    ):
        discriminate_hinged(model, row, out)
    return scores[:, : len(LABELS)]


def main() -> None:
    lessons = list(all_lessons(Corpus.of_sets(["ds1", "svdb"])))
    taught, tested = [], []
    for fold in range(FOLDS):
        own = [lesson for spec, lesson in lessons if fold_of(spec) == fold]
        taught.append(gather(shipped_model(DEFAULT), own))
        recorded = (recorded_beats(lesson) for lesson in own if lesson.kind == "recorded")
        tested.append([np.concatenate(column) for column in zip(*recorded, strict=True)])
    counts: dict[str, Array] = {}

    def tally(name: str, labels: Array, scores: Array) -> None:
        matrix = counts.setdefault(name, np.zeros((len(LABELS), len(LABELS))))
        np.add.at(matrix, (labels, scores.argmax(axis=1)), 1)

    for fold, (features, labels) in enumerate(tested):
        others = taught[:fold] + taught[fold + 1 :]
        final, right, importance = (
            np.concatenate([getattr(beats, column)[beats.followed] for beats in others])
            for column in ("final", "right", "importance")
        )
        for name, words in [*LEFT_OUT.items(), ("without hinges", ())]:
            kept = np.array([not any(w in f"_{own}_" for w in words) for own in METHOD.features])
            hinges = 0 if name == "without hinges" else FINAL_HINGES
            decision = fit_decision(final * kept, right, importance, hinges, STEPS)
            tally(name, labels, decision.scores(features * kept))
            if name == "as shipped":
                tally("the same, in 8-bit weights", labels, in_integers(decision, features))
    results = {
        name: [200 * m[k, k] / (m[k].sum() + m[:, k].sum()) for k in (LABEL_V, LABEL_S)]
        for name, m in counts.items()
    }
    save("ablation", results)
    rows = [[name, *map(percent, pair)] for name, pair in results.items()]
    fill("records", "ablation", table(["final decision, in floating point", "V F1", "S F1"], rows))


if __name__ == "__main__":
    main()
