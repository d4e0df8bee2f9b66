"""Synthetic heat-treatment lines as data folders. A shape and a seed fix every byte."""

from pathlib import Path

from benchmarks.lines.daily_files import write_days
from benchmarks.lines.plant_files import write_plant
from benchmarks.lines.shapes import SHAPES, Shape

__all__ = ["SHAPES", "Shape", "write_line"]


def write_line(folder: Path, shape: Shape, seed: int = 0) -> Path:
    """Write into a folder that is new or empty, and return it."""
    if folder.exists() and any(folder.iterdir()):
        raise FileExistsError(f"{folder} is not empty")
    write_plant(folder, shape)
    write_days(folder, shape, seed)
    return folder
