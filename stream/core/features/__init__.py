"""What is measured of a beat."""

__all__: list[str] = []
