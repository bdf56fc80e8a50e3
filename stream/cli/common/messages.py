"""Lines for the user on standard error."""

import sys

__all__ = ["printable", "say"]


def printable(text: object) -> str:
    """`text` as one line that cannot drive a terminal: control characters are spelt out."""
    line = str(text)
    if line.isprintable():
        return line
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


def say(text: object) -> None:
    print(printable(text), file=sys.stderr, flush=True)
