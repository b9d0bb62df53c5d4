"""Traffic whose rows name no pair: matrices without names, a flattened one in each row, or a column for each pair."""

import re
from itertools import product

from sparecap.network.draft import Demand, Draft
from sparecap.network.readers.sheets.numerals import NumberReader, is_blank, is_whole
from sparecap.network.readers.sheets.sheet import Row, Sheet, without_empty_columns
from sparecap.network.readers.tables.counts import counts_in
from sparecap.network.readers.tables.header import ROWS_SEARCHED, note_title
from sparecap.network.readers.tables.heading_units import volume_unit
from sparecap.network.readers.tables.headings import FIELDS, matching
from sparecap.network.readers.tables.matrix import aligned
from sparecap.network.readers.tables.series import MOMENT
from sparecap.network.readers.tables.square import is_entry, is_nothing
from sparecap.network.readers.tables.unclear import set_columns, unclear

_JOINT = re.compile(r" to | ?(->|[→>–_:|/-]) ?| ")
_WIDEST_LIST = 4
Pairs = list[tuple[str, str]]


def nameless_demands(sheet: Sheet, forced: bool, decimal: str, draft: Draft) -> list[Demand] | None:
    """The peak of each pair, if ``sheet`` has one of these layouts. ``forced`` says that it is no list."""
    nodes = _nodes(sheet, draft)
    start = next((i for i, row in enumerate(sheet.rows[:ROWS_SEARCHED]) if row.filled() > 1), 0)
    rows = without_empty_columns(sheet.rows[start:])
    if not rows:
        return None
    if pairs := _pairs_in_header(rows[0], set(nodes)):
        draft.volume_units[sheet.table] = volume_unit(rows[0].cells[-1]) or ""
        samples = [(Row(row.number, row.cells[-len(pairs) :]), pairs) for row in rows[1:]]
        times = len(samples)
    elif not _is_headed_by(nodes, rows) and (rows := _numbers(rows, nodes, forced, sheet)):
        order = _in_order(nodes, sheet, rows, draft)
        is_flat = len(rows[0].cells) > len(order)
        layouts = [list(product(order, order))] if is_flat else [[(a, b) for b in order] for a in order]
        samples = [(row, layouts[i % len(layouts)]) for i, row in enumerate(rows)]
        times = len(rows) // len(layouts)
    else:
        return None
    note_title(sheet, start, draft)
    if times > 1:
        draft.notes.append(f"{sheet.title!r} holds traffic at {times:,} times. Each pair got its peak.")
    return _peaks(sheet, samples, decimal, draft)


def _nodes(sheet: Sheet, draft: Draft) -> list[str]:
    """The nodes that the traffic is between, in the order of their list if they have one."""
    links = draft.top_links if sheet.table == "top_demands" else draft.links
    ends = dict.fromkeys(end for link in links for end in (link.source, link.target))
    listed = [node.name for node in draft.nodes if sheet.table != "top_demands" or node.name in ends]
    return listed or list(ends)


def _pairs_in_header(header: Row, nodes: set[str]) -> Pairs:
    """The pairs of a header such as ``time, A-B, A-C``; none if it is another."""
    headings = header.cells[1:]
    if header.cells[0] and not matching((*FIELDS["time"], *FIELDS["period"]), header.cells[:1]):
        return []
    pairs = []
    for heading in headings:
        text = heading[:1100].partition("(")[0].strip()
        cuts = ((text[: joint.start()], text[joint.end() :]) for joint in _JOINT.finditer(text))
        ways = {(a.strip(), b.strip()) for a, b in cuts if a.strip() in nodes and b.strip() in nodes}
        if len(ways) != 1 or heading in nodes or volume_unit(heading) != volume_unit(headings[-1]):
            return []
        pairs.append(ways.pop())
    return pairs if len(set(pairs)) == len(pairs) else []


def _is_headed_by(nodes: list[str], rows: list[Row]) -> bool:
    """Whether the first row and column, beside an empty corner, are the same of the ``nodes``, which may be numbers."""
    header, *body = aligned(rows)
    corner, *targets = header.cells
    return not corner and targets == [row.cells[0] for row in body] and len({*targets} & {*nodes}) == len(targets)


def _numbers(rows: list[Row], nodes: list[str], forced: bool, sheet: Sheet) -> list[Row]:
    """The rows, less any count line and times, if they are whole matrices of these ``nodes``."""
    size = len(nodes)
    if len(rows) > 1 and rows[0].filled() == 2 < size and counts_in(rows[0])[:1] == [size]:
        rows = rows[1:]
    has_times = all(MOMENT.fullmatch(row.cells[0]) for row in rows)
    if has_times or (len(rows[0].cells) == size**2 + 1 > _WIDEST_LIST + 1 and _are_rising(rows)):
        rows = [Row(row.number, row.cells[1:]) for row in rows]
    width = len(rows[0].cells)
    if not width or not all(is_entry(cell) for row in rows for cell in row.cells):
        return []
    is_stack = width == size and len(rows) % size == 0
    if not is_stack and width != size**2:
        if width > _WIDEST_LIST and rows[0].cells[0]:
            cause = (
                f"there are {len(rows):,} rows of {width:,} numbers, but a matrix of the {size:,} nodes has {size:,} "
                f"rows of {size:,}, or {size**2:,} in each row"
            )
            advice = set_columns(sheet, "source,target,volume" + ",skip" * min(width - 3, 20), "if it is a list")
            raise unclear(sheet, rows, [], cause, advice)
        return []
    if forced or width > _WIDEST_LIST:
        return rows
    diagonal = [row.cells[i % size] for i, row in enumerate(rows)] if is_stack else [row.cells[-1] for row in rows]
    if not all(map(is_nothing, diagonal)):
        return []
    if any(all(set(row.cells[i : i + 2]) <= set(nodes) for row in rows) for i in range(max(1, width - 2))):
        advice = set_columns(sheet, "matrix", "to 'source,target,volume', or else to a matrix")
        raise unclear(sheet, rows, [], "this could be a list of demands, or a matrix without names", advice)
    return rows


def _are_rising(rows: list[Row]) -> bool:
    """Whether the first column could number the samples."""
    steps = [int(row.cells[0]) for row in rows if is_whole(row.cells[0])]
    return len(rows) == len(steps) > 1 and steps == sorted(set(steps))


def _in_order(nodes: list[str], sheet: Sheet, rows: list[Row], draft: Draft) -> list[str]:
    """The nodes in the order of a matrix: that of their numbers, or else of their list."""
    is_numbered = all(map(is_whole, nodes))
    order = sorted(nodes, key=int) if is_numbered else nodes
    if (order != nodes if draft.nodes else not is_numbered) or len(set(nodes)) < len(nodes):
        cause = "the order of the nodes is not known. A matrix needs its nodes' names, or else numbered or listed nodes"
        raise unclear(sheet, rows, [], cause, "Put the names above the columns and before the rows.")
    sentence = f"{sheet.title!r} is a matrix without names. It follows the nodes {', '.join(order[:3])}, ... in order."
    (draft.notes if is_numbered else draft.warnings).append(sentence)
    return order


def _peaks(sheet: Sheet, samples: list[tuple[Row, Pairs]], decimal: str, draft: Draft) -> list[Demand]:
    numbers = NumberReader(sheet, (cell for row, _ in samples for cell in row.cells), decimal, draft)
    largest: dict[tuple[str, str], Demand] = {}
    for row, pairs in samples:
        place = sheet.place(row)
        if sheet.delimiter == " " and not row.cells[-1]:
            draft.refuse(place, f"the row has {row.filled():,} numbers, and others have {len(pairs):,}")
        for pair, cell in zip(pairs, row.cells, strict=True):
            if is_blank(cell) or (pair[0] == pair[1] and is_nothing(cell)):
                continue
            volume = numbers.read(cell, place, "volume")
            if volume < 0:
                draft.refuse(place, f"the volume {volume:.15g} is negative")
            elif volume > (largest[pair].volume if pair in largest else 0):
                largest[pair] = Demand(place, *pair, volume)
    if not largest:
        draft.refuse(sheet.origin, "the matrix holds no demand above zero")
    return list(largest.values())
