"""Small two-layer networks for tests, and brute force on them."""

from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd

from helpers import network_of
from sparecap.network.model import distinct

RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
K4 = list(combinations(range(4), 2))


def layered(fibres, ip_links, srlgs=(), **supplied):
    """A two-layer network. ``supplied`` gives, by role, the fibre ids of each IP link in a mapping called "mine"."""
    top = pd.DataFrame([(str(a), str(b)) for a, b in ip_links], columns=["source", "target"])
    top.insert(0, "link", distinct([f"ip:{a}-{b}" for a, b in ip_links]))
    rows = [
        ("mine", link, role, route)
        for role in supplied
        for link, route in zip(top["link"], supplied[role], strict=True)
    ]
    return network_of(
        fibres,
        top_links=top,
        srlgs=pd.DataFrame(list(srlgs), columns=["srlg", "link"]),
        mappings=pd.DataFrame(rows, columns=["mapping", "link", "role", "fibres"]),
    )


def random_layers(seed, nodes, chords, routers, more_ip_links):
    """Fibres: a ring with chords, which may be parallel. IP links: a ring in another order, and some more."""
    random = np.random.default_rng(seed)

    def ring_and(members, more):
        ring = list(zip(members, members[1:] + members[:1], strict=True))
        return ring + [tuple(random.choice(members, 2, replace=False).tolist()) for _ in range(more)]

    return ring_and(list(range(nodes)), chords), ring_and(random.permutation(nodes)[:routers].tolist(), more_ip_links)


def ends_of(table):
    return dict(zip(table["link"], zip(table["source"], table["target"], strict=True), strict=True))


def all_routes(network):
    """For each IP link, every loop-free route, as a list of fibre ids."""
    graph = nx.MultiGraph([(*ends, fibre) for fibre, ends in ends_of(network.links).items()])
    return [
        [[key for *_, key in path] for path in nx.all_simple_edge_paths(graph, *ends)]
        for ends in ends_of(network.top_links).values()
    ]


def reach(start, links):
    """The nodes that ``links``, pairs of nodes, connect to ``start``."""
    seen = {start}
    while more := {node for ends in links if not seen.isdisjoint(ends) for node in ends} - seen:
        seen |= more
    return seen
