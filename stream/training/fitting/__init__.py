"""Fitting decisions in floating point, and quantising them."""

__all__: list[str] = []
