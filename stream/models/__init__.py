"""Trained, quantised models as versioned JSON."""

__all__: list[str] = []
