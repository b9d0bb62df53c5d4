"""Empty cells in text that is split by blanks. Only the places of the other words show them."""

import re
from bisect import bisect_right

from sparecap.network.readers.sheets.numerals import is_number
from sparecap.network.readers.tables.ends import end_pairs
from sparecap.network.readers.tables.header import ROWS_SEARCHED

_WORD = re.compile(r'"[^"]*"|\S+')
_WIDEST = 10_000


def with_gaps_marked(text: str) -> str:
    """``text``, with ``""`` for each empty cell between others, so that the later cells keep their columns."""
    lines = text.split("\n")
    rows = {i: re.sub(r"(^|\s)#(\s.*|$)|^#.*", "", line).expandtabs() for i, line in enumerate(lines)}
    rows = {i: row for i, row in rows.items() if row.strip()}
    if not _may_have_gaps(list(rows.values())):
        return text
    for i, cells in zip(reversed(rows), reversed(_table(list(rows.values()))), strict=False):
        if "" in cells:
            lines[i] = " ".join(cell or '""' for cell in cells)
    return "\n".join(lines)


def _table(rows: list[str]) -> list[list[str]]:
    """The cells of the ``rows`` below any titles, if their places show them."""
    for start in range(min(ROWS_SEARCHED, len(rows) // 2)):
        if table := _evenly_apart(rows[start:]) or _in_columns(rows[start:]):
            return table
        words = rows[start].split()
        if end_pairs(words) or sum(map(is_number, words)) > 1:
            break  # This is no title, so the table starts here.
    return []


def _may_have_gaps(rows: list[str]) -> bool:
    is_indented = any(row.startswith(" ") for row in rows[:ROWS_SEARCHED])
    is_ragged = any("  " in row for row in rows) and len({len(row.split()) for row in rows}) > 1
    return (is_indented or is_ragged) and max(map(len, rows)) <= _WIDEST


def _evenly_apart(rows: list[str]) -> list[list[str]]:
    """The cells of ``rows`` if the same run of blanks joins as many in each as the first row has words."""
    joints, width = set(re.findall(" +", rows[0])), len(rows[0].split())
    if len(joints) != 1:
        return []
    joint, table = joints.pop(), []
    for row in rows:
        cells = row.split(joint)
        if len(cells) != width or '"' in row or " " in "".join(cells):
            return []
        table.append(cells)
    return table


def _in_columns(rows: list[str]) -> list[list[str]]:
    """The cells of ``rows`` if their words stand in columns, one under each word of the first, or left of them all."""
    columns = [word.span() for word in _WORD.finditer(rows[0])]
    labels = [word.span() for row in rows[1:] if (word := _WORD.search(row))]
    if all(end < columns[0][0] for _, end in labels):
        columns.insert(0, labels[0])
    table = []
    for row in rows:
        cells = [""] * len(columns)
        for word in _WORD.finditer(row):
            column = bisect_right(columns, (word.end(), 0)) - 1
            start, end = columns[column]
            touches_previous = column > 0 and word.start() <= columns[column - 1][1]
            if column < 0 or word.start() >= end or touches_previous or cells[column]:
                return []
            columns[column] = min(start, word.start()), max(end, word.end())
            cells[column] = word[0]
        table.append(cells)
    return table
