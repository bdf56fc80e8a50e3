"""The detector's screen at several sizes, each fitted to what the shipped one meets."""

import numpy as np

from bench.accuracy.labelled import gross, label, percent
from bench.publish import fill, save, table
from firmware_sim.toolchain.export.packing import packed_bytes
from stream.core.detection.evidence import SCREEN
from stream.core.events import EVENT_SCREENED
from stream.io.datasets import resolve_set
from stream.methods import DEFAULT
from stream.models import shipped_model
from stream.training.corpus import Corpus
from stream.training.parts.detector import fit_stage, labelled_rows
from stream.training.parts.detector_trials import Trials
from stream.training.trace import trace

UNITS, STEPS, SHARE = (0, 8, 12, 16, 20, 32), 6000, 2


def main() -> None:
    model, corpus, rng = shipped_model(DEFAULT), Corpus.of_sets(), np.random.default_rng(0)
    met = []
    for example, weight in Trials.of(corpus).with_sinus(corpus, model).draw(SHARE, rng):
        candidates = trace(model, example.frames).of_kind(EVENT_SCREENED)
        met.append(labelled_rows(candidates, example, len(SCREEN), weight, rng))
    noisy = [spec for spec in resolve_set("nstdb") if spec[-1].isdigit()]
    rows = []
    for units in UNITS:
        detector = model.detector.copy()
        detector["screen"] = np.zeros((), detector["screen"].dtype)
        fit_stage(met, units, STEPS, rng).quantise(detector["screen"])
        resized = model.with_parts(detector=detector)
        scores = (
            gross([label(spec, resized, leads) for spec in specs])
            for specs, leads in (
                (noisy, slice(2)),
                (noisy, slice(1)),
                (resolve_set("ds1"), slice(1)),
            )
        )
        rows.append(
            [units, f"{packed_bytes(detector):,}", *(percent(s.f1("QRS").percent) for s in scores)]
        )
    header = [
        "hidden units",
        "the detector's bytes",
        "QRS F1, nstdb",
        "first lead",
        "DS1, first lead",
    ]
    save("detector_sizes", [header, *rows])
    fill("training", "detector-sizes", table(header, rows))


if __name__ == "__main__":
    main()
