"""Files, the cache, signals, and the runner of stages."""
