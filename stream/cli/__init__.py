"""One thin module a command."""

__all__: list[str] = []
