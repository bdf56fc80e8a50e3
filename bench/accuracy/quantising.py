"""What the integer decision costs against the floating-point one it was rounded from."""

import numpy as np

from bench.crossvalidation import training_records
from bench.publish import fill, table
from stream.core.arithmetic.decision import LABELS
from stream.core.events import EVENT_FINAL
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.training.examples import load_example, read_frames
from stream.training.template_lda import fit_decisions, gather_all, quantised
from stream.training.trace import trace
from stream.training.variations.noise import NoiseSource

from .labelled import COLUMNS, Labelled, figures, gross


def publish_quantising(specs: tuple[str, ...], records: list[Labelled]) -> None:
    """Refit the labels to recover the unrounded weights. `records` are `specs`, at 360 Hz."""
    model = shipped_model(DEFAULT)
    examples = [load_example(spec) for spec in training_records()]
    decisions = fit_decisions(gather_all(examples, model.detector, NoiseSource()))
    if quantised(decisions).tobytes() != model.parameters.tobytes():
        print("note: refitting did not give the shipped weights exactly; is the model stale?")
    floating, same = [], []
    for spec, record in zip(specs, records, strict=True):
        finals = trace(model, read_frames(spec)).of_kind(EVENT_FINAL)
        has_next = np.roll(finals.previous_rr, -1) > 0
        early, final = (decisions[name].scores(finals.features) for name in ("early", "final"))
        labels = np.where(has_next, final.argmax(axis=1), early.argmax(axis=1))
        same.append(labels == finals.labels)
        beats = [b._replace(label=LABELS[k]) for b, k in zip(record.beats(), labels, strict=True)]
        floating.append(Labelled(record.name, record.fs, record.length, record.reference, beats))
    fixed, real = (np.array(figures(gross(part)), float) for part in (records, floating))
    rows = [["floating less fixed point", *(f"{value:+.2f}" for value in (real - fixed)[2:])]]
    agreement = f"The two give the same label to {100 * np.concatenate(same).mean():.2f}% of beats."
    fill("accuracy", "quantising", f"{table(['DS2, points', *COLUMNS[2:]], rows)}\n\n{agreement}")
