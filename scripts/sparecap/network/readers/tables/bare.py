"""Tables without a header. Their columns are taken in the usual order, but only if nothing speaks against it."""

from collections.abc import Iterable, Iterator, Sequence

from sparecap.errors import InputError
from sparecap.network.draft import Draft, shown
from sparecap.network.readers.sheets.numerals import is_blank, is_number, is_whole
from sparecap.network.readers.sheets.sheet import Row, Sheet, without_empty_columns
from sparecap.network.readers.tables.ends import alike, text_above_numbers
from sparecap.network.readers.tables.header import ROWS_SEARCHED, Table, data_rows, note_title
from sparecap.network.readers.tables.headings import is_heading
from sparecap.network.readers.tables.series import MOMENT
from sparecap.network.readers.tables.unclear import assigned, set_columns, unclear
from sparecap.network.units import km_per, rate_unit


def title_rows(sheet: Sheet) -> int:
    """How many rows of a single cell come before the table."""
    if not sheet.rows:
        raise InputError(f"{sheet.origin}: the file is empty")
    return next((i for i, row in enumerate(sheet.rows[:ROWS_SEARCHED]) if row.filled() > 1), 0)


def bare_table(sheet: Sheet, fields: Sequence[str], draft: Draft) -> Table:
    """A table without a header, whose columns are ``fields`` in order."""
    start = title_rows(sheet)
    note_title(sheet, start, draft)
    rows = without_empty_columns(sheet.rows[start:])
    columns = dict(zip(fields, range(len(rows[0].cells)), strict=False))
    draft.notes.append(f"{sheet.title!r} has no header. Its columns were read as: {', '.join(columns)}.")
    headings = [*columns, *(f"column_{i + 1}" for i in range(len(columns), len(rows[0].cells)))]
    return Table(sheet, headings, columns, data_rows(sheet, rows, [], columns, draft))


def bare_pair_table(sheet: Sheet, id_field: str, value_field: str, draft: Draft) -> Table:
    """A table of links or demands without a header: perhaps an id, then the two ends, then perhaps a number."""
    titles = sheet.rows[: title_rows(sheet)]
    rows = without_empty_columns(sheet.rows[len(titles) :])
    first, width = rows[0], len(rows[0].cells)
    if width < 2:
        raise InputError(f"{sheet.place(first)}: {shown(first.cells[0])} is not a row of a known format or table")
    if titles and sum(map(is_heading, next(filter(None, titles[-1].cells)).split()[:2])) > 1:
        cause = f"the header in row {titles[-1].number} is not split like the rows"
        raise unclear(sheet, rows, [], cause, set_columns(sheet, _example(["source", "target"], width)))
    nodes = draft.linked_nodes() if _is_traffic(sheet) else set()
    start = int(width > 2 and _starts_with_id(sheet, rows, nodes))
    fields = [*[id_field] * start, "source", "target"]
    if width > len(fields) and any(_is_amount(row.cells[len(fields)]) for row in rows):
        fields.append(value_field)
    has_unit = value_field in fields and width > len(fields) and any(_is_unit(row.cells[len(fields)]) for row in rows)
    roles = ["id"] * start + fields[start:] + ["unit"] * has_unit
    _check_first_row(sheet, rows, roles)
    table = bare_table(sheet, fields, draft)
    if has_unit:
        table.headings[len(fields)] = "unit"
    if _is_traffic(sheet):
        has_third_node = width > len(roles) and all(row.cells[len(roles)] in nodes for row in rows)
        if width > max(len(roles), start + 3) or has_third_node:
            raise table.unclear("the columns are unclear. A matrix needs its nodes' names", _example(roles, width))
    else:
        _check_links(table, roles, draft)
    return table


def _is_traffic(sheet: Sheet) -> bool:
    return sheet.table in ("demands", "top_demands")


def _example(roles: list[str], width: int) -> str:
    return ",".join(roles + ["skip"] * min(width - len(roles), 20))


def _is_amount(cell: str) -> bool:
    """Whether a cell is a number, with a known unit or with none."""
    number = cell.rstrip("abcdefghijklmnopqrstuvwxyzKMGT/")
    return is_number(cell) or (is_number(number.strip()) and _is_unit(cell[len(number) :]))


def _is_unit(cell: str) -> bool:
    return bool(km_per(cell) or rate_unit(cell))


def may_be_header(rows: list[Row], ends: Sequence[int]) -> bool:
    """Whether the names in the first of ``rows`` are neither used again nor built like the others."""
    own, names = {rows[0].cells[i] for i in ends}, {row.cells[i] for row in rows[1:] for i in ends}
    return bool(names) and not own & names and not alike(own, names)


def _check_first_row(sheet: Sheet, rows: list[Row], roles: list[str]) -> None:
    first, start = rows[0].cells, roles.index("source")
    strange = not _is_traffic(sheet) and may_be_header(rows, (start, start + 1))
    if strange or text_above_numbers(first, rows[1:], range(start + 2, len(first))) or not first[start]:
        raise unclear(
            sheet,
            rows,
            roles,
            f"{shown(', '.join(first))} is neither a known header nor like the other rows",
            set_columns(sheet, ",".join(map(assigned, first, roles)), "if it is a header")
            + " If it is not, put a header above it that names two columns source and target.",
        )


def _starts_with_id(sheet: Sheet, rows: list[Row], nodes: set[str]) -> bool:
    """Whether the second and third columns are the ends: they share more names than the first and second do.

    Traffic is between ``nodes`` that are known already, which settles some cases and casts doubt on others.
    """
    first, second, third = ({row.cells[i] for row in rows} for i in range(3))
    width = len(rows[0].cells)
    later = [(row.cells[1], row.cells[2]) for row in rows]
    shares_more = len(second & third) / len(second | third) > len(first & second) / len(first | second)
    is_unique = len(first) == len(rows)
    fits_nodes = width == 3 and first | second <= nodes and all(map(_is_amount, third))
    if shares_more and is_unique and not first & second:
        if fits_nodes and not _are_counting([row.cells[0] for row in rows]):
            raise _unclear_ends(sheet, rows, 1)
        return True
    is_numbered = is_unique and (width > 3 or (len(rows) > 2 and len(third) > 1)) and are_consecutive(first)
    later_fit = is_numbered and are_consecutive(second | third) and _is_network(later)
    if later_fit and any(row.cells[0] == row.cells[1] for row in rows):
        return True
    if fits_nodes and not is_unique and not third <= nodes:
        return False
    # Read without ids, the rows would be a star. With them, they may be one too.
    ends_alike = all(map(is_whole, second | third)) != all(map(is_whole, first)) or not any(map(_is_amount, third))
    is_star = sheet.table == "links" and len(rows) > 1 and is_unique and not first & second and "" not in third
    may_be_star = is_star and (ends_alike or (width > 3 and any(map(is_whole, second))))
    if later_fit or may_be_star or (shares_more and (is_unique or not first & second)):
        raise _unclear_ends(sheet, rows, _closer_knit_ends(rows, 0) or 1)
    return False


def _are_counting(cells: list[str]) -> bool:
    return are_consecutive(cells) and cells == sorted(cells, key=int)


def _unclear_ends(sheet: Sheet, rows: list[Row], source: int) -> InputError:
    """The refusal of ``rows`` whose ends may be the column ``source`` and the next."""
    first, last = [row.cells[0] for row in rows], rows[-1].cells
    is_time = _is_traffic(sheet) and all(MOMENT.fullmatch(cell) or is_whole(cell) for cell in first[1:])
    roles = ["id" if len(set(first)) == len(first) else "time" if is_time else "skip"]
    roles += ["skip"] * (source - 1) + ["source", "target"]
    if len(last) > len(roles) and _is_amount(last[len(roles)]):
        roles.append("volume" if _is_traffic(sheet) else "length")
    advice = set_columns(sheet, _example(roles, len(last)))
    return unclear(sheet, rows, [], "it is unclear which columns are source and target", advice)


def _later_neighbours(rows: list[Row], source: int) -> Iterator[tuple[int, list[str], list[str]]]:
    """The position and the cells of each column after ``source``, with the cells of the column that follows it."""
    for position in range(source + 1, len(rows[0].cells) - 1):
        yield position, [row.cells[position] for row in rows], [row.cells[position + 1] for row in rows]


def _has_later_network(rows: list[Row], source: int) -> bool:
    """Whether two later columns make a network, of nodes that are numbered through or stand in both."""
    return any(
        (are_consecutive({*sources, *targets}) or not set(sources).isdisjoint(targets))
        and _is_network(list(zip(sources, targets, strict=True)))
        for _, sources, targets in _later_neighbours(rows, source)
    )


def _closer_knit_ends(rows: list[Row], source: int) -> int | None:
    """The first of two later columns that make a mesh of fewer nodes, if ``source`` and the next column make none."""
    nodes = {cell for row in rows for cell in row.cells[source : source + 2]}
    if len(nodes) < len(rows):
        return None
    for position, sources, targets in _later_neighbours(rows, source):
        names, pairs = {*sources, *targets}, list(zip(sources, targets, strict=True))
        are_names = "" not in names and (are_consecutive(names) or not any(map(_is_amount, names)))
        is_meshed = 2 < len(names) <= len(set(map(frozenset, pairs))) and not set(sources).isdisjoint(targets)
        if are_names and is_meshed and len(names) < len(nodes) and _is_network(pairs):
            return position
    return None


def are_consecutive(names: Iterable[str]) -> bool:
    """Whether ``names`` are the whole numbers from 0 or 1 on, without a gap."""
    numbers = {int(name) if is_whole(name) else -1 for name in names}
    return bool(numbers) and min(numbers) in (0, 1) and max(numbers) - min(numbers) + 1 == len(numbers)


def _is_connected(pairs: list[tuple[str, str]]) -> bool:
    import networkx as nx

    return nx.is_connected(nx.Graph(pairs))


def _is_network(pairs: list[tuple[str, str]]) -> bool:
    return all(source != target for source, target in pairs) and _is_connected(pairs)


def _check_links(table: Table, roles: list[str], draft: Draft) -> None:
    """Refuse links that bear the signs of another layout."""
    width = len(table.headings)
    example = _example(roles, width)
    if _may_list_neighbours(table):
        raise table.unclear(
            "the rows go on past their two ends, and each may be a node and all its neighbours",
            "source,neighbours",
            f"to say what each column is: {example!r}, or else a list of neighbours",
        )
    if (source := _closer_knit_ends(table.rows, table.columns["source"])) is not None:
        raise _unclear_ends(table.sheet, table.rows, source)
    pairs = list(zip(table.field("source"), table.field("target"), strict=True))
    if sign := sign_of_misreading(pairs):
        if not _may_be_separate_stars(table):
            raise table.unclear(f"these do not look like links: {sign}", example)
        draft.warn(f"Check the ends of the links in {table.sheet.title!r}: {sign}.")
    if "length" in roles and any(map(table.mostly_numbers, range(len(roles), width))):
        falls_apart = len(pairs) > 2 and len({end for pair in pairs for end in pair}) > len(pairs) + 1
        if falls_apart and _has_later_network(table.rows, table.columns["source"]):
            raise table.unclear("there is no header, and with these ends the network falls apart", example)
        draft.warn(
            f"{table.sheet.title!r} has several columns of numbers and no header. The first was taken as the length in "
            f"km. {set_columns(table.sheet, example)}"
        )


def _may_be_separate_stars(table: Table) -> bool:
    """Whether the rows join hubs to other nodes, and can be neither a list of nodes nor one of ports."""
    hubs, others = set(table.field("source")), set(table.field("target"))
    are_words = all(name[0].isalpha() and name.isalnum() for name in hubs | others)
    only_numbers_follow = all(map(table.mostly_numbers, range(table.columns["target"] + 1, len(table.headings))))
    are_names = hubs.isdisjoint(others) and (are_words or are_consecutive(hubs | others))
    return are_names and len(hubs) < len(table.rows) and only_numbers_follow


def _may_list_neighbours(table: Table) -> bool:
    lists = [list(filter(None, row.cells)) for row in table.rows]
    further = [cell for cells in lists for cell in cells[2:]]
    if table.columns["source"] or not further:
        return False
    is_ragged = len(set(map(len, lists))) > 1
    words = [cell for cell in further if not (_is_amount(cell) or is_blank(cell) or _is_unit(cell))]
    if set(words) & {cell for cells in lists for cell in cells[:2]}:
        return True
    neighbours = {node: set(others) for node, *others in lists}
    if words and is_ragged and table.sheet.delimiter == " ":
        return True
    if len(neighbours) < len(lists) or any(len(set(cells)) < len(cells) for cells in lists):
        return False
    is_mutual = all(node in neighbours.get(other, ()) for node, others in neighbours.items() for other in others)
    names = {cell for cells in lists for cell in cells}
    return is_mutual or (is_ragged and (are_consecutive(names) or ("length" not in table.columns and bool(words))))


def sign_of_misreading(pairs: list[tuple[str, str]]) -> str:
    """What shows that ``pairs`` are not the ends of links, if anything does."""
    sources, targets = ({pair[end] for pair in pairs} for end in (0, 1))
    if len(pairs) < 3 or "" in sources | targets:
        return ""
    if any(name.startswith("{") for name in targets):
        return "some names are attributes in braces"
    if all(map(is_number, sources | targets)):
        loops = sum(source == target for source, target in pairs)
        fractions = [name for name in sorted(sources | targets) if not name.rstrip("0").rstrip(".").isdigit()]
        is_scattered = len(sources | targets) > len(pairs) + 1
        if 4 * loops > len(pairs) or (is_scattered and any(name != "0" for name in fractions)):
            return f"the names of the nodes look like distances ({', '.join(sorted(sources | targets)[:4])}, ...)"
    if not sources & targets and not _is_connected(pairs):
        return "no node is both a source and a target, and the network falls apart"
    return ""
