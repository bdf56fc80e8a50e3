"""Writes the manifest of the shipped model's records: `python -m bench.manifest`."""
