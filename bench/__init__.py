"""Benchmarks and tuning scripts; run each as python -m bench.NAME."""

__all__: list[str] = []
