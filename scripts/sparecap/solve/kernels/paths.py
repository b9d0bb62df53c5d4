"""Shortest paths on link tolls. An infinite toll bars a link."""

import numpy as np

from sparecap.graph.topology import Ragged, Topology
from sparecap.solve.compiling import inlined, inner
from sparecap.solve.kernels.state import Frontier


@inner
def grow_tree(graph: Topology, toll: np.ndarray, source: int, target: int, frontier: Frontier) -> None:
    """Dijkstra's algorithm with a binary heap, until ``target`` is settled (-1 for all nodes)."""
    distance, via, keys, nodes = frontier
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[source], keys[1], nodes[1], size = 0.0, 0.0, source, 1
    while size:
        reach, node = keys[1], nodes[1]
        if node == target:
            return
        last_key, last_node, hole, size = keys[size], nodes[size], 1, size - 1
        while 2 * hole <= size:
            child = 2 * hole + (keys[2 * hole + 1] < keys[2 * hole])
            if keys[child] >= last_key:
                break
            keys[hole], nodes[hole], hole = keys[child], nodes[child], child
        keys[hole], nodes[hole] = last_key, last_node
        if reach > distance[node]:
            continue
        for slot in range(graph.start[node], graph.start[node + 1]):
            other, further = graph.neighbour[slot], reach + toll[graph.link[slot]]
            if further < distance[other]:
                distance[other], via[other] = further, graph.link[slot]
                hole = size = size + 1
                while hole > 1 and keys[hole >> 1] > further:
                    keys[hole], nodes[hole], hole = keys[hole >> 1], nodes[hole >> 1], hole >> 1
                keys[hole], nodes[hole] = further, other


@inner
def trace(graph: Topology, frontier: Frontier, source: int, target: int, route: np.ndarray) -> int:
    """Write the tree's path from ``target`` back to ``source`` into ``route``, and return its hops, or 0."""
    hops, node = 0, target
    while node != source and frontier.distance[target] < np.inf:
        link = frontier.via[node]
        route[hops], hops = link, hops + 1
        node = graph.ends[link, 0] + graph.ends[link, 1] - node
    return hops


@inlined
def bar(failed: Ragged, scenario: int, toll: np.ndarray) -> None:
    """Bar the links that fail in ``scenario``."""
    for index in range(failed.start[scenario], failed.start[scenario + 1]):
        toll[failed.items[index]] = np.inf


@inlined
def fails_in(failed: Ragged, scenario: int, link: int) -> bool:
    """Whether ``scenario`` takes out ``link``."""
    found = False
    for index in range(failed.start[scenario], failed.start[scenario + 1]):
        found |= failed.items[index] == link
    return found


@inner
def link_prices(uses: Ragged, by_resource: np.ndarray, by_link: np.ndarray) -> None:
    """Price each link at the sum over the resources that it uses: equation (24)."""
    for link in range(len(by_link)):
        total = 0.0
        for index in range(uses.start[link], uses.start[link + 1]):
            total += by_resource[uses.items[index]]
        by_link[link] = total
