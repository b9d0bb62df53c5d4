"""From a draft to a valid network. Every format goes through these rules, and the solvers trust the result."""

import math

import pandas as pd

from sparecap.errors import InputError
from sparecap.network.demands import MESH_NOTE, generate_demands, merge_demands
from sparecap.network.draft import Draft, Link, Node, clean, shown
from sparecap.network.geography import is_geographic, with_lengths
from sparecap.network.limits import MOST_LINKS, MOST_NODES
from sparecap.network.links import Layer, settle_links
from sparecap.network.model import COLUMNS, TOP_PREFIX, Network, distinct, empty
from sparecap.network.names import NodeIndex, PairIndex, check_name
from sparecap.network.options import ReadOptions
from sparecap.network.rates import settle_units
from sparecap.network.routes import settle_mappings, settle_pinned, settle_srlgs


def assemble(draft: Draft, options: ReadOptions, list_mesh: bool = True) -> Network:
    """Apply the reading rules to ``draft``, or raise one error that lists all its problems.

    Without ``list_mesh``, the demands stay empty where they would be the default of one unit per node pair.
    """
    draft.nodes = draft.nodes or _nodes_of(draft.links)
    _check_size(draft)
    unit = settle_units(draft, generated=bool(options.demand_model))
    nodes = _node_table(draft)
    index = NodeIndex(draft)
    fibres = settle_links(draft.links, index, options.arcs, draft, "link")
    if not fibres.links:
        draft.check()
        raise InputError(
            ". ".join([f"{draft.origin}: there are no links between different nodes", *draft.warnings[:1]])
        )
    geographic = is_geographic(nodes, options.coordinates, draft)
    links = with_lengths(_link_table(fibres.links), nodes, geographic, draft)
    link_index = PairIndex.of_links("link", fibres.links, fibres.aliases, draft)
    if list_mesh or draft.demands or draft.pinned or options.demand_model or options.demand_count:
        tables = _traffic(draft, options, nodes, index, link_index)
    else:
        tables = {"demands": empty("demands")}
        draft.notes.append(MESH_NOTE)
    tables |= _top_layer(draft, options, index, link_index)
    tables |= _scaled_demands(tables, options.demand_scale, draft)
    tables["srlgs"] = settle_srlgs(draft, index, link_index, fibres.of_record)
    draft.check()
    _note_nodes(draft, index, fibres.links)
    return Network(
        clean(draft.name),
        nodes,
        links,
        provenance=draft.provenance,
        geographic=geographic,
        notes=tuple(dict.fromkeys(draft.notes)),
        warnings=tuple(dict.fromkeys(draft.warnings)),
        volume_unit=unit,
        link_units={column: own for column, own in draft.link_units.items() if column in links},
        description=draft.description,
        **tables,
    )


def _nodes_of(links: list[Link]) -> list[Node]:
    """The ends of the links: in numeric order if all are numbers, else in order of appearance."""
    places: dict[str, str] = {}
    for link in links:
        places.setdefault(link.source, link.place)
        places.setdefault(link.target, link.place)
    names = [name for name in places if name]
    if all(name.isdecimal() for name in names):
        names.sort(key=float)
    return [Node(places[name], name) for name in names]


def _check_size(draft: Draft) -> None:
    sizes = {"nodes": (len(draft.nodes), MOST_NODES), "links": (len(draft.links) + len(draft.top_links), MOST_LINKS)}
    for what, (count, most) in sizes.items():
        if count > most:
            raise InputError(f"{draft.origin}: {count:,} {what} are past the limit of {most:,}")


def _node_table(draft: Draft) -> pd.DataFrame:
    first: dict[str, Node] = {}
    for node in draft.nodes:
        check_name(node.name, "node", node.place, draft)
        if not node.name:
            draft.refuse(node.place, "the node has no name")
        elif first.setdefault(node.name, node) is not node:
            draft.refuse(node.place, f"the node {shown(node.name)} is already listed, at {first[node.name].place}")
    draft.nodes = list(first.values())
    if not draft.nodes:
        draft.check()
    rows = [(node.name, node.x, node.y, node.population) for node in draft.nodes]
    table = pd.DataFrame(rows, columns=[*COLUMNS["nodes"], "population"])
    table.loc[table["x"].isna() | table["y"].isna(), ["x", "y"]] = math.nan
    return table if (table["population"] > 0).any() else table.drop(columns="population")


def _link_table(links: list[Link]) -> pd.DataFrame:
    table = pd.DataFrame([(link.id, link.source, link.target) for link in links], columns=["link", "source", "target"])
    columns = list(dict.fromkeys(["length", *(column for link in links for column in link.values)]))
    reserved = [*table.columns, "unit"]
    names = distinct([*reserved, *columns])[len(reserved) :]
    values = [[link.values.get(column, math.nan) for column in columns] for link in links]
    return pd.concat([table, pd.DataFrame(values, columns=names, dtype=float)], axis=1)


def _traffic(
    draft: Draft, options: ReadOptions, nodes: pd.DataFrame, index: NodeIndex, links: PairIndex
) -> dict[str, pd.DataFrame]:
    if draft.demands and not options.demand_model:
        demands, aliases = merge_demands(draft.demands, index, draft)
    else:
        demands, aliases = generate_demands(nodes, options, draft), {}
    if not draft.pinned:
        return {"demands": demands}
    flows = PairIndex("flow", demands[["flow", "source", "target"]].to_numpy().tolist(), aliases, draft)
    return {"demands": demands, "pinned": settle_pinned(draft, index, links, flows)}


def _scaled_demands(tables: dict[str, pd.DataFrame], scale: float, draft: Draft) -> dict[str, pd.DataFrame]:
    if scale == 1:
        return {}
    draft.notes.append(f"Multiplied every volume by {scale:.15g}.")
    listed = [name for name in ("demands", "top_demands") if name in tables]
    return {name: tables[name].assign(volume=tables[name]["volume"] * scale) for name in listed}


def _top_layer(draft: Draft, options: ReadOptions, index: NodeIndex, fibres: PairIndex) -> dict[str, pd.DataFrame]:
    if not draft.top_links:
        for records, what in ((draft.top_demands, "IP demands"), (draft.mappings, "mappings")):
            if records:
                draft.refuse(records[0].place, f"{what} need a table of IP links (top_links)")
        return {}
    top = settle_links(draft.top_links, index, options.arcs, draft, "IP link", TOP_PREFIX)
    reverse_arcs = {alias for alias, link in top.aliases.items() if alias != link}
    top = _apart_from(fibres, top, draft)
    routers = {end for link in top.links for end in (link.source, link.target)}
    for demand in draft.top_demands:
        for end in (demand.source, demand.target):
            if end in index and index.find(end) not in routers:
                draft.refuse(demand.place, f"{end!r} is not a router: no IP link ends there")
    demands, _ = merge_demands(draft.top_demands, index, draft, "IP demand", TOP_PREFIX)
    top_index = PairIndex.of_links("IP link", top.links, top.aliases, draft)
    return {
        "top_links": _link_table(top.links)[list(COLUMNS["top_links"])] if top.links else empty("top_links"),
        "top_demands": demands,
        "mappings": settle_mappings(draft, index, fibres, top_index, reverse_arcs),
    }


def _apart_from(fibres: PairIndex, top: Layer, draft: Draft) -> Layer:
    """The IP links, with a prefix on their ids if a fibre has one of them."""
    if not any(link.id in fibres.ends for link in top.links):
        return top
    ids = distinct([*fibres.ends, *(TOP_PREFIX + link.id for link in top.links)])[len(fibres.ends) :]
    renamed = {link.id: name for link, name in zip(top.links, ids, strict=True)}
    draft.notes.append(f"The ids of the IP links now start with {TOP_PREFIX!r}, since fibres have the same ids.")
    return top._replace(
        links=[link._replace(id=renamed[link.id]) for link in top.links],
        aliases={alias: renamed[name] for alias, name in top.aliases.items()},
    )


def _note_nodes(draft: Draft, index: NodeIndex, links: list[Link]) -> None:
    linked = {end for link in links for end in (link.source, link.target)}
    unplaced = [node.name for node in draft.nodes if math.isnan(node.x + node.y)]
    draft.note_all("Nodes without a link", [name for name in index.position if name not in linked])
    draft.note_all("Nodes without a position", unplaced if len(unplaced) < len(draft.nodes) else [])
    draft.note_all("Read names in another letter case", index.respelt)
    alike = [" and ".join(names) for names in index.by_case.values() if len(names) > 1]
    draft.note_all("Kept apart nodes whose names differ only in letter case", alike)
