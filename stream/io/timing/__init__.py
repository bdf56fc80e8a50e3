"""From a column of times to the sampling rate and the gaps."""
