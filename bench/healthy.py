"""What the stream invents in healthy people, each met by a model that has not seen them."""

from collections import Counter
from collections.abc import Callable

from bench.accuracy.labelled import Labelled, label
from bench.folds import unseen_by
from bench.publish import fill, save, table
from stream import BeatStream, Model, open_recording
from stream.io.annotations import AAMI_CLASS
from stream.io.datasets import resolve_set
from stream.io.manifest.listings import strip_class
from stream.scoring.ec57 import WINDOW_S, pair_beats

DAY_S = 86400
ALARMING = ("vf", "v-run", "v-couplet", "s-run", "afib", "pause", "bigeminy", "trigeminy")
"""The kinds of episode that a healthy heart should not be given."""


def false_labels(record: Labelled) -> Counter[str]:
    """Final labels, but for those of the few beats that the reference itself calls ectopic."""
    real, found = record.reference.beats(), record.beats()
    pairs = pair_beats(real.sample, [beat.sample for beat in found], WINDOW_S * record.fs)
    ectopic = {ours for theirs, ours in pairs.tolist() if AAMI_CLASS[real.symbol[theirs]] in "SVF"}
    return Counter(beat.label for index, beat in enumerate(found) if index not in ectopic)


def holters() -> dict[str, float]:
    records = [label(spec, unseen_by(spec)) for spec in resolve_set("nsrdb")]
    counts = [false_labels(record) for record in records]
    total = sum(counts, Counter())
    days = sum(record.length / record.fs for record in records) / DAY_S
    kinds = Counter(episode.kind for record in records for episode in record.episodes)
    return {
        "hours": 24 * days,
        "S or V, % of all beats": 100 * (total["S"] + total["V"]) / total.total(),
        "S or V, % in the worst person": max(100 * (c["S"] + c["V"]) / c.total() for c in counts),
        "false S per 24 hours": total["S"] / days,
        "false V per 24 hours": total["V"] / days,
        "Q per 24 hours": total["Q"] / days,
        "runs of S or V per 24 hours": (kinds["s-run"] + kinds["v-run"]) / days,
        "false episodes of any kind per 24 hours": sum(kinds[kind] for kind in ALARMING) / days,
    }


def handheld(model_for: Callable[[str], Model] = unseen_by) -> dict[str, float]:
    strips = []
    for spec in resolve_set("challenge-2017"):
        if strip_class(spec) == "N":
            recording = open_recording(spec)
            stream = BeatStream(recording.fs, model=model_for(spec))
            beats = stream.push(recording.read()) + stream.flush()
            strips.append({beat.label for beat in beats if beat.final})
    shares = {f"with {x}, %": 100 * sum(x in s for s in strips) / len(strips) for x in "SVQ"}
    return {"strips": len(strips), **shares}


def main() -> None:
    results = {"nsrdb": holters(), "challenge-2017, normal": handheld()}
    save("healthy", results)
    rows = [
        [data, name, f"{value:,.0f}" if value >= 100 else f"{value:.3g}"]
        for data, figures in results.items()
        for name, value in figures.items()
    ]
    fill("accuracy", "healthy", table(["data", "measure", "value"], rows))


if __name__ == "__main__":
    main()
