"""Fitting and quantising, in floating point."""

__all__: list[str] = []
