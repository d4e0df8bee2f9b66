"""A sheet of the workbook: what it says, apart from how it looks."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

Kind = Literal["name", "prose", "moment", "number", "share"]
Cell = str | float | None


class Table(NamedTuple):
    columns: dict[str, Kind]
    rows: Sequence[Sequence[Cell]]
    footnote: str = ""


class Sheet(NamedTuple):
    name: str
    """As it should be, though a workbook may not allow it."""
    title: str
    table: Table
