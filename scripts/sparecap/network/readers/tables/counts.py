"""Count lines: the numbers of nodes and of links above a list of links, and perhaps a block of nodes between them."""

import re
from collections import Counter
from typing import NamedTuple

from sparecap.network.draft import Draft
from sparecap.network.readers.sheets.numerals import is_whole
from sparecap.network.readers.sheets.sheet import Row, Sheet, without_empty_columns
from sparecap.network.readers.tables.bare import are_consecutive
from sparecap.network.readers.tables.header import ROWS_SEARCHED, Table
from sparecap.network.readers.tables.unclear import set_columns, unclear

_WORDS = re.compile(r"(?i)\b(number|num|no|of|nodes|vertices|links|edges|arcs|demands)\b|[:=.]")
_YEAR = re.compile(r"(19|20)\d\d")


class Counted(NamedTuple):
    """A sheet without its count ``lines``, and the block of ``nodes`` that came after them."""

    sheet: Sheet
    lines: list[Row]
    nodes: list[Row]


def counts_in(row: Row) -> list[int]:
    """The numbers of a row such as ``24 43`` or ``nodes: 24``; none if it holds anything else."""
    words = _WORDS.sub(lambda found: "." * (found[0] == ".") or " ", " ".join(row.cells)[:200]).split()
    return list(map(int, words)) if len(words) <= 3 and all(map(is_whole, words)) else []


def without_counts(sheet: Sheet, named: bool) -> Counted:
    """Take the count lines off ``sheet``. Where the columns are ``named``, a row that may be a link is one."""
    searched = sheet.rows[: min(ROWS_SEARCHED, len(sheet.rows) - 1)]
    start = next((i for i, row in enumerate(searched) if row.filled() > 1 or _is_count(row, sheet)), None)
    if start is None or not (numbers := counts_in(sheet.rows[start])):
        return Counted(sheet, [], [])
    lines, body = [sheet.rows[start]], sheet.rows[start + 1 :]
    if len(numbers) == 1 and len(body) > 1 and len(counts_in(body[0])) == 1:
        lines, body = [*lines, body[0]], body[1:]
    elif len(numbers) == 1 and numbers[0] + 1 < len(body) and len(counts_in(body[numbers[0]])) == 1:
        lines, body = [*lines, body[numbers[0]]], body[: numbers[0]] + body[numbers[0] + 1 :]
    nodes = _node_block([count for line in lines for count in counts_in(line)], body)
    if len(numbers) > 1 and not nodes and not _is_count_of(lines[0], body, sheet, named):
        return Counted(sheet, [], [])
    rows = without_empty_columns(sheet.rows[:start] + body[len(nodes) :])
    return Counted(sheet._replace(rows=rows), lines, without_empty_columns(nodes))


def _is_count(row: Row, sheet: Sheet) -> bool:
    """Whether a row of one cell is a count. A year is a title, unless there are that many rows."""
    counts = counts_in(row)
    return bool(counts) and (not _YEAR.fullmatch(str(counts[0])) or counts[0] < len(sheet.rows))


def _node_block(counts: list[int], body: list[Row]) -> list[Row]:
    """The first rows of ``body``, if the counts say that they are the nodes, and the links bear that out."""
    if len(counts) != 2 or not all(counts) or len(body) not in (counts[0] + counts[1], counts[0] + 2 * counts[1]):
        return []
    nodes, links = body[: counts[0]], body[counts[0] :]
    names = {row.cells[0] for row in nodes}
    starts = range(min(2, len(body[0].cells) - 1))
    fitting = any(all(set(row.cells[i : i + 2]) <= names for row in links) for i in starts)
    are_links_too = nodes[0].filled() == links[0].filled() and all(set(row.cells[:2]) <= names for row in nodes)
    return nodes if len(names) == len(nodes) and fitting and not are_links_too else []


def _is_count_of(line: Row, body: list[Row], sheet: Sheet, named: bool) -> bool:
    """Whether ``line``, of two or three numbers, claims to count ``body``, rightly or not, and is no link."""
    numbers, pairs = counts_in(line), [(row.cells[0], row.cells[1]) for row in body if row.filled() > 1]
    names, own = {name for pair in pairs for name in pair}, set(map(str, numbers[:2]))
    if line.filled() != len(numbers) or not pairs or not (own & names or any(map(is_whole, pairs[0]))):
        return True
    agrees = _agree(numbers, pairs)
    if all(row.filled() > line.filled() for row in body):
        return agrees or not named or not own <= names
    if len(pairs) < 3 - agrees or not all(map(is_whole, names)):
        return False
    could_be_link = len(own) == 2 and bool(own & names) and are_consecutive(own | names)
    if agrees and could_be_link and not named:
        advice = set_columns(sheet, ",".join(["source", "target", "length"][: len(numbers)]), "if it is a link")
        cause = "this row could be a link, or the counts of the nodes and the links"
        raise unclear(sheet, [line, *body], ["source", "target"], cause, f"{advice} If it is not, put '# ' before it.")
    if agrees:
        return not could_be_link
    last = max(map(int, names))
    is_outside = max(numbers[:2]) > last + 1 and last <= 2 * len(names)
    counts_something = {len(names), len(pairs), last, last + 1} & set(numbers[:2]) or not own & names
    return is_outside and bool(counts_something) and not named


def _agree(counts: list[int], pairs: list[tuple[str, str]]) -> bool:
    """Whether ``counts`` are the numbers of nodes and of links. Links listed in both directions may count once."""
    nodes, links = len({name for pair in pairs for name in pair}), {len(pairs)}
    if Counter(pairs) == Counter(pair[::-1] for pair in pairs):
        links.add(len(pairs) // 2)
    if len(counts) == 1:
        return counts[0] in {nodes, *links}
    return any({nodes, count} == set(counts[:2]) or counts == [nodes, nodes, count] for count in links)


def check_counts(counted: Counted, pairs: list[tuple[str, str]], draft: Draft) -> None:
    """Refuse links, given as the ``pairs`` of their ends, that are not what the count lines say."""
    if not counted.lines:
        return
    counts, sheet = [count for line in counted.lines for count in counts_in(line)], counted.sheet
    nodes = len({name for pair in pairs for name in pair})
    said = " and ".join(f"{count:,}" for count in counts)
    if not counted.nodes and not _agree(counts, pairs):
        width = len(sheet.rows[-1].cells)
        lines = [Row(line.number, [" ".join(line.cells).strip(), *[""] * (width - 1)]) for line in counted.lines]
        raise unclear(
            sheet,
            [*lines, *sheet.rows],
            ["source", "target"],
            f"the count line says {said}, but {nodes:,} nodes and {len(pairs):,} rows of links follow",
            "Is the file cut off? If the links are right, put '# ' before the count line. "
            + set_columns(sheet, "source,target,length", "if the row is a link, or the columns are others"),
        )
    draft.notes.append(f"Read row {counted.lines[0].number} of {sheet.title!r} as counts ({said}), which agree.")


def check_row_count(table: Table, draft: Draft) -> None:
    """Refuse a list of demands if a count line above it is neither that of its rows nor that of the nodes."""
    first = table.header or table.rows[0] if table.rows else None
    for line in table.sheet.rows[:ROWS_SEARCHED]:
        if first and line.number < first.number and line.filled() == 1 and _is_count(line, table.sheet):
            nodes = draft.linked_nodes()
            if not {len(table.rows), len(nodes)} & set(counts_in(line)):
                said = " ".join(line.cells).strip()
                draft.refuse(
                    table.sheet.place(line), f"the count line says {said}, but {len(table.rows):,} rows follow"
                )
