"""Find the header of a sheet below any title, or the meaning of its columns when it has none."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sparecap.errors import InputError
from sparecap.network.draft import Draft, shown
from sparecap.network.readers.headings import FIELDS, PLAIN_ENDS, TERSE_ENDS, is_heading, matching
from sparecap.network.readers.numerals import is_blank, is_number
from sparecap.network.readers.sheet import Row, Sheet, without_empty_columns

ROWS_SEARCHED = 30
TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)


@dataclass
class Table:
    """The rows below a header, and the column of each field that was found."""

    sheet: Sheet
    headings: list[str]
    columns: dict[str, int]
    rows: list[Row]

    def column(self, position: int) -> list[str]:
        """The cells of one column."""
        return [row.cells[position] for row in self.rows]

    def records(self) -> Iterator[tuple[str, dict[str, str]]]:
        """The place of each row, and its cells by field."""
        for row in self.rows:
            yield self.sheet.place(row), {name: row.cells[position] for name, position in self.columns.items()}

    def others(self) -> list[int]:
        """The columns that have a heading and some content, and are neither a field nor a remark."""
        taken = {*self.columns.values(), *matching(FIELDS["remark"], self.headings)}
        return [i for i, heading in enumerate(self.headings) if heading and i not in taken and any(self.column(i))]


def find_header(sheet: Sheet, fields: Sequence[str], needed: Sequence[set[str]]) -> tuple[int, dict[str, int]] | None:
    """The position and the columns of the row that names most ``fields``, and all of one set in ``needed``."""
    best = None
    for position, row in enumerate(sheet.rows[:ROWS_SEARCHED]):
        columns = _ends(sheet, position) if "source" in fields else {}
        for name in fields:
            free = ["" if i in columns.values() else cell for i, cell in enumerate(row.cells)]
            if name in FIELDS and (found := matching(FIELDS[name], free)):
                columns[name] = found[0]
        if any(names <= columns.keys() for names in needed) and (best is None or len(columns) > len(best[1])):
            best = position, columns
    return best


def _ends(sheet: Sheet, position: int) -> dict[str, int]:
    cells = sheet.rows[position].cells
    for patterns in (PLAIN_ENDS, *TERSE_ENDS):
        source, target = (matching([pattern], cells) for pattern in patterns)
        if source and target and (patterns is PLAIN_ENDS or _heads(sheet, position, source[0], target[0])):
            return {"source": source[0], "target": target[0]}
    return {}


def _heads(sheet: Sheet, position: int, *ends: int) -> bool:
    """Whether a row like ``A,Z`` is a header, and not a link between nodes A and Z."""
    cells, below = sheet.rows[position].cells, sheet.rows[position + 1 :]
    others = [i for i, cell in enumerate(cells) if i not in ends and len(cell) > 1]
    if any(is_heading(cells[i]) and not any(row.cells[i] == cells[i] for row in below[:1]) for i in others):
        return not any(is_number(cell) for cell in cells)
    if _text_above_numbers(cells, below, others):
        return True
    names = {row.cells[end] for row in below if row.cells != cells for end in ends}
    pairs = [{row.cells[end] for end in ends} for row in sheet.rows[: position + 1]]
    return bool(names) and not any(pair & names or _alike(pair, names) for pair in pairs if "" not in pair)


def _text_above_numbers(cells: list[str], below: list[Row], columns: Sequence[int]) -> bool:
    return bool(below) and any(
        not is_blank(cells[i]) and not is_number(cells[i]) and all(is_number(row.cells[i]) for row in below[:5])
        for i in columns
    )


def _alike(own: set[str], names: set[str]) -> bool:
    """Whether ``own`` are built like the other names: all capital letters, say, or all ``N`` and a number."""

    def shape(name: str) -> str:
        return re.sub(r"\d+", "0", re.sub(r"\b[a-z]$", "a", re.sub(r"\b[A-Z]$", "A", name)))

    return {shape(name) for name in own} <= {shape(name) for name in names}


def headed_table(sheet: Sheet, position: int, columns: dict[str, int], draft: Draft, ragged: bool = False) -> Table:
    """The table under the header at ``position``. Unless ``ragged``, no row may go on past the header."""
    header = sheet.rows[position]
    note_title(sheet, position, draft)
    for column in columns.values():
        if [cell.lower() for cell in header.cells].count(header.cells[column].lower()) > 1 and not ragged:
            draft.refuse(sheet.place(header), f"there are two columns {shown(header.cells[column])}")
    width = max(i for i, cell in enumerate(header.cells) if cell) + 1
    rows = _data_rows(sheet, sheet.rows[position + 1 :], header.cells, columns, draft)
    for row in [] if ragged or width == len(header.cells) else rows:
        if beyond := next(filter(None, row.cells[width:]), None):
            hint = " A decimal comma, or a comma in a name, needs quotes." if sheet.delimiter == "," else ""
            draft.refuse(sheet.place(row), f"the cell {shown(beyond)} has no heading.{hint}")
    if not rows:
        draft.refuse(sheet.place(header), "there are no rows below the header")
    return Table(sheet, header.cells, columns, rows)


def note_title(sheet: Sheet, rows: int, draft: Draft) -> None:
    """Note that the first ``rows`` were skipped."""
    titles = [shown(next(filter(None, row.cells))) for row in sheet.rows[:rows]]
    draft.note_all(f"Skipped title rows in {sheet.title!r}", titles)


def _data_rows(sheet: Sheet, rows: list[Row], header: list[str], columns: dict[str, int], draft: Draft) -> list[Row]:
    def is_total(row: Row) -> bool:
        lacks_end = "source" in columns and not (row.cells[columns["source"]] and row.cells[columns["target"]])
        return lacks_end and bool(TOTAL.fullmatch(next(filter(None, row.cells))))

    skipped = {row.number: None for row in rows if row.cells == header or is_total(row)}
    draft.note_all(f"Skipped totals and repeated headers in {sheet.title!r}, in rows", list(map(str, skipped)))
    return [row for row in rows if row.number not in skipped]


def bare_table(sheet: Sheet, fields: Sequence[str], draft: Draft) -> Table:
    """A table without a header, whose columns are ``fields`` in order."""
    rows = _below_title(sheet, draft)
    columns = dict(zip(fields, range(len(rows[0].cells)), strict=False))
    draft.notes.append(f"{sheet.title!r} has no header. Its columns were read as: {', '.join(columns)}.")
    headings = [*columns, *(f"column_{i + 1}" for i in range(len(columns), len(rows[0].cells)))]
    return Table(sheet, headings, columns, _data_rows(sheet, rows, [], columns, draft))


def bare_pair_table(sheet: Sheet, id_field: str, value_field: str, draft: Draft) -> Table:
    """A table of links or demands without a header: perhaps an id, then the two ends, then perhaps a number."""
    rows = _below_title(sheet, Draft("", ""))
    first, width = rows[0], len(rows[0].cells)
    advice = "Put a header above it that names two columns source and target."
    if width < 2:
        raise InputError(f"{sheet.place(first)}: {shown(first.cells[0])} is not a row of a known format or table")
    start = int(width > 2 and _starts_with_id(sheet, rows))
    own, names = (
        set(first.cells[start : start + 2]),
        {cell for row in rows[1:] for cell in row.cells[start : start + 2]},
    )
    strange = bool(names) and not own & names and not _alike(own, names) and value_field == "length"
    if strange or _text_above_numbers(first.cells, rows[1:], range(start + 2, width)) or not first.cells[start]:
        raise InputError(
            f"{sheet.place(first)}: {shown(', '.join(first.cells))} is neither a known header nor like the other "
            f"rows. If it is a header, name two columns source and target; if not, put such a header above it."
        )
    values = [row.cells[start + 2] for row in rows] if width > start + 2 else []
    numeric = any(map(is_number, values))
    if value_field == "volume" and (width > start + 3 or _is_square_with_zero_diagonal(rows)):
        raise InputError(f"{sheet.place(first)}: the columns are unclear. {advice} A matrix needs its nodes' names.")
    return bare_table(sheet, [*[id_field] * start, "source", "target", *[value_field] * numeric], draft)


def _below_title(sheet: Sheet, draft: Draft) -> list[Row]:
    if not sheet.rows:
        raise InputError(f"{sheet.origin}: the file is empty")
    start = next((i for i, row in enumerate(sheet.rows[:ROWS_SEARCHED]) if row.filled() > 1), 0)
    note_title(sheet, start, draft)
    return without_empty_columns(sheet.rows[start:])


def _starts_with_id(sheet: Sheet, rows: list[Row]) -> bool:
    """Whether the second and third columns are the ends: they share more names than the first and second do."""
    first, second, third = ({row.cells[i] for row in rows} for i in range(3))
    if len(first) < len(rows) or len(second & third) / len(second | third) <= len(first & second) / len(first | second):
        return False
    if first & second:
        raise InputError(f"{sheet.place(rows[0])}: it is unclear which columns are source and target. Add a header.")
    return True


def _is_square_with_zero_diagonal(rows: list[Row]) -> bool:
    return len(rows) == len(rows[0].cells) > 2 and all(row.cells[i] in ("", "0", "0.0") for i, row in enumerate(rows))
