"""From samples to a clean trace, and how good each lead is."""

__all__: list[str] = []
