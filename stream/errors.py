"""What the package raises and warns with when the fault is in its input."""

__all__ = ["InputError", "InputWarning"]


class InputError(ValueError):
    """Bad input. The message is one line that names the cause and the remedy."""


class InputWarning(UserWarning):
    """Input that can be processed but is probably not what the user meant."""
