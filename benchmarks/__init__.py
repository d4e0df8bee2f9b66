"""Measures the product, and other solvers on the same work: `python -m benchmarks --help`."""
