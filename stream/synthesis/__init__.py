"""Signals that come from no patient."""

__all__: list[str] = []
