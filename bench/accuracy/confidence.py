"""How well the confidence is calibrated, and what withholding doubtful labels buys."""

from itertools import pairwise

import numpy as np

from bench.publish import figure, fill, table

from .labelled import Labelled

BANDS = (0, 0.6, 0.7, 0.8, 0.9, 0.97, 1.001)
COSTS = (1, 0.4, 0.3, 0.2, 0.1, 0.05)


def publish_confidence(records: list[Labelled]) -> float:
    """Fill the tables and draw the curve; return the expected calibration error in points."""
    confidence, right = np.array([pair for record in records for pair in record.verdicts()]).T
    rows, error = [], 0.0
    for low, high in pairwise(BANDS):
        band = (confidence >= low) & (confidence < high)
        claimed, found = 100 * confidence[band].mean(), 100 * right[band].mean()
        error += band.mean() * abs(claimed - found)
        rows.append([f"{low} to {min(high, 1)}", band.sum(), f"{claimed:.1f}", f"{found:.1f}"])
    header = ["confidence", "beats", "mean confidence, %", "right, %"]
    fill(
        "records",
        "calibration",
        f"{table(header, rows)}\n\nThe expected calibration error is {error:.1f} points.",
    )

    def outcome(cost: float) -> tuple[float, float]:
        kept = confidence >= 1 - cost
        return 100 * (1 - kept.mean()), 100 * (1 - right[kept].mean())

    rows = [[cost, *(f"{value:.2f}" for value in outcome(cost))] for cost in COSTS]
    header = ["`--reject-cost`", "withheld, %", "wrong among the rest, %"]
    fill("records", "rejection", table(header, rows))
    with figure("rejection") as axes:
        axes.plot(*np.array([outcome(cost) for cost in np.geomspace(0.03, 1, 80)]).T, "k")
        axes.set(xlabel="beats withheld, %", ylabel="wrong among the rest, %", ylim=(0, None))
    return float(error)
