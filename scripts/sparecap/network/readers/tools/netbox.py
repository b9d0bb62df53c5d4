"""NetBox's circuits and cables, as its REST API lists them. Circuits join sites, and cables join devices."""

import re
from typing import Any

from sparecap.errors import InputError
from sparecap.network.draft import Draft
from sparecap.network.readers.graphs.attributes import text_of
from sparecap.network.readers.graphs.common import Edge, Vertex, add_graph
from sparecap.network.readers.markup import object_at, objects_in

_SIDES = (("termination_a", "termination_z"), ("termination_a", "termination_b"), ("a_terminations", "b_terminations"))
_NO_TRAFFIC = re.compile("power|console")


def is_netbox(document: Any) -> bool:
    """Whether ``document`` is a list of circuits or cables, or a page with one."""
    listed = document.get("results") if isinstance(document, dict) else document
    return isinstance(listed, list) and any(isinstance(item, dict) and _sides(item) for item in listed[:1])


def read_netbox(document: Any, draft: Draft) -> None:
    """Fill ``draft`` with a link for each circuit between two sites, or each data cable between two devices."""
    page = document if isinstance(document, dict) else {"results": document}
    listed = objects_in(page["results"], draft.origin, "results")
    if text_of(page.get("count")) not in ("", str(len(listed))):
        raise InputError(
            f"{draft.origin}: this page has {len(listed):,} of {page['count']} records. Join the 'results' of all "
            "pages into one list, or ask NetBox with limit=0."
        )
    vertices: dict[str, Vertex] = {}
    edges, open_ended, no_traffic = [], [], []
    for place, record in listed:
        name = text_of(record.get("cid")) or text_of(record.get("label")) or f"#{text_of(record.get('id'))}"
        sides = [record[side] for side in _sides(record)]
        ends = [end for side in sides if (end := _owner(side, place, draft))]
        if _NO_TRAFFIC.search(_kinds(record, sides)):
            no_traffic.append(name)
        elif len(ends) < 2:
            open_ended.append(name)
        else:
            vertices |= {end.id: end for end in ends}
            edges.append(Edge(place, ends[0].id, ends[1].id, _attributes(record, name)))
    draft.note_all("Left out power and console cables", no_traffic)
    draft.warn_all("Left out circuits and cables that do not join two sites or two devices", open_ended)
    if not edges:
        raise InputError(f"{draft.origin}: no circuit joins two sites, and no data cable joins two devices")
    draft.directed = False
    add_graph(list(vertices.values()), edges, draft)
    linked = draft.linked_nodes()
    draft.nodes = [node._replace(alias="") for node in draft.nodes if node.name in linked]


def _sides(record: dict[str, Any]) -> tuple[str, ...]:
    return next((pair for pair in _SIDES if all(side in record for side in pair)), ())


def _terminations(side: Any) -> list[dict[str, Any]]:
    return [item for item in (side if isinstance(side, list) else [side]) if isinstance(item, dict)]


def _kinds(record: dict[str, Any], sides: list[Any]) -> str:
    """The types of a cable's ends."""
    own = [item.get("object_type") for side in sides for item in _terminations(side)]
    return " ".join(map(text_of, [*own, record.get("termination_a_type"), record.get("termination_b_type")]))


def _owner(side: Any, place: str, draft: Draft) -> Vertex | None:
    """The device or the site at one side. A provider's network or a region is neither."""
    owners = {}
    for item in _terminations(side):
        is_site = item.get("termination_type") == "dcim.site"
        owner = object_at(item, "object", "device") or object_at(item, "device") or object_at(item, "site")
        if owner := owner or (object_at(item, "termination") if is_site else {}):
            name = text_of(owner.get("name")) or text_of(owner.get("display"))
            owners[text_of(owner.get("id")) or name] = name
    if len(owners) > 1:
        draft.refuse(place, f"one side of this cable ends at {len(owners)} devices, and a link has two ends")
    return next((Vertex(place, key, name, {}) for key, name in owners.items()), None)


def _attributes(record: dict[str, Any], name: str) -> dict[str, Any]:
    """The custom fields, the status, the length and the capacity: the committed rate, or else the slower port's."""
    attributes = object_at(record, "custom_fields") | {"id": name, "status": record.get("status")}
    for key in ("length", "distance"):
        if record.get(key) is not None:
            unit = record.get(f"{key}_unit")
            attributes |= {"length": record[key], "length_unit": unit.get("value") if isinstance(unit, dict) else unit}
    speeds = [object_at(record, side).get("port_speed") for side in _sides(record)]
    slowest = min((speed for speed in speeds if isinstance(speed, int | float) and speed), default=None)
    if kbps := record.get("commit_rate") or slowest:
        attributes |= {"capacity": kbps, "capacity_unit": "kb/s"}
    return attributes
