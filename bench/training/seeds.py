"""The whole training from other seeds, which are kept in build/seeds."""

import numpy as np

from bench.accuracy.labelled import COLUMNS, figures, gross, label
from bench.publish import ROOT, fill, save, table
from stream import Model, load_model
from stream.io.datasets import resolve_set
from stream.models import shipped_model
from stream.training.corpus import Corpus
from stream.training.template_lda import train

SEEDS = range(3)
PUBLISHED = ("rr-lda", "waveshape-lda", "similarity")


def trained(seed: int) -> Model:
    file = ROOT / "build" / "seeds" / f"{seed}.json"
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        train(Corpus.of_sets().specs, {"seed": str(seed)}).save(file)
    return load_model(file)


def main() -> None:
    models, ds2 = [trained(seed) for seed in SEEDS], resolve_set("ds2")
    noisy = [spec for spec in resolve_set("nstdb") if spec[-1].isdigit()]
    cases = {
        "DS2": (ds2, 2, models),
        "DS2, first lead only": (ds2, 1, models),
        "nstdb": (noisy, 2, models),
    }
    for method in PUBLISHED:
        detected = [shipped_model(method).with_parts(detector=each.detector) for each in models]
        cases[f"DS2, `{method}` on each detector"] = ds2, 2, detected
    rows = []
    for name, (specs, leads, each) in cases.items():
        scores = (gross([label(spec, model, slice(leads)) for spec in specs]) for model in each)
        values = np.array([figures(score) for score in scores], float)
        rows.append([name, *(f"{column.min():.2f} to {column.max():.2f}" for column in values.T)])
    save("seeds", rows)
    fill("training", "seeds", table([f"over {len(models)} seeds", *COLUMNS], rows))


if __name__ == "__main__":
    main()
