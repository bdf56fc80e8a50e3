"""Writes a release's fixtures. Run it in a checkout of that release, with BEATSTREAM_DATA set:

PYTHONPATH=. python path/to/tests/release/record.py path/to/tests/release/VERSION
"""

import json
import lzma
import shutil
import sys
import tempfile
import zlib
from pathlib import Path

import surface

import stream
from stream.io.synthetic import synthetic_recording
from stream.methods import DEFAULT, NAMES

AWKWARD = {
    "peak held": lambda core: core["picker"]["ready"] > 0,
    "candidate waiting": lambda core: core["detector"]["waiting"] > 0,
    "to be measured": lambda core: core["accepted"] != core["measured"],
    "to be announced": lambda core: core["measured"] != core["announced"] == core["finished"],
    "two beats open": lambda core: core["measured"] != core["announced"] != core["finished"],
    "being reviewed": lambda core: core["review"] > 0,
    "waves being judged": lambda core: core["ventricular"]["jobs"] > 0,
    "in an episode": lambda core: core["rhythm"]["ongoing"] > 0,
    "in a gap": lambda core: core["watch"]["unusable"] > 0,
}
RATES = ((100, 1), (128, 2), (250, 1), (257.3, 2), (500, 2), (1000, 1), (2000, 2))


def saved_state(method, fs, leads, moment):
    """The first state after 15 s that fits `moment`, and the events before and after it."""
    signal = surface.state_signal(fs, leads)
    running = stream.BeatStream(fs, leads, 1000, method=method)
    cut = {"new": 0, "flushed": len(signal), "first sample": 1}.get(moment, round(15 * fs))
    before = running.push(signal[:cut])
    while moment in AWKWARD and not AWKWARD[moment](running._machine.core):
        if cut == len(signal):
            return None  # a sample at a low rate can carry the core past the moment
        before += running.push(signal[cut : cut + 1])
        cut += 1
    before += running.flush() if moment == "flushed" else []
    header, body = running.save().split(b"\n", 1)
    after = [] if moment == "flushed" else running.push(signal[cut:]) + running.flush()
    return {
        "settings": [method, fs, leads],
        "cut": cut,
        "version": int(header.split()[1]),
        "document": zlib.decompress(body).decode(),
        "before": [[beat.sample, beat.label, beat.final] for beat in before],
        "after": [[beat.sample, beat.label, beat.final] for beat in after],
        "notices": running.notices(),
        "episodes": running.episodes(),
    }


def saved_states():
    cases = [(method, 360, 2, moment) for method in NAMES for moment in AWKWARD]
    cases += [
        (DEFAULT, *rate, moment) for rate in RATES for moment in ("to be measured", "in a gap")
    ]
    cases += [(DEFAULT, 250, 2, moment) for moment in ("new", "first sample", "flushed", *AWKWARD)]
    cases += [(method, 500, 1, "two beats open") for method in NAMES]
    states = {"{}, {} Hz x {}, {}".format(*case): saved_state(*case) for case in cases}
    return {name: state for name, state in states.items() if state}


def main(folder):
    checkout = Path(stream.__file__).parents[1]
    shutil.copytree(checkout / "firmware_sim/port/example", folder / "example", dirs_exist_ok=True)
    shutil.copy(checkout / "firmware_sim/port/beatstream.h", folder)
    (folder / "models").mkdir(exist_ok=True)
    models = {
        m: shutil.copy(checkout / f"stream/models/{m}.json", folder / "models") for m in NAMES
    }
    names = [*(f"stream.{name}" for name in stream.__all__), *surface.DOCUMENTED]
    facts = {"names": {name: surface.describe(surface.find(name)) for name in names}}
    facts["recording"] = [name for name in vars(synthetic_recording(1)) if name[0] != "_"]
    facts["commands"] = surface.commands()
    facts["scores"] = {method: surface.scores(model) for method, model in models.items()}
    with tempfile.TemporaryDirectory() as scratch:
        outputs = {name: surface.json_fields(name, Path(scratch)) for name in surface.JSON_OUTPUTS}
        facts["json"] = {
            name: sorted(fields - {field.split(": ")[0] for field in fields if ": " in field})
            for name, fields in outputs.items()
        }
        surface.output_of(
            "classify", Path(scratch, "ecg.npy"), "--fs", 360, "--json", "--out", folder
        )
    for name, fact in facts.items():
        items = fact.items() if isinstance(fact, dict) else ()
        lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in items)
        (folder / f"{name}.json").write_text(
            f"{{\n{lines}\n}}\n" if lines else f"{json.dumps(fact)}\n"
        )
    # Each state is kept inflated, so that what they share is stored once.
    (folder / "states.json.xz").write_bytes(lzma.compress(json.dumps(saved_states()).encode()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
