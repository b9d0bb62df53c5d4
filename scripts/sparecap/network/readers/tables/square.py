"""Matrices of distances: a row and a column for each node, with or without the nodes' names."""

import math
import re
from itertools import combinations, permutations

from sparecap.network.columns import MATRIX, Column
from sparecap.network.draft import Draft, Link, shown
from sparecap.network.readers.sheets.numerals import NumberReader, is_blank, is_number
from sparecap.network.readers.sheets.sheet import Row, Sheet, without_empty_columns
from sparecap.network.readers.tables.bare import are_consecutive
from sparecap.network.readers.tables.counts import counts_in
from sparecap.network.readers.tables.header import ROWS_SEARCHED, note_title
from sparecap.network.readers.tables.heading_units import length_unit
from sparecap.network.readers.tables.matrix import aligned, check_gaps, find_matrix
from sparecap.network.readers.tables.unclear import set_columns, unclear
from sparecap.network.units import KNOWN_LENGTHS, km_per

_NO_LINK = re.compile(r"(?i)[+-]?(inf|infinity)|∞|x|-1(\.0*)?")
_ZERO = re.compile(r"0+([.,]0*)?([eE][+-]?0+)?")
_HUGE = re.compile(r"9{2,}|10{3,}|255|32767|65535|2147483647|4294967295")


def is_entry(cell: str) -> bool:
    """Whether a cell can be in a matrix."""
    return is_number(cell) or is_blank(cell) or bool(_NO_LINK.fullmatch(cell))


def is_nothing(cell: str) -> bool:
    """Whether a cell of a matrix says that its nodes have nothing between them."""
    return is_blank(cell) or bool(_ZERO.fullmatch(cell) or _NO_LINK.fullmatch(cell))


def matrix_links(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Link] | None:
    """The links of ``sheet`` if it is a matrix, or if ``columns`` say so."""
    forced = bool(columns) and columns[0].role == MATRIX
    if columns and not forced:
        return None
    unit = columns[0].unit if forced else ""
    if rows := _nameless(sheet, forced, draft):
        names = [str(i + 1) for i in range(len(rows))]
        draft.notes.append(f"Read {sheet.title!r} as a matrix of links, and numbered its nodes from 1 to {len(rows)}.")
    elif (position := find_matrix(sheet)) is not None:
        note_title(sheet, position, draft)
        header, *named = aligned(sheet.rows[position:])
        names, rows = header.cells[1:], [Row(row.number, row.cells[1:]) for row in named]
        if not forced or names != [row.cells[0] for row in named]:
            advice = set_columns(sheet, MATRIX, "if it holds the links' lengths, with the same names on both sides")
            cause = "this is a matrix, which may be of traffic or of distances"
            raise unclear(sheet, [header, *named], ["node"], cause, f"{advice} Demands go in the option demands.")
        unit = unit or length_unit(header.cells[0]) or ""
    elif forced:
        raise unclear(sheet, sheet.rows, [], "this is no square matrix", "Give each node a row and a column.")
    else:
        return None
    if unit and not km_per(unit):
        raise unclear(sheet, rows, names, f"the unit {shown(unit)} is not known", f"Known: {KNOWN_LENGTHS}.")
    check_gaps(sheet, rows, names, names)
    diagonal = {name: row.cells[i] for i, (name, row) in enumerate(zip(names, rows, strict=True))}
    loops = [name for name, cell in diagonal.items() if not is_nothing(cell) and not _HUGE.fullmatch(cell)]
    draft.warn_all("Left out the numbers on the diagonal of the matrix, for the nodes", loops)
    return _links(sheet, rows, names, _entries(sheet, rows, forced, decimal, draft), km_per(unit), forced, draft)


def _nameless(sheet: Sheet, forced: bool, draft: Draft) -> list[Row]:
    """The rows of a square of numbers below any title and count lines; none if the sheet is something else."""
    searched = enumerate(sheet.rows[:ROWS_SEARCHED])
    start = next((i for i, row in searched if all(map(is_entry, row.cells)) or counts_in(row)), None)
    if start is None or any(row.filled() > 1 and is_number(row.cells[-1]) for row in sheet.rows[:start]):
        return []
    rows = without_empty_columns(sheet.rows[start:])
    width = len(rows[0].cells)
    lines = rows[: max(0, len(rows) - width)]
    if 0 < len(lines) <= 2 and counts_in(lines[0])[:1] == [width] and all(row.filled() < 3 for row in lines):
        rows = rows[len(lines) :]
    if (width < 3 and not forced) or not all(is_entry(cell) for row in rows for cell in row.cells):
        return []
    diagonal = [row.cells[i] for i, row in enumerate(rows[:width])]
    is_flat = all(map(is_nothing, diagonal)) or (len(set(diagonal)) == 1 and bool(_HUGE.fullmatch(diagonal[0])))
    is_mirrored = len(rows) == width and all(row.cells[0] == rows[0].cells[i] for i, row in enumerate(rows))
    if is_mirrored and width > 3 and rows[0].cells[1:] in (_counting(0, width - 1), _counting(1, width - 1)):
        if not rows[0].cells[0]:
            return []
        if not forced:
            advice = f"{set_columns(sheet, MATRIX, 'if they are lengths')} If not, empty the corner too."
            raise unclear(sheet, rows, [], "the first row and column may be lengths, or the nodes' numbers", advice)
    if len(rows) == width and (is_flat or forced):
        note_title(sheet, start, draft)
        return rows
    if any(row.filled() > 1 for row in sheet.rows[:start]) or not rows[0].cells[0] or forced:
        return []
    is_wide = width > 5 and (abs(len(rows) - width) <= 2 or not _may_be_ends(rows))
    if (width > 3 and len(rows) > 1 and is_flat) or (is_mirrored and width > 3) or is_wide:
        cause = (
            f"these {len(rows):,} rows of {width:,} numbers look like a matrix, but one of links is square, with zeros "
            "on its diagonal"
        )
        example = "source,target,length" + ",skip" * min(width - 3, 20)
        raise unclear(sheet, rows, [], cause, set_columns(sheet, example, "to 'matrix', or to the columns of a list"))
    return []


def _counting(first: int, count: int) -> list[str]:
    return list(map(str, range(first, first + count)))


def _may_be_ends(rows: list[Row]) -> bool:
    return any(are_consecutive(cell for row in rows for cell in row.cells[i : i + 2]) for i in (0, 1))


def _entries(sheet: Sheet, rows: list[Row], forced: bool, decimal: str, draft: Draft) -> dict[tuple[int, int], float]:
    """The number for each ordered pair of nodes that has a link."""
    numbers = NumberReader(sheet, (cell for row in rows for cell in row.cells), decimal, draft)
    entries = {
        (i, j): numbers.read(rows[i].cells[j], f"{sheet.place(rows[i])}, column {j + 1}", "length")
        for i, j in permutations(range(len(rows)), 2)
        if not is_nothing(rows[i].cells[j])
    }
    values = sorted(set(entries.values()), reverse=True)
    if len(values) < 2 or any(map(math.isnan, values)):
        return entries
    top, runner_up = values[:2]
    share = sum(value == top for value in entries.values()) / len(entries)
    is_huge = bool(_HUGE.fullmatch(f"{top:.15g}"))
    has_gaps = len(set(map(frozenset, entries))) < math.comb(len(rows), 2)
    if is_huge and not has_gaps and (top >= 5 * runner_up or (share > 0.3 and len(values) > 3)):
        draft.warn(f"Took the value {top:.15g} in {sheet.title!r} to mean that there is no link.")
        return {pair: value for pair, value in entries.items() if value != top}
    if not forced and (top >= 100 * runner_up or (not has_gaps and (is_huge or (share > 0.3 and len(rows) > 3)))):
        advice = f"{set_columns(sheet, MATRIX, 'if it is a length')} If it is not, write 0 in its place."
        raise unclear(sheet, rows, [], f"the value {top:.15g} of this matrix may be a length, or mean no link", advice)
    return entries


def _links(
    sheet: Sheet,
    rows: list[Row],
    names: list[str],
    entries: dict[tuple[int, int], float],
    km: float | None,
    forced: bool,
    draft: Draft,
) -> list[Link]:
    """A link for each pair of nodes that has an entry, of the larger length if it has two."""
    draft.check()
    is_triangle = len({i < j for i, j in entries}) < 2
    uneven = [] if is_triangle else [(i, j) for (i, j), value in entries.items() if entries.get((j, i)) != value]
    if uneven and not forced:
        i, j = uneven[0]
        cause = (
            f"this matrix is not symmetric, so it may be of traffic: from {names[i]} to {names[j]} it has "
            f"{rows[i].cells[j]}, and back {rows[j].cells[i] or 0}"
        )
        advice = set_columns(sheet, MATRIX, "if it holds the links' lengths, of which the larger then counts")
        raise unclear(sheet, rows, names, cause, f"{advice} Demands go in the option demands.")
    has_lengths = set(entries.values()) != {1}
    links = []
    for i, j in combinations(range(len(rows)), 2):
        if given := [entries[pair] for pair in ((i, j), (j, i)) if pair in entries]:
            values = {"length": max(given) * (km or 1)} if has_lengths else {}
            links.append(Link(f"{sheet.place(rows[i])}, column {j + 1}", names[i], names[j], values))
    linked = {end for link in links for end in (link.source, link.target)}
    draft.warn_all("Left out the nodes of the matrix that have no link", [name for name in names if name not in linked])
    if len(links) == math.comb(len(rows), 2) > 3 and not forced:
        draft.warn(f"{sheet.title!r} links every pair of nodes. Is it a matrix of traffic, or of shortest distances?")
    return links
