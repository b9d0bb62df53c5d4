"""Plain shortest paths on a multigraph, for code that is not compiled."""

import heapq
import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sparecap.graph.topology import Topology

BALANCING_PASSES = 3
"""How often routes are moved among equally short ones to even out the loads. More passes change little."""


def distances(graph: Topology, weight: np.ndarray) -> np.ndarray:
    """The distance between every two nodes, given a positive ``weight`` per link."""
    nodes = len(graph.start) - 1
    heaviest_first = np.argsort(-weight)
    lightest = np.zeros((nodes, nodes))
    low, high = np.sort(graph.ends[heaviest_first], axis=1).T
    lightest[low, high] = weight[heaviest_first]
    return dijkstra(csr_array(lightest), directed=False)


def cheapest_route(graph: Topology, source: int, target: int, cost: np.ndarray) -> list[int] | None:
    """The links of a cheapest route, in order from ``source``, or None. Links of infinite ``cost`` are not used."""
    start, links, neighbours = graph.start.tolist(), graph.link.tolist(), graph.neighbour.tolist()
    slot_cost = cost[graph.link].tolist()
    distance, towards = {target: 0.0}, dict[int, tuple[int, int]]()
    queue = [(0.0, target)]
    while queue:
        reached, node = heapq.heappop(queue)
        if node == source:
            route = []
            while node != target:
                link, node = towards[node]
                route.append(link)
            return route
        if reached == distance[node]:
            for slot in range(start[node], start[node + 1]):
                other, further = neighbours[slot], reached + slot_cost[slot]
                if further < distance.get(other, math.inf):
                    distance[other], towards[other] = further, (links[slot], node)
                    heapq.heappush(queue, (further, other))
    return None
