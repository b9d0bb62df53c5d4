"""GraphML, as the Topology Zoo, networkx and yEd write it."""

from typing import Any

from sparecap.errors import InputError
from sparecap.network.draft import Draft, clean
from sparecap.network.readers.graphs import Edge, Vertex, add_graph
from sparecap.network.readers.markup import Element
from sparecap.network.readers.sheet import Numeral

_NUMERIC = ("int", "long", "float", "double")


def read_graphml(root: Element, draft: Draft) -> None:
    """Fill ``draft`` from the one graph under ``root``. Nodes inside groups count, and the groups do not."""
    graphs = root.all("graph")
    if len(graphs) != 1:
        raise InputError(f"{draft.origin}: one graph was expected, not {len(graphs)}")
    for hyperedge in graphs[0].below("hyperedge"):
        draft.refuse(hyperedge.place, "a hyperedge is not a link: put a node in its place")
    keys = {key.get("id"): key for key in root.all("key")}
    vertices = [_vertex(node, keys) for node in graphs[0].below("node") if not node.all("graph")]
    edges = [
        Edge(edge.place, edge.get("source"), edge.get("target"), {"id": edge.get("id")} | _attributes(edge, keys))
        for edge in graphs[0].below("edge")
    ]
    draft.directed = graphs[0].get("edgedefault") == "directed"
    add_graph(vertices, edges, draft)


def _vertex(node: Element, keys: dict[str, Element]) -> Vertex:
    attributes = _attributes(node, keys)
    for shape in node.below("Geometry"):
        attributes["graphics"] = shape.attributes
    drawn = next((label.text() for label in node.below("NodeLabel")), "")
    return Vertex(
        node.place, node.get("id"), clean(attributes.get("label") or attributes.get("name") or drawn), attributes
    )


def _attributes(element: Element, keys: dict[str, Element]) -> dict[str, Any]:
    values = {name: key.text("default") for name, key in keys.items() if key.get("for") in (element.tag, "all")}
    values |= {data.get("key"): data.text() for data in element.all("data")}
    attributes = {}
    for name, value in values.items():
        key = keys.get(name, Element("key", {}, ""))
        if value:
            attributes[(key.get("attr.name") or name).lower()] = (
                Numeral(value) if key.get("attr.type") in _NUMERIC else value
            )
    return attributes
