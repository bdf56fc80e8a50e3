"""Fixed point, the decisions, and how kernels compile."""

__all__: list[str] = []
