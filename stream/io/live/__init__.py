"""Input from a pipe or a serial port, as it arrives."""

__all__: list[str] = []
