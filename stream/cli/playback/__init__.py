"""What `replay` does around the device loop: set it up, follow its output, and print it."""

__all__: list[str] = []
