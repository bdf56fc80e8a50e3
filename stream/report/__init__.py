"""The Holter report: a printable view of an analysis."""

__all__: list[str] = []
