"""The review page: a person's corrections to an analysis, made in the browser."""

__all__: list[str] = []
