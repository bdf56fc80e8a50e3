"""Which features the default method needs: refit its final decision with and without groups.

The detector is the shipped one, and the labels are cross-validated by patient on DS1 and svdb.
"""

import dataclasses

import numpy as np

from bench.accuracy.labelled import percent
from bench.crossvalidation import FOLDS, training_records
from bench.publish import fill, save, table
from stream.core.arithmetic.decision import LABEL_S, LABEL_V, LABELS
from stream.core.arithmetic.structs import Array
from stream.core.events import EVENT_FINAL
from stream.methods import DEFAULT, get_method
from stream.methods.template_lda import FINAL_HINGES
from stream.models import shipped_model
from stream.training.examples import Example, load_example
from stream.training.fitting.hinged import fit_hinged
from stream.training.template_lda import DECAY, JITTER, Beats, found_beats
from stream.training.trace import blank_model, trace
from stream.training.variations.noise import NoiseSource
from stream.training.variations.recording import vary

PAPERS = [name for name in get_method("rr-lda").features if name.startswith(("wavelet", "pred"))]
NAMES = [*get_method(DEFAULT).features, *PAPERS]
LEFT_OUT = {
    "as shipped": ("wavelet", "prediction"),
    "with the wavelet features": ("prediction",),
    "with the Levinson features": ("wavelet",),
    "without the P wave": ("wavelet", "prediction", "_p_", "pq_", "_absence"),
    "without irregularity": ("wavelet", "prediction", "irregularity", "jitter", "_absence"),
    "without the template's own features": ("wavelet", "prediction", "template", "sharpness"),
}


def with_papers_features(example: Example, weight: float) -> Beats:
    detector = shipped_model(DEFAULT).detector
    beats = found_beats(example, detector, weight)
    finals = trace(blank_model("rr-lda"), example.frames).of_kind(EVENT_FINAL)
    columns = [get_method("rr-lda").features.index(name) for name in PAPERS]
    extra = finals.features[np.isin(finals.samples, beats.samples)][:, columns]
    return dataclasses.replace(beats, features=np.hstack([beats.features, extra]))


def held_out_f1(patients: list[list[Beats]], columns: list[int], hinges: int) -> list[float]:
    """F1 of V and of S on the unaltered recordings, over the beats that were found."""
    counts: Array = np.zeros((len(LABELS), len(LABELS)))
    for fold in range(FOLDS):
        kept = [part for k, parts in enumerate(patients) if k % FOLDS != fold for part in parts]
        decision = fit_hinged(
            np.concatenate([part.features[:, columns] for part in kept]),
            np.eye(len(LABELS))[np.concatenate([part.labels for part in kept])],
            np.concatenate([part.importance for part in kept]),
            hinges,
            steps=3000,
            decay=DECAY,
            jitter=JITTER,
        )
        for real, *_ in patients[fold::FOLDS]:
            called = decision.scores(real.features[:, columns]).argmax(axis=1)
            np.add.at(counts, (real.labels, called), 1)
    return [200 * counts[k, k] / (counts[k].sum() + counts[:, k].sum()) for k in (LABEL_V, LABEL_S)]


def main() -> None:
    noise, rng = NoiseSource(), np.random.default_rng(0)
    patients = []
    for spec in training_records():
        example = load_example(spec)
        versions = [example, vary(example, noise, 0, rng), vary(example, noise, 0.2, rng)]
        patients.append([with_papers_features(version, 1) for version in versions])
    results = {}
    for name, words in LEFT_OUT.items():
        columns = [k for k, own in enumerate(NAMES) if not any(w in f"_{own}_" for w in words)]
        results[name] = held_out_f1(patients, columns, FINAL_HINGES)
    results["without hinges"] = held_out_f1(patients, list(range(len(NAMES) - len(PAPERS))), 0)
    save("ablation", results)
    rows = [[name, *map(percent, pair)] for name, pair in results.items()]
    fill("accuracy", "ablation", table(["features", "V F1", "S F1"], rows))


if __name__ == "__main__":
    main()
