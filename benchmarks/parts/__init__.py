"""The parts of the benchmark. Each has a `measure`, which takes the setting and gives tables."""
