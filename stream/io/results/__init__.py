"""The files that a classification leaves."""

__all__: list[str] = []
