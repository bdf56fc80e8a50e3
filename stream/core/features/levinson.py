"""Linear prediction of a window by Levinson's recursion."""

from typing import NewType

from stream.core.arithmetic.kernels import kernel
from stream.core.arithmetic.structs import Array, Record, struct

MAX_ORDER = 8  # a stable predictor's coefficients are then under 70, and sum to under 256
PREDICTOR_BITS = 24
LAG_BITS = 30

PREDICTOR = struct(
    ("lags", "i4", MAX_ORDER + 1),  # the autocorrelation, with lag 0 scaled to LAG_BITS
    ("weights", "i4", MAX_ORDER),  # Q24: x[n] is predicted as sum(weights[k] * x[n - 1 - k])
)
Predictor = NewType("Predictor", Record)


@kernel
def _correlate(window: Array, count: int, lag: int) -> int:
    total = 0  # int64, under 2**38
    for i in range(count - lag):
        total += window[i] * window[i + lag]
    return total


@kernel
def _times(first: int, second: int) -> int:
    """The rounded product of an int32 and a Q24 factor, through int64."""
    return (first * second + (1 << (PREDICTOR_BITS - 1))) >> PREDICTOR_BITS


@kernel
def fit_predictor(predictor: Predictor, window: Array, count: int, order: int) -> int:
    """Fit `predictor.weights[:order]` to at most 255 int16 values by the Yule-Walker equations.

    Returns the energy of the prediction error (int64, squared counts in Q8). The recursion stops
    early, leaving the higher weights 0, if a lower order leaves no error that it can resolve.
    """
    lags, weights = predictor.lags, predictor.weights
    for k in range(order):
        weights[k] = 0
    energy = _correlate(window, count, 0)
    if energy == 0:
        return 0
    up = 0
    while energy << up < 1 << 61:
        up += 1
    for lag in range(order + 1):
        lags[lag] = _correlate(window, count, lag) * (1 << up) >> (62 - LAG_BITS)

    error = lags[0]
    for m in range(order):
        residue = lags[m + 1] * (1 << PREDICTOR_BITS)  # int64, under 2**62
        for k in range(m):
            residue -= weights[k] * lags[m - k]
        if abs(residue) >= error * (1 << PREDICTOR_BITS):
            break
        reflection = abs(residue) // error
        if residue < 0:
            reflection = -reflection
        for k in range((m + 1) >> 1):
            low, high = weights[k], weights[m - 1 - k]
            weights[k] = low - _times(high, reflection)
            weights[m - 1 - k] = high - _times(low, reflection)
        weights[m] = reflection
        error -= _times(residue >> PREDICTOR_BITS, reflection)
    return (max(error, 0) << (62 - LAG_BITS)) >> (up - 8)
