"""What a device runs: integer kernels on fixed, caller-owned state, one stage a file."""

__all__: list[str] = []
