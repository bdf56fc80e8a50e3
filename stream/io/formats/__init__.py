"""Readers of binary recordings, one module a format."""
