"""EC57 and the papers' measures."""

__all__: list[str] = []
