"""Lines of `name:value` pairs, as the Arduino serial plotter and Teleplot take them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from stream.io.channels.names import says_ecg
from stream.io.text.cells import MONITOR_ARROW, is_ignored, is_lead_off, unstamped
from stream.io.text.exports.parts import bare
from stream.io.text.headings import stated_rate
from stream.io.text.layout import SAMPLE_LINES, Layout, find_layout

__all__ = ["read"]

_PAIR = re.compile(
    r">?([^\W\d][^:=,;\t]{0,40}?)\s*[:=]\s*([+-]?\d+(?:[.,]\d+)?(?:e[+-]?\d+)?|nan|inf|!)"
    r"(?: ?(?P<unit>[mu\N{MICRO SIGN}]?V|bpm|%)(?!\s*[:=]))?(?:[\s,;|\"]+|$)",
    re.IGNORECASE,
)
_VOTING_LINES = 200


def read(lines: Sequence[str]) -> Layout | None:
    numbered = (line for line in reversed(lines) if re.search(r"\d", _said(line)))
    voters = list(islice(numbered, _VOTING_LINES))
    shapes = Counter(tuple(pairs) for line in voters if (pairs := _pairs(line)))
    if 2 * shapes.total() <= len(voters):
        return None
    # Where lines take turns, those with the ECG keep the time.
    usual = [shape for shape, count in shapes.most_common() if 5 * count >= max(shapes.values())]
    names = next((shape for shape in usual if any(map(says_ecg, shape))), usual[0])
    stamped = MONITOR_ARROW in voters[0]
    tidy = partial(_row, names, stamped)
    top = lines[:SAMPLE_LINES]
    first = next(
        (i for i, line in enumerate(top) if tuple(_pairs(line)) == names or is_lead_off(line)),
        0,
    )
    example = _said(next(line for line in voters if tuple(_pairs(line)) == names))
    units = {pair[1]: f" ({pair['unit']})" for pair in _PAIR.finditer(example) if pair["unit"]}
    heading = "\t".join(["time"] * stamped + [name + units.get(name, "") for name in names])
    layout = find_layout([heading, *map(tidy, lines[first:])])
    above = list(lines[:first])
    return replace(layout, above=above, stated_fs=stated_rate(above), tidy=tidy)


def _said(line: str) -> str:
    return bare(unstamped(line))


def _pairs(line: str) -> dict[str, str]:
    """Empty unless the line holds nothing else."""
    text, pairs, at = _said(line), {}, 0
    while pair := _PAIR.match(text, at):
        pairs[pair[1]], at = pair[2], pair.end()
    return pairs if at == len(text) else {}


def _row(names: tuple[str, ...], stamped: bool, line: str) -> str:
    pairs = _pairs(line)
    if is_lead_off(line):
        pairs = dict.fromkeys(names, "!")
    elif is_ignored(bare(line)):
        return ""
    elif not pairs.keys() & {*names}:
        # A report of something else takes no time; a line that lost its start does.
        torn = not pairs or any(name.endswith(other) for name in names for other in pairs)
        return f"torn {line}".replace("\t", " ") if torn else ""
    stamp = [line.rpartition(MONITOR_ARROW)[0].strip()] * stamped
    return "\t".join(stamp + [pairs.get(name, "nan") for name in names])
