"""The saved state of a stream: its container, its migration, and the checks on restoring."""

from .container import load_memories, pack, unpack

__all__ = ["load_memories", "pack", "unpack"]
