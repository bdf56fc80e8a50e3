"""Restores states with a field set to an extreme, and runs those that are accepted.

`python -m tests.api.edited_states METHOD` names each edit before trying it, in case of a crash.
With NUMBA_BOUNDSCHECK=1 it also finds the stray indices that happen not to crash.
"""

import copy
import faulthandler
import json
import random
import sys

import numpy as np

from stream import BeatStream, InputError
from stream.io.synthetic import synthetic_ecg
from stream.methods import DEFAULT
from tests.api.states import closed, opened

FS = 250
SIGNAL = synthetic_ecg(24, FS)[0]
SIGNAL[21 * FS : 22 * FS] = np.nan
JUNK = (None, True, -1, 0, 3, 2**63, 10**400, 1e-320, float("nan"), "2", [], [[0, "x", 0]], {})


def extremes(layout, path=()):
    """(path, value) for the ends of each field's type, and of its declared range."""
    layout = layout.base
    for name in layout.names or ():
        yield from extremes(layout[name], (*path, name))
    if not layout.names:
        limits = np.finfo(layout) if layout.kind == "f" else np.iinfo(layout)
        ends = np.array([limits.min, limits.max]).tolist()
        yield from ((path, value) for value in (layout.metadata or {}).get("range", ends))
        if layout.metadata:
            yield path, ends[1]


def edited(place, path, value):
    """A copy of `place` with `value` at `path`, in every element of the arrays on the way."""
    if isinstance(place, list):
        return [edited(element, path, value) for element in place]
    return place | {path[0]: edited(place[path[0]], path[1:], value)} if path else value


def edits(method):
    """(name, document, where the input goes on), from moments all through a beat."""
    stream, documents = BeatStream(FS, 2, method=method), {}
    for start, stop in zip((0, *range(3500, 3700, 25)), range(3500, 3725, 25), strict=True):
        stream.push(SIGNAL[start:stop])
        documents[stop] = opened(stream.save())
    choose = random.Random(0).choice
    for name, memory in stream._memories().items():
        if method == DEFAULT or name == "state":
            for path, value in extremes(memory.dtype, ("memories", name)):
                cut = choose(list(documents))
                yield f"{'.'.join(path)} = {value}", edited(documents[cut], path, value), cut
    for part in ("settings", "progress") if method == DEFAULT else ():
        for key in documents[stop][part]:
            for value in JUNK:
                document = copy.copy(documents[stop])
                document[part] = document[part] | {key: value}
                yield f"{part}.{key} = {value!r:.20}", document, stop


def outcome(document, cut):
    try:
        stream = BeatStream.restore(closed(document))
        beats = stream.push(SIGNAL[cut:]) + stream.flush()
    except InputError as error:
        return "refused" if "\n" not in str(error) else "refused in several lines"
    except Exception as error:
        return repr(error)
    labelled = all(beat.label in "NSVFQ" and 0 <= beat.confidence <= 1 for beat in beats)
    return "ran" if labelled else "gave a beat without a label or a confidence"


if __name__ == "__main__":
    outcomes = {}
    for name, document, cut in edits(sys.argv[1]):
        print(name, file=sys.stderr, flush=True)
        faulthandler.dump_traceback_later(60, exit=True)
        outcomes[name] = outcome(document, cut)
    print(json.dumps(outcomes))
