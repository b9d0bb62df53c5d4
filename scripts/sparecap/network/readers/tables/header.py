"""Find the header of a sheet below any title, and make a table of the rows under it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from sparecap.errors import InputError
from sparecap.network.draft import Draft, shown
from sparecap.network.readers.sheets.numerals import is_blank, is_number, is_whole
from sparecap.network.readers.sheets.sheet import Row, Sheet
from sparecap.network.readers.tables.ends import (
    alike,
    are_plain,
    best_pair,
    end_pairs,
    same_network,
    text_above_numbers,
)
from sparecap.network.readers.tables.headings import FIELDS, is_heading, matching
from sparecap.network.readers.tables.unclear import assigned, set_columns, unclear
from sparecap.network.units import km_per

ROWS_SEARCHED = 30
TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?", re.IGNORECASE)


@dataclass
class Table:
    """The rows below a header, and the column of each field that was found. ``header`` is None where there is none."""

    sheet: Sheet
    headings: list[str]
    columns: dict[str, int]
    rows: list[Row]
    header: Row | None = None

    @cached_property
    def places(self) -> list[str]:
        """The place of each row. The rows must not change once this is used."""
        return [self.sheet.place(row) for row in self.rows]

    def column(self, position: int) -> list[str]:
        """The cells of one column."""
        return [row.cells[position] for row in self.rows]

    def field(self, name: str) -> list[str]:
        """The cells of a field, which are empty if the table does not have it."""
        return self.column(self.columns[name]) if name in self.columns else [""] * len(self.rows)

    def records(self) -> Iterator[tuple[str, dict[str, str]]]:
        """The place of each row, and its cells by field."""
        for row in self.rows:
            yield self.sheet.place(row), {name: row.cells[position] for name, position in self.columns.items()}

    def others(self) -> list[int]:
        """The columns that have a heading and some content, and are neither a field nor a remark."""
        taken = {*self.columns.values(), *matching(FIELDS["remark"], self.headings)}
        headed = (i for i, heading in enumerate(self.headings) if heading and i not in taken)
        return [i for i in headed if any(row.cells[i] for row in self.rows)]

    def mostly_numbers(self, position: int) -> bool:
        """Whether most of what is written in a column is numbers."""
        written = [cell for cell in self.column(position) if not is_blank(cell)][:1000]
        return 2 * sum(map(is_number, written)) > len(written)

    def note_unused(self, used: Sequence[int], draft: Draft) -> None:
        """Note the :meth:`others` that are not ``used``."""
        unused = [self.headings[i] for i in self.others() if i not in used]
        draft.note_all(f"Columns of {self.sheet.title!r} that are not used", unused)

    def drop_repeated_names(self, field: str) -> None:
        """A column headed ``name`` gives the ids only if no name repeats."""
        if field in self.columns and self.headings[self.columns[field]].lower() == "name":
            names = list(filter(None, self.field(field)))
            if len(set(names)) < len(names):
                del self.columns[field]

    def unclear(self, cause: str, example: str, purpose: str = "to say what each column is") -> InputError:
        """The refusal of this table, with an ``example`` of the option ``columns``."""
        words = {"link": "id", "flow": "id"}
        roles = {position: words.get(name, name) for name, position in self.columns.items()}
        rows = [self.header, *self.rows[:9]] if self.header else self.rows
        understood = [roles.get(i, "") for i in range(len(self.headings))]
        return unclear(self.sheet, rows, understood, cause, set_columns(self.sheet, example, purpose))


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
    if pairs := end_pairs(cells):
        source, target = best_pair(sheet, position, pairs)
        if are_plain(cells, (source, target)) or _heads(sheet, position, source, target):
            return {"source": source, "target": target}
    return {}


def _heads(sheet: Sheet, position: int, *ends: int) -> bool:
    """Whether a row like ``A,Z`` is a header, and not a link between nodes A and Z."""
    cells, below = sheet.rows[position].cells, sheet.rows[position + 1 :]
    others = [i for i, cell in enumerate(cells) if i not in ends and len(cell) > 1]
    if any(is_heading(cells[i]) and not any(row.cells[i] == cells[i] for row in below[:1]) for i in others):
        return not any(is_number(cell) for cell in cells)
    if text_above_numbers(cells, below, others):
        return True
    names = {row.cells[end] for row in below if row.cells != cells for end in ends}
    pairs = [{row.cells[end] for end in ends} for row in sheet.rows[: position + 1]]
    return bool(names) and not any(pair & names or alike(pair, names) for pair in pairs if "" not in pair)


def headed_table(sheet: Sheet, position: int, columns: dict[str, int], draft: Draft, ragged: bool = False) -> Table:
    """The table under the header at ``position``. Unless ``ragged``, no row may go on past the header."""
    header = sheet.rows[position]
    note_title(sheet, position, draft)
    for column in columns.values():
        if [cell.lower() for cell in header.cells].count(header.cells[column].lower()) > 1 and not ragged:
            raise unclear(
                sheet,
                sheet.rows[position:],
                [],
                f"there are two columns {shown(header.cells[column])}",
                "Rename one, or list the role of every column in the option columns, with 'skip' for the other.",
            )
    rows = data_rows(sheet, sheet.rows[position + 1 :], header.cells, columns, draft)
    table = Table(sheet, header.cells, columns, rows, header)
    if "source" in columns:
        _check_ends(table, draft)
        _check_alone(table, sheet.rows[:position])
    width = max(i for i, cell in enumerate(header.cells) if cell) + 1
    for row in [] if ragged or width == len(header.cells) else rows:
        if beyond := next(filter(None, row.cells[width:]), None):
            hint = " A decimal comma, or a comma in a name, needs quotes." if sheet.delimiter == "," else ""
            draft.refuse(sheet.place(row), f"the cell {shown(beyond)} has no heading.{hint}")
    if not rows:
        draft.refuse(sheet.place(header), "there are no rows below the header")
    if not ragged and sheet.may_hide_gaps(rows):
        _warn_of_short_rows(table, draft)
    return table


def _warn_of_short_rows(table: Table, draft: Draft) -> None:
    """Rows may end early. That is sure only where what they lack is a remark."""
    last = max([*table.columns.values(), *table.others()])
    short = [str(row.number) for row in table.rows if not row.cells[last]]
    draft.warn_all(f"Took the last cells to be the empty ones in the short rows of {table.sheet.title!r}", short)


def _check_ends(table: Table, draft: Draft) -> None:
    """Other columns that could be the ends must be another name for the same nodes, or a part of them."""
    own, headings = (table.columns["source"], table.columns["target"]), table.headings
    for pair in end_pairs(headings):
        filled = all(any(table.column(i)) for i in pair)
        if pair == own or not filled or same_network(table.rows, own, pair):
            continue
        taken, rival = (" and ".join(shown(headings[i]) for i in ends) for ends in (own, pair))
        example = ",".join(map(assigned, (headings[i] for i in pair), ("source", "target")))
        if set(pair) & set(own):
            raise table.unclear(f"the ends could be {taken}, or {rival}", example)
        draft.warn(f"Took {taken} as the ends, not {rival}. {set_columns(table.sheet, example, 'to choose')}")


def _check_alone(table: Table, above: list[Row]) -> None:
    """Refuse a sheet that holds more than this one table: its rows ``above`` the header, or another header."""
    sheet, ends = table.sheet, (table.columns["source"], table.columns["target"])
    names = {row.cells[end] for row in table.rows for end in ends} - {""}
    advice = "Give each table a file or a sheet of its own, with its header on top."
    for position, row in enumerate(above):
        if all(row.cells[end] in names for end in ends):
            raise unclear(sheet, sheet.rows[position:], [], "this row is above the header, but is no title", advice)
    headings = set(filter(is_heading, names))
    for position, row in enumerate(table.rows if headings else ()):
        is_headed = row.cells[ends[0]] in headings and are_plain(row.cells, ends)
        if is_headed and row.filled() > 2 and all(map(is_heading, filter(None, row.cells))):
            raise unclear(sheet, table.rows[position:], table.headings, "a second table starts here", advice)


def note_title(sheet: Sheet, rows: int, draft: Draft) -> None:
    """Note that the first ``rows`` were skipped, and warn if they may be more than a title."""
    skipped = sheet.rows[:rows]
    titles = [shown(next(filter(None, row.cells))) for row in skipped]
    draft.note_all(f"Skipped title rows in {sheet.title!r}", titles)
    numeric = [str(row.number) for row in skipped if row.filled() > 1 and any(map(is_number, row.cells))]
    draft.warn_all(f"Left out rows with numbers above the header of {sheet.title!r}", numeric * (len(numeric) > 2))
    for row in skipped:
        stated = re.search(r"(?i)\b(?:length|distance)s?\b.{0,20}\bin (\w+)", " ".join(row.cells)[:200])
        if stated and km_per(stated[1]) not in (1, None):
            draft.warn(f"A title of {sheet.title!r} says {stated[0]!r}. Units count only in headings and in cells.")


def _sums_the_ends(rows: list[Row], columns: dict[str, int]) -> bool:
    """Whether the last row adds up the nodes' numbers, as a spreadsheet's totals do with any numbers."""
    ends = [[row.cells[columns[end]] for row in rows] for end in ("source", "target") if end in columns]
    return bool(ends) and all(all(map(is_whole, end)) and sum(map(int, end[:-1])) == int(end[-1]) for end in ends)


def data_rows(sheet: Sheet, rows: list[Row], header: list[str], columns: dict[str, int], draft: Draft) -> list[Row]:
    """``rows`` without totals, and without repeats of the ``header``."""

    def is_total(row: Row) -> bool:
        lacks_end = "source" in columns and not (row.cells[columns["source"]] and row.cells[columns["target"]])
        is_no_pair = lacks_end or (row is rows[-1] and _sums_the_ends(rows, columns))
        return is_no_pair and bool(TOTAL.fullmatch(next(filter(None, row.cells), "")))

    def is_second_tier(row: Row) -> bool:
        """Whether the headings of the ends are merged cells that reach down into this row."""
        ends = [columns[end] for end in ("source", "target") if end in columns and header and not sheet.delimiter]
        return bool(ends) and row is rows[0] and all(row.cells[i] == header[i] for i in ends)

    skipped = {row.number: None for row in rows if row.cells == header or is_total(row) or is_second_tier(row)}
    draft.note_all(f"Skipped totals and repeated headers in {sheet.title!r}, in rows", list(map(str, skipped)))
    return [row for row in rows if row.number not in skipped]
