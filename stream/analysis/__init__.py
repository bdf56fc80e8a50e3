"""A whole recording: the second look, groups of like beats, a person's edits, and measures."""

__all__: list[str] = []
