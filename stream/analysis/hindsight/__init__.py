"""The second look at a recording, once all of it is known."""

__all__: list[str] = []
