"""What hindsight adds under the papers' methods, on svdb, which they are not trained on."""

from bench.accuracy.labelled import COLUMNS, figures
from bench.analysis.hindsight import result_of, streamed
from bench.publish import fill, save, table
from stream import analyse, open_recording
from stream.io.annotations import Annotations
from stream.io.datasets import resolve_set
from stream.io.warning import collecting_warnings
from stream.methods import DEFAULT, NAMES
from stream.models import shipped_model
from stream.scoring.ec57 import Score, compare


def under_method(method: str) -> dict[str, list[str]]:
    scores = {"stream": Score(), "hindsight": Score()}
    for spec in resolve_set("svdb"):
        recording = open_recording(spec)
        reference, analysis = recording.reference(), analyse(recording, method=method)
        assert reference is not None
        results = streamed(recording, shipped_model(method)), result_of(analysis)
        for stage, (beats, _) in zip(scores, results, strict=True):
            scores[stage] += compare(reference, Annotations.of(beats), analysis.fs, analysis.length)
    return {stage: figures(score)[2:] for stage, score in scores.items()}


def publish(methods: dict[str, dict[str, list[str]]]) -> None:
    rows = [
        [f"`{name}`", *(f"{a or 'none'} to {b}" for a, b in zip(*both.values(), strict=True))]
        for name, both in methods.items()
    ]
    save("hindsight_methods", methods)
    fill("analysis", "hindsight-methods", table(["method", *COLUMNS[2:]], rows))


if __name__ == "__main__":
    with collecting_warnings():
        publish({name: under_method(name) for name in NAMES if name != DEFAULT})
