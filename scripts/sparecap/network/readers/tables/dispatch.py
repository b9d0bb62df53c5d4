"""The tables of a network, each from a sheet."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from sparecap.errors import InputError
from sparecap.network.columns import Column
from sparecap.network.draft import SUPPLIED, Draft, Node, Risk, Route
from sparecap.network.names import unknown
from sparecap.network.options import ReadOptions
from sparecap.network.readers.sheets.sheet import Row, Sheet
from sparecap.network.readers.tables.bare import bare_table
from sparecap.network.readers.tables.demand_table import read_demands
from sparecap.network.readers.tables.header import TOTAL, Table, find_header, headed_table
from sparecap.network.readers.tables.headings import FIELDS, matching
from sparecap.network.readers.tables.link_table import read_links, read_top_links
from sparecap.network.readers.tables.matrix import find_matrix
from sparecap.network.readers.tables.naming import with_named_columns
from sparecap.network.readers.tables.quantities import Quantities

_ENDS = ("source", "target")
_NODE_FIELDS = ("longitude", "latitude", "x", "y", "population", "node", "kind", "alias")
_GROUP_FIELDS = (*_ENDS, "members", "group")
_GROUP_NEEDS = ({"group", "members"}, {"group", *_ENDS})


def read_table(name: str, sheet: Sheet, options: ReadOptions, draft: Draft) -> None:
    """Read ``sheet`` into the table ``name`` of ``draft``. If that fails, the other tables can still be checked."""
    draft.tables_read.add(name)
    try:
        records = _READERS[name](sheet._replace(table=name), options.columns_of(name), options.decimal, draft)
    except InputError as error:
        draft.problems.append(str(error))
        if name in ("links", "top_links"):
            draft.check()
    else:
        setattr(draft, name, draft.srlgs + records if name == "srlgs" else records)


def table_by_content(sheet: Sheet) -> str | None:
    """The table that the header of ``sheet`` suggests."""
    if find_matrix(sheet) is not None:
        return "demands"
    if found := find_header(sheet, (*_ENDS, "length", "volume", "path", "srlg", "link"), [set(_ENDS)]):
        fields, headings = found[1].keys(), sheet.rows[found[0]].cells
        if "path" in fields:
            return None
        if fields == {*_ENDS, "srlg"}:
            return "srlgs"
        traffic = "volume" in fields and "length" not in fields and not matching(["capacity.*"], headings)
        return "demands" if traffic else "links"
    if find_header(sheet, ("srlg", "members"), [{"srlg", "members"}]):
        return "srlgs"
    return "nodes" if find_header(sheet, _NODE_FIELDS, [{"node", "latitude"}, {"node", "x"}]) else None


def _nodes(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Node]:
    sheet = with_named_columns(sheet, columns, draft)
    found = find_header(sheet, _NODE_FIELDS, [{"node"}])
    table = headed_table(sheet, *found, draft) if found else bare_table(sheet, ("node", "x", "y"), draft)
    if not found and len(table.headings) > 3:
        raise table.unclear("there is no header, and there are more columns than node, x and y", "node,skip,x,y")
    ends = draft.linked_nodes()
    _choose_names(table, ends)
    if table.rows and TOTAL.fullmatch(last := table.rows[-1].cells[table.columns["node"]]) and last not in ends:
        draft.notes.append(f"Skipped the totals of {sheet.title!r}, in row {table.rows.pop().number}.")
    degrees = "longitude" in table.columns and "latitude" in table.columns
    x, y = ("longitude", "latitude") if degrees else ("x", "y")
    if not degrees and not {x, y} <= table.columns.keys():
        table.columns = {name: i for name, i in table.columns.items() if name not in _NODE_FIELDS[:4]}
    table.note_unused([], draft)
    positions = {name: table.columns.get(name) for name in (x, y, "population")}
    quantities = Quantities(table, positions.values(), decimal, draft)
    values = [quantities.plain(position, name) for name, position in positions.items()]
    nodes = list(map(Node, table.places, table.field("node"), *values, table.field("alias"), table.field("kind")))
    if x in table.columns:
        # Without a header, nothing tells longitude from latitude.
        draft.geographic = True if degrees else None if found else False
    return _laid_over(draft.nodes, nodes, ends, draft) if draft.nodes else nodes


def _choose_names(table: Table, ends: set[str]) -> None:
    """Of columns such as id and name, take the one that the ``ends`` of the links use."""
    candidates = [i for pattern in FIELDS["node"] for i in matching([pattern], table.headings)]
    table.columns["node"] = max([table.columns["node"], *candidates], key=lambda i: len(ends & set(table.column(i))))


def lay_nodes_over(other: Draft, draft: Draft) -> None:
    """Take the nodes of a graph file or a map as the table of nodes of ``draft``."""
    ends = draft.linked_nodes()
    draft.nodes = _laid_over(draft.nodes, other.nodes, ends, draft) if draft.nodes else other.nodes
    if not all(math.isnan(node.x) for node in other.nodes):
        draft.geographic = other.geographic


def _laid_over(own: list[Node], given: list[Node], ends: set[str], draft: Draft) -> list[Node]:
    """A network's own nodes, with the positions and populations that a table gives."""
    names = {node.alias: node.name for node in own} | {node.name: node.name for node in own}
    nodes = {node.name: node for node in own}
    for new in given:
        if new.name not in names and new.name not in ends:
            draft.refuse(new.place, str(unknown(new.name, "node", nodes, draft)))
            continue
        old = nodes.get(names.get(new.name, new.name), new)
        position = old if math.isnan(new.x + new.y) else new
        population = old.population if math.isnan(new.population) else new.population
        nodes[old.name] = old._replace(x=position.x, y=position.y, population=population)
    return list(nodes.values())


def _srlgs(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Risk]:
    sheet = with_named_columns(sheet, columns, draft)
    found = find_header(sheet, _GROUP_FIELDS, _GROUP_NEEDS)
    table = headed_table(sheet, *found, draft, ragged=True) if found else bare_table(sheet, ("group", "members"), draft)
    if "source" in table.columns:
        table.note_unused([], draft)
        return [Risk(place, row["group"], row.get("members", ""), _ends_in(row)) for place, row in table.records()]
    first = table.columns.get("members", 0)
    more = [
        i
        for i, heading in enumerate(table.headings)
        if i > first and (not found or not heading or matching(FIELDS["members"], [heading]))
    ]
    table.note_unused(more, draft)
    return [
        Risk(place, cells["group"], members)
        for row, (place, cells) in zip(table.rows, table.records(), strict=True)
        for members in (cells.get("members", ""), *filter(None, (row.cells[i] for i in more)))
    ]


def _pinned(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Route]:
    return _routes(with_named_columns(sheet, columns, draft), "flow", ("rank", "volume"), draft)


def _mappings(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Route]:
    return _routes(with_named_columns(sheet, columns, draft), "link", ("mapping", "role"), draft)


def _routes(sheet: Sheet, owner: str, more: Sequence[str], draft: Draft) -> list[Route]:
    fields, needed = (*_ENDS, "links", "path", owner, *more), [{"path"}, {"links"}]
    found = find_header(sheet, fields, needed)
    if sheet.rows[found[0]].filled() == 1 if found else sheet.delimiter == " ":
        sheet = _as_one_column(sheet)
        found = find_header(sheet, fields, needed)
    if found:
        table = headed_table(sheet, *found, draft)
    else:
        layouts = {1: ("path",), 2: (owner, "path")}
        width = max((row.filled() for row in sheet.rows), default=1)
        if width > 3:
            raise InputError(f"{sheet.origin}: no column is named 'path' (nodes or link ids) or 'links'")
        table = bare_table(sheet, layouts.get(width, (*_ENDS, "path")), draft)
    table.note_unused([], draft)
    backups = [place for place, row in table.records() if row.get("rank", "") not in ("", "0")]
    if backups:
        draft.notes.append(f"Skipped {len(backups):,} routes in {sheet.title!r} whose rank is not 0.")
    return [
        Route(
            place,
            row.get(owner, ""),
            _ends_in(row),
            row.get("path", ""),
            row.get("links", ""),
            row.get("mapping") or SUPPLIED,
            row.get("role", "").lower() or "primary",
        )
        for place, row in table.records()
        if row.get("rank", "") in ("", "0")
    ]


def _as_one_column(sheet: Sheet) -> Sheet:
    """A sheet of nothing but paths, whose separators were taken for the delimiter."""
    rows = [Row(row.number, [(sheet.delimiter or ">").join(filter(None, row.cells))]) for row in sheet.rows]
    return sheet._replace(rows=rows)


def _ends_in(row: dict[str, str]) -> tuple[str, str] | None:
    return (row["source"], row["target"]) if row.get("source") or row.get("target") else None


_READERS: dict[str, Callable[[Sheet, list[Column], str, Draft], list[Any]]] = {
    "links": read_links,
    "nodes": _nodes,
    "demands": read_demands,
    "srlgs": _srlgs,
    "pinned": _pinned,
    "top_links": read_top_links,
    "top_demands": read_demands,
    "mappings": _mappings,
}
TABLES = tuple(_READERS)
"""In the order to read them: the links tell which column names the nodes."""
