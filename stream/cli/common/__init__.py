"""What the commands share: options, messages, help, workers and signals."""

__all__: list[str] = []
