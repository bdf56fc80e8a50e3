"""BioSPPy's Simple Text Format: `# Key:= value` lines above the columns."""

import re
from collections.abc import Sequence

from stream.io.text.cells import iso_moment
from stream.io.text.exports.parts import Body, bare, below_comments, find_line, leading_number
from stream.io.text.headings import Heading
from stream.io.text.layout import Layout

__all__ = ["read"]


def read(lines: Sequence[str]) -> Layout | None:
    title = find_line(lines, r"#\s*(Simple Text Format|Sampling Rate \(Hz\):=)")
    if title is None:
        return None
    body = Body(lines, below_comments(lines, title))
    body.require(body.columns, "BioSPPy")
    pairs = (bare(line).lstrip("# ").partition(":=") for line in body.above)
    stated = {key.lower(): value.strip() for key, _, value in pairs}
    names, units = (_one_each(stated.get(key, ""), body.columns) for key in ("labels", "units"))
    signals = dict(enumerate(map(Heading, names, units)))
    fs = leading_number(stated.get("sampling rate (hz)", ""))
    return Layout(body.dialect, body.above, signals, None, iso_moment(stated.get("date", "")), fs)


def _one_each(value: str, columns: int) -> list[str]:
    """A single value holds for every column."""
    values = [bare(part) for part in re.split(r"[\t;,|]", value)]
    return values * columns if len(values) == 1 else [*values, *[""] * columns][:columns]
