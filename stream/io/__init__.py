"""Recordings in, annotations out."""

__all__: list[str] = []
