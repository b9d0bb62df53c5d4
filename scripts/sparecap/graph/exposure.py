"""A graph under failures: which links each scenario takes out, and which nodes it leaves connected."""

from typing import NamedTuple

import numpy as np
from numba import njit

from sparecap.graph.topology import Ragged, Topology, transposed


class Exposure(NamedTuple):
    """``failed`` lists links by scenario, ``threats`` scenarios by link, and ``part[scenario, node]`` components."""

    graph: Topology
    failed: Ragged
    threats: Ragged
    part: np.ndarray


def exposure(graph: Topology, failed: Ragged) -> Exposure:
    """Analyse ``graph`` under the scenarios that take out the links ``failed``."""
    return Exposure(graph, failed, transposed(failed, len(graph.ends)), _parts(graph, failed))


@njit(cache=True)
def _parts(graph: Topology, failed: Ragged) -> np.ndarray:
    nodes, scenarios = len(graph.start) - 1, len(failed.start) - 1
    part = np.full((scenarios, nodes), -1, np.int32)
    down_in, stack = np.full(len(graph.ends), -1), np.empty(nodes, np.int32)
    for scenario in range(scenarios):
        for link in failed.items[failed.start[scenario] : failed.start[scenario + 1]]:
            down_in[link] = scenario
        for root in range(nodes):
            if part[scenario, root] >= 0:
                continue
            part[scenario, root], stack[0], size = root, root, 1
            while size:
                size -= 1
                node = stack[size]
                for slot in range(graph.start[node], graph.start[node + 1]):
                    other = graph.neighbour[slot]
                    if down_in[graph.link[slot]] != scenario and part[scenario, other] < 0:
                        part[scenario, other], stack[size] = root, other
                        size += 1
    return part
