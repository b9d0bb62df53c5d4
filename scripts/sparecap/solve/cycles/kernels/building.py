"""New cycles: cycle_build of the paper."""

import numpy as np

from sparecap.solve.compiling import allocating, inner
from sparecap.solve.cycles.kernels.pool import NONE, Pool, open_cycle
from sparecap.solve.cycles.kernels.sharing import is_cut_pair
from sparecap.solve.cycles.model import Arcs

_HOP = 1e-6  # Of the highest price, added to every arc so that no shortest path has a loop.


@allocating
def shortest_path(graph: Arcs, weight: np.ndarray, source: int, target: int) -> np.ndarray:
    """The arcs of a lightest path, or none. Bellman-Ford with a queue, since Bhandari's weights can be negative."""
    nodes = len(graph.start) - 1
    distance, via = np.full(nodes, np.inf), np.full(nodes, NONE)
    queue, queued = np.full(nodes, source), np.zeros(nodes, np.bool_)
    distance[source], done, size = 0.0, 0, 1
    while done < size:
        node = queue[done % nodes]
        queued[node], done = False, done + 1
        for slot in range(graph.start[node], graph.start[node + 1]):
            arc = graph.leaving[slot]
            head, reach = graph.tail[arc ^ 1], distance[node] + weight[arc]
            if reach + 1e-9 * abs(weight[arc]) < distance[head] and head != source:
                distance[head], via[head] = reach, arc
                if not queued[head] and head != target:
                    queue[size % nodes], queued[head], size = head, True, size + 1
    first = nodes
    while via[target] != NONE:
        first -= 1
        queue[first], target = via[target], graph.tail[via[target]]
    return queue[first:]


@allocating
def _weights(graph: Arcs, pool: Pool, barred: np.ndarray) -> np.ndarray:
    """What one more channel costs on each arc: infinite on the ``barred`` links."""
    weight = graph.price + _HOP * (graph.price.max() or 1.0)
    for arc in range(len(weight)):
        if barred[arc >> 1]:
            weight[arc] = np.inf
        elif pool.room[arc] <= 0:
            weight[arc] += pool.overdraft
    return weight


@inner
def _fits(pool: Pool, arc: int, channels: int) -> bool:
    return pool.room[arc] >= channels or pool.overdraft < np.inf


@allocating
def build_cycle(graph: Arcs, pool: Pool, route: np.ndarray, barred: np.ndarray) -> int:
    """cycle_build(route, 1): open a cycle of ``route`` backwards and a shortest way round it, or return ``NONE``."""
    weight = _weights(graph, pool, barred)
    for index, arc in enumerate(route):
        if not _fits(pool, arc ^ 1, 1):
            return NONE
        weight[arc] = weight[arc ^ 1] = np.inf
        if index:
            bar_node(graph, weight, graph.tail[arc])
    detour = shortest_path(graph, weight, graph.tail[route[0]], graph.tail[route[-1] ^ 1])
    return open_cycle(graph, pool, np.concatenate((detour, route[::-1] ^ 1))) if len(detour) else NONE


@inner
def bar_node(graph: Arcs, weight: np.ndarray, node: int) -> None:
    for slot in range(graph.start[node], graph.start[node + 1]):
        weight[graph.leaving[slot] ^ 1] = np.inf


@allocating
def build_pair(graph: Arcs, pool: Pool, arc: int) -> tuple[int, int]:
    """cycle_build(arc, 2), by Bhandari's algorithm. The segments share only links that form a cut-pair with ``arc``."""
    source, target, back = graph.tail[arc], graph.tail[arc ^ 1], np.full(1, arc ^ 1)
    weight = _weights(graph, pool, np.arange(len(graph.cut)) == arc >> 1)
    path = shortest_path(graph, weight, source, target)
    residual, flow, ring = weight.copy(), np.zeros(len(weight), np.int64), True
    for step in path:
        shared = is_cut_pair(graph, arc >> 1, step >> 1)
        flow[step], residual[step ^ 1], ring = 1, -weight[step], ring and shared
        if not (shared and _fits(pool, step, 2)):
            residual[step] = np.inf
    if not len(path) or not _fits(pool, arc ^ 1, 1 if ring else 2):
        return NONE, NONE
    if ring:
        return open_cycle(graph, pool, np.concatenate((path, back))), NONE
    path = shortest_path(graph, residual, source, target)
    if not len(path):
        return NONE, NONE
    for step in path:
        if flow[step ^ 1]:
            flow[step ^ 1] = 0
        else:
            flow[step] += 1
    first = open_cycle(graph, pool, np.concatenate((_take_path(graph, weight, flow, arc), back)))
    return first, open_cycle(graph, pool, np.concatenate((_take_path(graph, weight, flow, arc), back)))


@allocating
def _take_path(graph: Arcs, weight: np.ndarray, flow: np.ndarray, arc: int) -> np.ndarray:
    """Take the shortest path between the ends of ``arc`` out of ``flow``."""
    path = shortest_path(graph, np.where(flow > 0, weight, np.inf), graph.tail[arc], graph.tail[arc ^ 1])
    for step in path:
        flow[step] -= 1
    return path
