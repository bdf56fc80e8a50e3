"""The C port's memory and instructions on emulated boards."""
