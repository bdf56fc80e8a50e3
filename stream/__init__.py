"""A streaming fixed-point ECG beat classifier."""

__all__: list[str] = []
