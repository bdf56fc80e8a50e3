"""One module a method, and their registry."""

__all__: list[str] = []
