"""networkx graphs, live or as node-link JSON."""

from typing import Any

from sparecap.network.draft import Draft, clean
from sparecap.network.readers.graphs import Edge, Vertex, add_demands, add_graph
from sparecap.network.readers.markup import object_at, objects_in


def read_node_link(document: dict[str, Any], draft: Draft) -> None:
    """Fill ``draft`` from what ``networkx.node_link_data`` gives. Nodes without ids are known by position."""
    vertices = [
        Vertex(place, clean(node.get("id", i)), clean(node.get("name", node.get("label"))), node)
        for i, (place, node) in enumerate(objects_in(document["nodes"], draft.origin, "nodes"))
    ]
    key = "edges" if "edges" in document else "links"
    edges = [
        Edge(place, clean(edge.get("source")), clean(edge.get("target")), edge)
        for place, edge in objects_in(document.get(key), draft.origin, key)
    ]
    draft.directed = document["directed"] if isinstance(document.get("directed"), bool) else None
    names = add_graph(vertices, edges, draft)
    add_demands(object_at(document, "graph").get("demands", document.get("demands")), names, draft)


def read_networkx(graph: Any) -> Draft:
    """A draft of any kind of networkx graph. Its nodes keep their keys as names."""
    draft = Draft(clean(graph.name) or "graph", "the graph", directed=graph.is_directed())
    vertices = [Vertex(f"the graph, node {node!r}", clean(node), "", data) for node, data in graph.nodes(data=True)]
    edges = [Edge(f"the graph, edge {(a, b)!r}", clean(a), clean(b), data) for a, b, data in graph.edges(data=True)]
    add_demands(graph.graph.get("demands"), add_graph(vertices, edges, draft), draft)
    return draft
