"""The noise stress test's records, cut into strips of 10 s that each start cold."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bench.detection import STRIP, Case, tally
from stream import Model
from stream.core.arithmetic.fixed import RATE, ms
from stream.io.datasets import resolve_set
from stream.training.examples import load_example

FIRST_NOISE, NOISE_TIME = 300 * RATE, 120 * RATE
"""From then on, noise is there and not there by turns."""


def noisy_rows(model_for: Callable[[str], Model]) -> list[list[object]]:
    """Strips; then Se and +P with both leads, and with the first."""
    edges = np.array([[-RATE, ms(150)], [STRIP - ms(150), 2 * STRIP]])
    counts: dict[str, list[list[int]]] = {}
    for spec in resolve_set("nstdb"):
        level = spec.rpartition("e")[2]
        if not level.strip("_").isdigit():
            continue
        whole = load_example(spec)
        for start in range(FIRST_NOISE, len(whole.frames) - STRIP, STRIP):
            strip = replace(whole.piece(start, start + STRIP), unlabelled=edges)
            views: list[Case] = [(spec, replace(strip, frames=strip.frames[:, :n])) for n in (2, 1)]
            tallies = (tally([view], model_for) for view in views)
            found = [each[key] for each in tallies for key in ("beats", "missed", "false")]
            counts.setdefault("all", []).append(found)
            if (start - FIRST_NOISE) // NOISE_TIME % 2 == 0:
                counts.setdefault(f"in noise at {int(level.replace('_', '-'))} dB", []).append(
                    found
                )
    rows = []
    for name, strips in counts.items():
        beats, missed, false = np.sum(strips, axis=0).reshape(2, 3).T
        shares = 100 * (beats - missed) / np.array([beats, beats - missed + false])
        rows.append([name, len(strips), *(f"{share:.1f}" for share in shares.T.ravel())])
    return rows
