"""The live monitor: `feed` takes snapshots of a replay, and the `screen` process draws them."""

__all__: list[str] = []
