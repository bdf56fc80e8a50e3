"""Fibrillation, episodes and the heart rate."""

__all__: list[str] = []
