"""Groups of like beats, as a person is shown them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stream.analysis.edits import BY_HAND
from stream.analysis.findings import BeatRows
from stream.core.arithmetic.decision import LABELS

__all__ = ["Group", "list_groups"]


@dataclass(frozen=True, eq=False)
class Group:
    """Beats of one label that look alike."""

    id: int
    """The same through edits and their undoing."""
    label: str
    samples: NDArray[np.int64] = field(repr=False)
    indices: NDArray[np.intp] = field(repr=False)
    """Of its beats, in the analysis's columns."""
    kind: str
    """ordinary, doubtful or artefact; edited, for beats labelled or added singly; or split."""
    prematurity: float
    """Its beats' median interval as a share of the usual one around them; NaN if unknown."""
    suspicion: float
    """The mean chance that a beat's label is wrong."""
    reviewed: bool
    """Whether a person has given or confirmed every label."""

    def __len__(self) -> int:
        return len(self.samples)


def list_groups(
    beats: BeatRows, kinds: list[str], prematurity: NDArray[np.floating]
) -> list[Group]:
    """The likeliest mistakes first. `kinds` goes by id, and `prematurity` by a beat's origin."""
    ids, samples = beats["group"], np.ascontiguousarray(beats["sample"])
    doubt, edited = np.ascontiguousarray(beats["doubt"]), np.ascontiguousarray(beats["edited"])
    early = np.append(prematurity, np.nan)[beats["origin"]]
    order = np.argsort(ids, kind="stable")
    groups = []
    for members in np.split(order, np.flatnonzero(np.diff(ids[order])) + 1) if len(ids) else ():
        number, known = int(ids[members[0]]), early[members][~np.isnan(early[members])]
        later = "edited" if number < BY_HAND + len(LABELS) else "split"
        groups.append(
            Group(
                number,
                str(beats["label"][members[0]]),
                samples[members],
                members,
                kinds[number] if number < BY_HAND else later,
                float(np.median(known)) if len(known) else np.nan,
                float(doubt[members].mean()),
                bool(edited[members].all()),
            )
        )
    return sorted(groups, key=lambda group: -group.suspicion)
