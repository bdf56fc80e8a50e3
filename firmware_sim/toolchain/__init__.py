"""The Python side of the C port: generating, exporting, building and emulating it."""

__all__: list[str] = []
