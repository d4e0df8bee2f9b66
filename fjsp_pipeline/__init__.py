"""Plans every shift of a heat-treatment line."""

__version__ = "0.1.0"
