"""A table of measurements, which keeps its raw values and prints as Markdown."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

Cell = str | float | None
Row = Sequence[Cell]

TEXT, WHOLE, SECONDS, SHARE, CHANGE = "", ",.0f", ".2f", ".1%", "+.2%"


@dataclass(frozen=True)
class Table:
    title: str
    columns: Mapping[str, str]
    """Each heading, with the format of the numbers below it."""
    rows: Sequence[Row]

    def __str__(self) -> str:
        formats = self.columns.values()
        return "\n".join(
            [
                f"{self.title}\n",
                _line(self.columns),
                _line("---" if form == TEXT else "--:" for form in formats),
                *(
                    _line(_text(*pair) for pair in zip(row, formats, strict=True))
                    for row in self.rows
                ),
            ]
        )


def _text(cell: Cell, form: str) -> str:
    if cell is None:
        return "–"
    return cell if isinstance(cell, str) else format(cell, form)


def _line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"
