"""GNPy topologies, in JSON and xlsx. The ROADMs are the nodes, and a chain of fibres and amplifiers is one link."""

import math
from collections import defaultdict
from typing import Any

from sparecap.network.draft import Draft, Link, Node, clean, shown
from sparecap.network.readers.graphs import Vertex, name_nodes, named_ends
from sparecap.network.readers.header import ROWS_SEARCHED
from sparecap.network.readers.headings import FIELDS, matching
from sparecap.network.readers.markup import object_at, objects_in
from sparecap.network.readers.sheet import Row, Sheet

_KM_PER = {"km": 1.0, "m": 0.001}
_WEST = "west"


def read_gnpy_json(document: dict[str, Any], draft: Draft) -> None:
    """Fill ``draft`` with an arc for each chain from one ROADM to another."""
    listed = objects_in(document["elements"], draft.origin, "elements")
    everything = [Vertex(place, clean(element.get("uid")), "", element) for place, element in listed]
    uids = name_nodes(everything, draft)
    elements = {element.id: element for element in everything}
    following = defaultdict[str, list[str]](list)
    for place, connection in objects_in(document.get("connections"), draft.origin, "connections"):
        source, target = clean(connection.get("from_node")), clean(connection.get("to_node"))
        if named_ends(source, target, uids, place, draft) and target not in following[source]:
            following[source].append(target)
    sites = [site._replace(label=_site_name(site)) for site in _sites(everything, following)]
    names = name_nodes(sites, draft)
    for site in sites:
        location = object_at(site.attributes, "metadata", "location")
        x, y = (draft.number(location.get(axis), site.place, axis) for axis in ("longitude", "latitude"))
        draft.nodes.append(Node(site.place, names[site.id], x, y, alias=site.id))
    used: set[str] = set()
    for site in sites:
        for first in following[site.id]:
            if chain := _chain(first, elements, following, names, used, draft):
                length = math.fsum(_length(elements[uid], draft) for uid in chain[:-1])
                draft.links.append(Link(elements[first].place, names[site.id], names[chain[-1]], {"length": length}))
    draft.directed = True
    draft.notes.append(f"Collapsed {len(used):,} fibres, amplifiers and splices into links between ROADMs.")
    unused = [e.id for e in everything if e.id not in used and e.id not in names and _kind(e) != "transceiver"]
    draft.note_all("Dropped elements that no ROADM leads to", unused)


def _kind(element: Vertex) -> str:
    return clean(element.attributes.get("type")).lower()


def _sites(elements: list[Vertex], following: dict[str, list[str]]) -> list[Vertex]:
    """The ROADMs, and the transceivers that end a line without one."""
    roadms = {element.id for element in elements if _kind(element) == "roadm"}
    attached = {uid for roadm in roadms for uid in following[roadm]}
    attached |= {element.id for element in elements if roadms.intersection(following[element.id])}
    return [e for e in elements if e.id in roadms or (_kind(e) == "transceiver" and e.id not in attached)]


def _site_name(site: Vertex) -> str:
    return site.id.removeprefix("roadm ").removeprefix("trx ")


def _chain(
    first: str,
    elements: dict[str, Vertex],
    following: dict[str, list[str]],
    sites: dict[str, str],
    used: set[str],
    draft: Draft,
) -> list[str] | None:
    """The elements from ``first`` to the next site. None for a drop to a transceiver, or a broken chain."""
    chain = [first]
    while (uid := chain[-1]) not in sites:
        if _kind(elements[uid]) == "transceiver":
            return None
        if uid in used or len(following[uid]) != 1:
            fault = "has several inputs" if uid in used else f"leads to {len(following[uid])} elements, not to one"
            draft.refuse(elements[uid].place, f"{shown(uid)} is not a ROADM, but {fault}")
            return None
        used.add(uid)
        chain.append(following[uid][0])
    return chain


def _length(element: Vertex, draft: Draft) -> float:
    if "fiber" not in _kind(element):
        return 0.0
    params = object_at(element.attributes, "params")
    unit, length = clean(params.get("length_units", "km")), draft.number(params.get("length"), element.place, "length")
    if unit not in _KM_PER or length < 0:
        draft.refuse(element.place, f"the length must be at least 0 km or m, not {length:g} {shown(unit)}")
    return length * _KM_PER.get(unit, 1.0)


def gnpy_sheets(sheets: list[Sheet]) -> list[Sheet] | None:
    """The sheets with the links cut down to their ends and both lengths; or None if the workbook is not GNPy's."""
    for sheet in sheets:
        for position, row in enumerate(sheet.rows[:ROWS_SEARCHED]):
            a, z, fibre = (matching([word], row.cells) for word in ("nodea", "nodez", "fibertype"))
            if a and z and fibre and any(other.title.lower() == "nodes" for other in sheets):
                kept = [a[0], z[0], *matching(FIELDS["length"], row.cells)[:2]]
                rows = [Row(row.number, [row.cells[i] for i in kept]) for row in sheet.rows[position:]]
                rows[0].cells[3:] = [_WEST] * (len(kept) - 3)
                return [sheet._replace(rows=rows) if other is sheet else other for other in sheets]
    return None


def collapse_amplifier_sites(draft: Draft) -> None:
    """Join the two links of each site that has exactly two, and whose type is ILA, FUSED or empty."""
    links = {i: link._replace(values={"length": _longer_way(link)}) for i, link in enumerate(draft.links)}
    at = defaultdict[str, list[int]](list)
    for i, link in links.items():
        at[link.source].append(i)
        at[link.target].append(i)
    collapsed = []
    for node in draft.nodes:
        if node.kind.upper() in ("", "ILA", "FUSED") and len(set(at[node.name])) == len(at[node.name]) == 2:
            first, second = sorted(at[node.name])
            near, far = links[first], links.pop(second)
            end = far.target if far.source == node.name else far.source
            joined = near._replace(source=end) if near.source == node.name else near._replace(target=end)
            links[first] = joined._replace(values={"length": near.values["length"] + far.values["length"]})
            at[end][at[end].index(second)] = first
            collapsed.append(node.name)
    gone = set(collapsed)
    draft.nodes = [node for node in draft.nodes if node.name not in gone]
    draft.links, draft.directed = list(links.values()), False
    draft.note_all("Collapsed amplifier and splice sites into links between ROADMs", collapsed)


def _longer_way(link: Link) -> float:
    lengths = [link.values.get(way, math.nan) for way in ("length", _WEST)]
    return max((length for length in lengths if not math.isnan(length)), default=math.nan)
