"""A grid of text cells, from a delimited file or a worksheet."""

from collections.abc import Iterable
from typing import NamedTuple

from sparecap.errors import InputError
from sparecap.network.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS


class Numeral(str):
    """The text of a value that its file marks as a number, so that its decimal mark is known to be a point."""

    __slots__ = ()


class Row(NamedTuple):
    """The cells of a row, and its number in the file."""

    number: int
    cells: list[str]

    def filled(self) -> int:
        """How many cells are not empty."""
        return len(self.cells) - self.cells.count("")


class Sheet(NamedTuple):
    """Rows of equal width, without empty rows and columns. ``origin`` names the file, and the worksheet if any.

    ``table`` is the table that the sheet is being read as.
    """

    title: str
    origin: str
    rows: list[Row]
    delimiter: str = ""
    table: str = ""

    def place(self, row: Row) -> str:
        """Where ``row`` is, for a message."""
        return f"{self.origin}, row {row.number}"

    def may_hide_gaps(self, rows: list[Row]) -> bool:
        """Whether a cell that is empty at the end of one of ``rows`` may in truth lie further left.

        Blanks leave no trace of an empty cell, unless the words stand in columns. Any gap inside a row shows that.
        """
        return self.delimiter == " " and not any("" in row.cells[: row.filled()] for row in rows)


def make_sheet(title: str, origin: str, given: Iterable[Row], delimiter: str = "") -> Sheet:
    """Collect ``given`` rows, within the limits."""
    rows, width = [], 0
    for row in given:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        if row.cells:
            rows.append(row)
            width = max(width, len(row.cells))
            check_extent(origin, row.number, len(rows), width)
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return Sheet(title, origin, without_empty_columns(rows), delimiter)


def check_extent(origin: str, number: int, rows: int, width: int) -> None:
    """Refuse a sheet that, at the row with this ``number``, has grown past a limit."""
    if max(number, rows) > MOST_ROWS or width > MOST_COLUMNS or width * rows > MOST_CELLS:
        raise InputError(
            f"{origin}, row {number}: past the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or "
            f"{MOST_CELLS:,} cells"
        )


def without_empty_columns(rows: list[Row]) -> list[Row]:
    """``rows`` without the columns that are empty in all of them."""
    width = len(rows[0].cells) if rows else 0
    used = [column for column in range(width) if any(row.cells[column] for row in rows)]
    return rows if len(used) == width else [Row(row.number, [row.cells[column] for column in used]) for row in rows]
