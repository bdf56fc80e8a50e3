"""Recordings changed in ways that leave their labels true."""

__all__: list[str] = []
