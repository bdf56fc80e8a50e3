"""Building the C port for an emulated board, running it there, and counting its costs."""
