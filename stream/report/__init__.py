"""Rhythm events, plots and the Holter report."""

__all__: list[str] = []
