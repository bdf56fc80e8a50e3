"""The signal that the port's self-test plays, and what it must find."""
