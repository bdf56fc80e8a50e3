"""Speed, latency and memory on the host."""
