"""128 samples reduced to 16, the nearest beat of a library by cosine, and an RR rule for atrial
premature beats: N, L, R, A, V or paced. It reads the first lead only.

The 16 values are the level-3 Haar approximation of the engine's trace. Wavelet denoising changes
only details, which this reduction discards. Departures from the paper: clusters grow beat by beat,
and one that holds many of the patient's on-time beats is not V.
"""

from typing import NewType

import numpy as np

from stream.core.arithmetic.decision import CERTAIN, LABEL_N, LABEL_Q, LABEL_S, LABEL_V
from stream.core.arithmetic.fixed import ONE, dot, exp2, sqrt, top_bit
from stream.core.arithmetic.kernels import hook, kernel
from stream.core.arithmetic.neighbours import MAX_NEIGHBOURS, NEIGHBOURS, find_neighbours, vote
from stream.core.arithmetic.structs import Array, Core, Names, Record, below, between, struct
from stream.core.conditioning.filters import TRACE_DELAY, TRACE_MASK
from stream.core.detection.rr_tracker import LONGEST
from stream.core.features.relative import known_interval

from .method import Method

POINTS, STRIDE = 16, 8
HALF_WINDOW = POINTS * STRIDE // 2
UNIT = 4096
"""The length of every shape. The squared distance of two is then 2 * UNIT**2 * (1 - cosine)."""
CAPACITY = 512

SYMBOLS = "NLRV/A"
TYPE_N, TYPE_L, TYPE_R, TYPE_V, TYPE_PACED, TYPE_A = range(6)
TYPE_CODES = np.frombuffer(SYMBOLS.encode(), np.uint8).copy()
TYPE_LABELS = np.array([LABEL_N, LABEL_N, LABEL_N, LABEL_V, LABEL_Q, LABEL_S], np.uint8)

CLUSTERS = 16
CLUSTER_NUMBERS = np.arange(CLUSTERS, dtype=np.uint8)
SAME_CLUSTER = round(2 * UNIT**2 * (1 - 0.95))
BEAT_WEIGHT = 1 << 20
FORGETTING = 8  # each beat takes 2**-8 off every count
ON_TIME = 243  # Q8: at most 5% early
USUAL_SHARE = 9
"""Sixteenths. Over a half, which is what the V beats of a late trigeminy reach."""

FEATURE = Names(*(f"shape_{k}" for k in range(POINTS)), "previous_rr", "usual_rr", "next_rr")

CLUSTER = struct(
    ("count", "i4"),  # BEAT_WEIGHT a beat, fading
    ("on_time", "i4"),
    ("distance", "i4"),  # from the library of its nearest member, which gives it its type
    ("confidence", between(0, CERTAIN)),
    ("type", below(len(SYMBOLS))),
)
Cluster = NewType("Cluster", Record)
STATE = struct(
    ("near", NEIGHBOURS),
    ("sums", "i4", POINTS),
    ("clusters", CLUSTER, CLUSTERS),
    ("centres", "i2", (CLUSTERS, POINTS)),  # the first member of each
    # Of the last two beats, by slot parity.
    ("type", below(len(SYMBOLS)), 2),
    ("confidence", between(0, CERTAIN), 2),
    ("measured", "i2", (2, FEATURE.next_rr)),
)
State = NewType("State", Record)
PARAMETERS = struct(
    ("count", "i2"),  # of the library's rows that are in use, oldest first
    ("neighbours", "i2"),
    ("ratio_margin", "i2"),  # Q8; the paper's first epsilon
    ("sum_margin", "i2"),  # Q8 of the usual interval; its second
    ("library", "i2", (CAPACITY, POINTS)),
    ("types", "u1", CAPACITY),
)
Parameters = NewType("Parameters", Record)


@kernel
def reduce_beat(trace: Array, mark: int, sums: Array, shape: Array) -> None:
    """Write POINTS values with no mean and a length of UNIT; zeros for a flat window."""
    total, largest = 0, 1
    for k in range(POINTS):
        sums[k] = 0
        for step in range(STRIDE):
            sums[k] += trace[(mark + TRACE_DELAY - HALF_WINDOW + STRIDE * k + step) & TRACE_MASK]
        total += sums[k]
    for k in range(POINTS):
        sums[k] = POINTS * sums[k] - total  # 24 bits
        largest = max(largest, abs(sums[k]))
    shift = max(top_bit(largest) - 12, 0)
    for k in range(POINTS):
        shape[k] = sums[k] >> shift
    scale = (UNIT << 16) // max(sqrt(dot(shape, 0, shape[:POINTS])), 1)
    for k in range(POINTS):
        shape[k] = (shape[k] * scale + (1 << 15)) >> 16  # no value exceeds the length: int32


@kernel
def join_cluster(state: State, shape: Array, on_time: bool) -> int:
    """Add the beat to the nearest cluster, or let it replace the smallest; return which."""
    find_neighbours(state.near, shape, state.centres, CLUSTER_NUMBERS, CLUSTERS, 1)
    smallest = 0
    for k in range(CLUSTERS):
        cluster = state.clusters[k]
        cluster.count -= (cluster.count + 255) >> FORGETTING
        cluster.on_time -= (cluster.on_time + 255) >> FORGETTING
        if cluster.count < state.clusters[smallest].count:
            smallest = k
    is_new = state.near.distance[0] > SAME_CLUSTER
    joined = smallest if is_new else int(state.near.label[0])
    cluster = state.clusters[joined]
    if is_new or not cluster.count:
        cluster.count, cluster.on_time, cluster.distance = 0, 0, 0x7FFFFFFF
        for k in range(POINTS):
            state.centres[joined, k] = shape[k]
    cluster.count += BEAT_WEIGHT
    cluster.on_time += BEAT_WEIGHT * on_time
    return joined


@kernel
def is_usual(state: State, cluster: Cluster) -> bool:
    """Whether it has about as many on-time beats as any other cluster."""
    most = 16
    for k in range(CLUSTERS):
        most = max(most, state.clusters[k].on_time)
    return cluster.on_time >= (most >> 4) * USUAL_SHARE


@kernel
def is_premature(model: Parameters, previous: int, following: int, usual: int) -> bool:
    if previous * ONE < following * (ONE - model.ratio_margin):
        return True
    return (previous + following) * ONE < usual * (2 * ONE - model.sum_margin)


@hook
def measure(core: Core, state: State, model: Parameters, slot: int) -> None:
    beat, out = core.beats[slot], state.measured[slot & 1]
    reduce_beat(core.leads[0].trace, beat.mark, state.sums, out)
    usual = min(exp2(beat.sinus), LONGEST)
    previous = known_interval(beat.previous_rr, usual)
    out[FEATURE.previous_rr], out[FEATURE.usual_rr] = previous, usual
    cluster = state.clusters[join_cluster(state, out, previous * ONE >= usual * ON_TIME)]

    find_neighbours(state.near, out, model.library, model.types, model.count, model.neighbours)
    if state.near.distance[0] < cluster.distance:
        kind, share = vote(state.near)
        cluster.distance, cluster.type = state.near.distance[0], kind
        cluster.confidence = min(share, CERTAIN)
    overruled = cluster.type == TYPE_V and is_usual(state, cluster)
    state.type[slot & 1] = TYPE_N if overruled else cluster.type
    state.confidence[slot & 1] = CERTAIN // 2 if overruled else cluster.confidence


@hook
def decide(core: Core, state: State, model: Parameters, slot: int, final: bool) -> None:
    """Until the next interval is known, the usual one stands in for it."""
    beat, features, kind = core.beats[slot], core.features, state.type[slot & 1]
    for k in range(FEATURE.next_rr):
        features[k] = state.measured[slot & 1, k]
    previous, usual = features[FEATURE.previous_rr], features[FEATURE.usual_rr]
    following = known_interval(beat.next_rr if final else 0, usual)
    features[FEATURE.next_rr] = following
    if kind <= TYPE_R and is_premature(model, previous, following, usual):
        kind = TYPE_A
    beat.label, beat.symbol = TYPE_LABELS[kind], TYPE_CODES[kind]
    beat.confidence = state.confidence[slot & 1]


def check(parameters: Parameters) -> None:
    limits = {
        "count": (1, CAPACITY),
        "neighbours": (1, MAX_NEIGHBOURS),
        "ratio_margin": (0, ONE),
        "sum_margin": (0, 2 * ONE),
        "library": (-UNIT, UNIT),
        "types": (TYPE_N, TYPE_PACED),
    }
    for name, (low, high) in limits.items():
        if np.any((parameters[name] < low) | (parameters[name] > high)):
            raise ValueError(f"its {name} should be from {low} to {high}")


METHOD = Method(
    name="similarity",
    state=STATE,
    parameters=PARAMETERS,
    features=tuple(FEATURE),
    measure_delay=TRACE_DELAY + HALF_WINDOW,
    measure=measure,
    decide=decide,
    check=check,
)
