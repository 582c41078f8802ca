"""Internal: value layout, the collector, system calls, and the library in Mini-ML."""
