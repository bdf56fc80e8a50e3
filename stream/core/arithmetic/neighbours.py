"""The k-nearest-neighbour decision, with a confidence."""

from typing import NewType

from .kernels import kernel
from .structs import Array, Record, struct

MAX_NEIGHBOURS = 8
VOTE_BITS = 15

NEIGHBOURS = struct(
    ("distance", "i8", MAX_NEIGHBOURS),  # squared, nearest first
    ("label", "u1", MAX_NEIGHBOURS),
    ("found", "u1"),
)
Neighbours = NewType("Neighbours", Record)


@kernel
def squared_distance(first: Array, second: Array) -> int:
    """Between int16 vectors, over the length of `second`. The sum is int64."""
    total = 0
    for i in range(len(second)):
        difference = first[i] - second[i]
        total += difference * difference
    return total


@kernel
def find_neighbours(
    near: Neighbours, query: Array, library: Array, labels: Array, count: int, k: int
) -> None:
    """Keep the `k` of the first `count` rows nearest to `query`; earlier rows win ties."""
    found = 0
    for row in range(count):
        distance = squared_distance(query, library[row])
        if found == k and distance >= near.distance[k - 1]:
            continue
        found = min(found + 1, k)
        at = found - 1
        while at > 0 and near.distance[at - 1] > distance:
            near.distance[at] = near.distance[at - 1]
            near.label[at] = near.label[at - 1]
            at -= 1
        near.distance[at] = distance
        near.label[at] = labels[row]
    near.found = found


@kernel
def vote(near: Neighbours) -> tuple[int, int]:
    """Return the winning label and its share of the votes in Q15; (0, 0) with no neighbours.

    A neighbour's vote is inversely proportional to its squared distance plus one. So with k = 2
    the nearest always wins, and the second only sets the confidence.
    """
    winner, most, everyone = 0, 0, 0  # int32
    for candidate in range(near.found):
        votes, everyone = 0, 0
        for other in range(near.found):
            weight = ((near.distance[0] + 1) << VOTE_BITS) // (near.distance[other] + 1)
            everyone += weight
            if near.label[other] == near.label[candidate]:
                votes += weight
        if votes > most:
            winner, most = near.label[candidate], votes
    return winner, (most << VOTE_BITS) // max(everyone, 1)  # through int64
