"""Which channels hold the ECG, and in what units."""
