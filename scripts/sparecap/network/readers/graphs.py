"""What the graph formats share: nodes and edges with ids, labels and free attributes."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, NamedTuple

from sparecap.network.draft import Demand, Draft, Link, Node, clean, shown
from sparecap.network.model import distinct
from sparecap.network.readers.headings import FIELDS, km_per_unit, matching
from sparecap.network.readers.markup import object_at, objects_in
from sparecap.network.readers.sheet import Numeral
from sparecap.network.readers.tables import risks_of

_NOT_VALUES = ("id", "key", "source", "target", "label", "srlg", "srlgs")


class Vertex(NamedTuple):
    """A node as a graph file has it."""

    place: str
    id: str
    label: str
    attributes: Mapping[Any, Any]


class Edge(NamedTuple):
    """An edge between two ids."""

    place: str
    source: str
    target: str
    attributes: Mapping[Any, Any]


def add_graph(vertices: list[Vertex], edges: list[Edge], draft: Draft) -> dict[str, str]:
    """Fill the nodes and links of ``draft``, and return the name of each node id."""
    names = name_nodes(vertices, draft)
    degrees = any(_value(vertex.attributes, "longitude") is not None for vertex in vertices)
    draft.geographic = degrees or None
    draft.nodes = [_node(vertex, names[vertex.id], degrees, draft) for vertex in vertices]
    ids = [clean(edge.attributes.get("id")) for edge in edges]
    if not all(ids) or len(set(ids)) < len(ids):
        ids = [""] * len(ids)
    for edge, link_id in zip(edges, ids, strict=True):
        if ends := named_ends(edge.source, edge.target, names, edge.place, draft):
            draft.links.append(Link(edge.place, *ends, _values(edge, draft), link_id))
            groups = _value(edge.attributes, "srlg")
            listed = groups if isinstance(groups, list | tuple) else [groups]
            draft.srlgs += risks_of(draft.links[-1], ";".join(map(clean, listed)))
    return names


def name_nodes(vertices: list[Vertex], draft: Draft) -> dict[str, str]:
    """Each node's label; its id if it has none; and both if several nodes have that label."""
    seen: set[str] = set()
    for vertex in vertices:
        if not vertex.id or vertex.id in seen:
            draft.refuse(vertex.place, f"the node id {shown(vertex.id)} is {'taken' if vertex.id else 'missing'}")
        seen.add(vertex.id)
    draft.check()
    labels = [" ".join(vertex.label.split()) or vertex.id for vertex in vertices]
    count = Counter(labels)
    names = [f"{label} ({v.id})" if count[label] > 1 else label for label, v in zip(labels, vertices, strict=True)]
    draft.note_all("Added the node's id to repeated labels", [label for label in count if count[label] > 1])
    if any(vertex.label for vertex in vertices):
        draft.note_all("Named nodes without a label by their id", [v.id for v in vertices if not v.label])
    return dict(zip((vertex.id for vertex in vertices), distinct(names), strict=True))


def named_ends(source: str, target: str, names: dict[str, str], place: str, draft: Draft) -> tuple[str, str] | None:
    """The names of two node ids, or None after refusing each that no node has."""
    for end in (source, target):
        if end not in names:
            draft.refuse(place, f"no node has the id {shown(end)}" if end else "an end is missing")
    return (names[source], names[target]) if source in names and target in names else None


def add_demands(given: Any, names: dict[str, str], draft: Draft) -> None:
    """Read a graph's attribute ``demands``: ``{source: {target: volume}}``, or objects with those three keys."""
    if isinstance(given, dict) and all(isinstance(row, dict) for row in given.values()):
        rows = [(f"{draft.origin}, demands[{a!r}][{b!r}]", a, b, v) for a in given for b, v in given[a].items()]
    else:
        listed = objects_in([] if given is None else given, draft.origin, "demands")
        rows = [(place, item.get("source"), item.get("target"), _value(item, "volume")) for place, item in listed]
    for place, source, target, volume in rows:
        a, b = (names.get(clean(end), clean(end)) for end in (source, target))
        draft.demands.append(Demand(place, a, b, draft.volume(volume, place)))


@lru_cache(maxsize=1024)
def _key_of(field: str, keys: tuple[Any, ...]) -> Any:
    found = matching(FIELDS[field], [str(key) for key in keys])
    return keys[found[0]] if found else None


def _value(attributes: Mapping[Any, Any], field: str) -> Any:
    return attributes.get(_key_of(field, tuple(attributes)))


def _node(vertex: Vertex, name: str, degrees: bool, draft: Draft) -> Node:
    attributes = vertex.attributes
    position: Sequence[Any] = [_value(attributes, axis) for axis in (("longitude", "latitude") if degrees else "xy")]
    if position[0] is None and not degrees:
        pair, drawn = attributes.get("pos"), object_at(attributes, "graphics")
        if hasattr(pair, "__len__") and not isinstance(pair, str | Mapping):
            position = [*pair, None, None][:2]  # type: ignore[misc]
        elif drawn:
            position, draft.geographic = [drawn.get("x"), drawn.get("y")], False
    x, y = (draft.number(value, vertex.place, "coordinate") for value in position)
    population = draft.number(_value(attributes, "population"), vertex.place, "population")
    return Node(vertex.place, name, x, y, population, alias=vertex.id)


def _values(edge: Edge, draft: Draft) -> dict[str, float]:
    length = _key_of("length", tuple(edge.attributes))
    values = {"length": km_per_unit(str(length)) * draft.number(edge.attributes.get(length), edge.place, "length")}
    for key, value in edge.attributes.items():
        name = clean(key).lower()
        numeric = isinstance(value, Real | Numeral) and not isinstance(value, bool)
        if numeric and key != length and name.isprintable() and name not in _NOT_VALUES:
            endless = str(value).lower().lstrip("+-") == "inf"
            values.setdefault(name, math.nan if endless else draft.number(value, edge.place, name))
    return values
