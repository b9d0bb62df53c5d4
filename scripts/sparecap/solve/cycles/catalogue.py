"""Lists of candidate cycles, and what each of them takes and can protect."""

from itertools import islice

import networkx as nx
import numpy as np

from sparecap.solve.cycles.model import BRIDGE, Arcs, directed

MOST_CYCLES = 5000
"""The most undirected cycles that are listed."""


def all_cycles(graph: Arcs) -> list[list[int]] | None:
    """Every simple cycle, once each way round; None if there are more than :data:`MOST_CYCLES`."""
    nodes = len(graph.start) - 1
    # A node in the middle of each link keeps parallel links apart.
    halves = nx.Graph((tail, nodes + arc // 2) for arc, tail in enumerate(graph.tail.tolist()))
    halves.remove_nodes_from((nodes + np.flatnonzero(graph.cut == BRIDGE)).tolist())
    found = list(islice(nx.simple_cycles(halves), MOST_CYCLES + 1))
    if len(found) > MOST_CYCLES:
        return None
    cycles = []
    for walk in found:
        first = walk.index(min(walk))
        walk = walk[first:] + walk[:first]
        arcs = directed(graph, walk[0], [middle - nodes for middle in walk[1::2]])
        cycles += [arcs.tolist(), (arcs[::-1] ^ 1).tolist()]
    return sorted(cycles, key=lambda cycle: (len(cycle), cycle))


def incidence(graph: Arcs, cycles: list[list[int]]) -> tuple[np.ndarray, np.ndarray]:
    """Two tables of ``[arc, cycle]``: whether the cycle uses the arc, and whether it can protect it."""
    uses = np.zeros((len(graph.tail), len(cycles)), bool)
    visits = np.zeros((len(graph.start) - 1, len(cycles)), bool)
    for number, cycle in enumerate(cycles):
        uses[cycle, number] = visits[graph.tail[cycle], number] = True
    return uses, visits[graph.tail] & visits[graph.tail[np.arange(len(uses)) ^ 1]] & ~uses


def segment_bits(graph: Arcs, cycles: list[list[int]]) -> np.ndarray:
    """For ``[arc, cycle]``, an integer with a bit for each link of the protection segment; 0 where there is none."""
    kind = np.int64 if len(graph.cut) < 64 else object
    before, whole = np.zeros((len(graph.start) - 1, len(cycles)), kind), np.zeros(len(cycles), kind)
    tails = graph.tail.tolist()
    for number, cycle in enumerate(cycles):
        passed = 0
        for arc in cycle:
            before[tails[arc], number] = passed
            passed |= 1 << (arc >> 1)
        whole[number] = passed
    at_tail, at_head = before[graph.tail], before[graph.tail[np.arange(len(tails)) ^ 1]]
    between = at_tail ^ at_head
    return np.where(incidence(graph, cycles)[1], np.where(at_tail < at_head, between, whole ^ between), 0)
