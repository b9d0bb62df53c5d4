"""Demands as a matrix: sources down the first column, targets along the header."""

import re

from sparecap.network.draft import Demand, Draft, shown
from sparecap.network.readers.sheets.numerals import NumberReader, is_blank, is_number
from sparecap.network.readers.sheets.sheet import Row, Sheet, without_empty_columns
from sparecap.network.readers.tables.ends import alike, end_pairs
from sparecap.network.readers.tables.header import ROWS_SEARCHED, TOTAL, note_title
from sparecap.network.readers.tables.heading_units import volume_unit
from sparecap.network.readers.tables.headings import FIELDS, PLAIN_ENDS, matching
from sparecap.network.readers.tables.unclear import unclear


def find_matrix(sheet: Sheet) -> int | None:
    """The position of the header, if ``sheet`` is a matrix."""
    may_be_list = False
    for position, row in enumerate(sheet.rows[: min(ROWS_SEARCHED, len(sheet.rows) - 1)]):
        if all(matching([pattern], row.cells) for pattern in PLAIN_ENDS):
            return None
        if row.filled() > 1:
            rows = aligned(sheet.rows[position : position + 200])
            may_be_list = may_be_list or _names_two_ends(rows)
            if _is_matrix(rows, may_be_list):
                return position
    return None


def aligned(rows: list[Row]) -> list[Row]:
    """The rows, with a corner cell added if the header starts with the first target."""
    header, *body = without_empty_columns(rows)
    if not header.cells[-1] and header.cells[:2] == [row.cells[0] for row in body[:2]]:
        header = Row(header.number, ["", *header.cells[:-1]])
    return [header, *body]


def _names_two_ends(rows: list[Row]) -> bool:
    """Whether the first row has headings such as ``u`` and ``v``, unlike the names down the first column."""
    cells, sources = rows[0].cells, {row.cells[0] for row in rows[1:]}
    return any(not any(alike({cells[i]}, sources) for i in pair) for pair in end_pairs(cells))


def _is_matrix(rows: list[Row], may_be_list: bool) -> bool:
    """Whether ``rows`` are a matrix. Where they ``may_be_list``, only the same names on both sides show it."""
    (corner, *targets), sources = rows[0].cells, [row.cells[0] for row in rows[1:]]
    cells = [cell for row in rows[1:10] for cell in row.cells[1:]]
    numeric = sum(is_blank(cell) or is_number(cell) for cell in cells) > 0.7 * len(cells)
    shared = len({name.casefold() for name in sources} & {name.casefold() for name in targets})
    if may_be_list:
        return numeric and not is_number(corner) and len(sources) > 1 and sources == targets
    if not corner:
        return numeric and all(targets) and len(set(sources)) > len(sources) / 2
    if shared < 2 and len(set(map(is_number, filter(None, targets)))) > 1:
        return False  # As the last two rows of a list: `A B 40 7` above `B C 55 9`.
    return numeric and not is_number(corner) and corner not in sources and 2 * shared > len(sources)


def check_gaps(sheet: Sheet, rows: list[Row], sources: list[str], targets: list[str]) -> None:
    """Refuse short ``rows`` of entries whose columns are not known, unless they make a lower triangle."""
    short = [row for row in rows if 0 < row.filled() < len(targets)]
    if not short or not sheet.may_hide_gaps(rows):
        return
    places = {name: i for i, name in enumerate(targets)}
    beyond_diagonal = {row.filled() - places.get(name, -1) - 1 for name, row in zip(sources, rows, strict=True)}
    if beyond_diagonal not in ({0}, {-1}):
        cause = f"the row has {short[0].filled()} of {len(targets)} numbers, so it is unclear which nodes they are for"
        advice = "Write 0 in the empty cells, or set the cells apart with commas or tabs."
        raise unclear(sheet, rows[rows.index(short[0]) :], targets, cause, advice)


def read_matrix(sheet: Sheet, position: int, decimal: str, draft: Draft) -> list[Demand]:
    """The demands in the matrix whose header is at ``position``. Empty cells and zeros are no demands."""
    note_title(sheet, position, draft)
    header, *rows = aligned(sheet.rows[position:])
    targets = header.cells[1:]
    draft.volume_units[sheet.table] = _stated_unit([header.cells[0], *(row.cells[0] for row in sheet.rows[:position])])
    if TOTAL.fullmatch(targets[-1]) or TOTAL.fullmatch(rows[-1].cells[0]):
        draft.notes.append(f"Skipped the totals of the matrix {sheet.title!r}.")
        targets = targets[:-1] if TOTAL.fullmatch(targets[-1]) else targets
        rows = rows[:-1] if TOTAL.fullmatch(rows[-1].cells[0]) else rows
    sources = [row.cells[0] for row in rows]
    if len(sources) < len(targets) - 1 and sources == targets[: len(sources)]:
        draft.notes.append(f"The matrix {sheet.title!r} has rows for only {len(sources)} of {len(targets)} nodes.")
    for names in (sources, targets):
        if len(set(names)) < len(names):
            twice = next(name for i, name in enumerate(names) if name in names[:i])
            draft.refuse(sheet.place(header), f"the matrix has two rows or two columns {shown(twice)}")
    numbers = NumberReader(sheet, (cell for row in rows for cell in row.cells[1:]), decimal, draft)
    remarks = {targets[i] for i in matching(FIELDS["remark"], targets)} - set(sources)
    entries = [Row(row.number, row.cells[1:]) for row in rows]
    check_gaps(sheet, entries, sources, [name for name in targets if name not in remarks])
    demands, unknown = [], []
    for row in rows:
        for target, cell in zip(targets, row.cells[1:], strict=False):
            place = f"{sheet.place(row)}, column {shown(target)}"
            if target in remarks or (target == row.cells[0] and not is_number(cell)):
                continue
            if is_blank(cell):
                unknown += [f"{row.cells[0]} to {target}"] * (len(cell) > 1)
            elif (volume := numbers.read(cell, place, "volume")) != 0:
                demands.append(Demand(place, row.cells[0], target, volume))
    draft.note_all("Took cells such as 'n/a' as no demand", unknown)
    if not demands:
        draft.refuse(sheet.origin, "the matrix holds no demand above zero")
    return demands


def _stated_unit(texts: list[str]) -> str:
    """The rate that the corner or a title of a matrix names. A single letter is not taken for one."""
    units = (volume_unit(text) for text in texts if re.search("(?i)bps|b/s|bit|erlang", text))
    return next(filter(None, units), "")
