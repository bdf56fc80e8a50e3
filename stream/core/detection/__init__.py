"""Finding beats, and saying why there are none."""

__all__: list[str] = []
