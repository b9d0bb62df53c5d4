"""The p-cycle problem and its answer, in numbers.

Link ``n`` is two arcs: ``2 * n`` from its source to its target, and ``2 * n + 1`` back. A cycle is a list of arcs. It
can protect an arc whose ends it visits and which it does not use itself; its stretch from the arc's tail to the arc's
head is the protection segment, pc(e) in the paper.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparecap.graph.cuts import find_cuts
from sparecap.graph.topology import Topology, grouped

NO_CUT, BRIDGE = -1, -2
UNLIMITED = 1 << 60
"""The room on an arc that has no capacity limit."""


class Arcs(NamedTuple):
    """A directed graph. Arc ``a`` runs from ``tail[a]`` to ``tail[a ^ 1]``, and a channel on it costs ``price[a]``.

    ``leaving[start[node]:start[node + 1]]`` are a node's arcs. ``cut[link]`` is the link's class of cut-pairs, or
    ``NO_CUT``, or ``BRIDGE``.
    """

    tail: np.ndarray
    start: np.ndarray
    leaving: np.ndarray
    price: np.ndarray
    cut: np.ndarray


def arcs_of(graph: Topology, prices: np.ndarray) -> Arcs:
    """Both directions of each link of ``graph``, at the link's price."""
    cuts, tail = find_cuts(graph), graph.ends.ravel().astype(np.int64)
    cut = cuts.class_of.astype(np.int64)
    cut[cuts.bridges] = BRIDGE
    start, leaving = grouped(tail, np.arange(len(tail)), len(graph.start) - 1)
    return Arcs(tail, start, leaving.astype(np.int64), np.repeat(prices, 2).astype(float), cut)


def directed(graph: Arcs, source: int, links: Sequence[int]) -> np.ndarray:
    """The arcs of the route that leaves ``source`` over ``links``."""
    arcs = []
    for link in links:
        arcs.append(2 * link + int(graph.tail[2 * link] != source))
        source = graph.tail[arcs[-1] ^ 1]
    return np.array(arcs, np.int64)


class Problem(NamedTuple):
    """Protect ``load[arc]`` working units (d in the paper; none on bridges) with at most ``room[arc]`` channels."""

    graph: Arcs
    load: np.ndarray
    room: np.ndarray
    dual: bool


class Design(NamedTuple):
    """``copies`` of each of ``cycles``, and the ``protection`` they give: (arc, working units, numbers of cycles)."""

    cycles: list[list[int]]
    copies: list[int]
    protection: list[tuple[int, int, list[int]]]

    def spare(self, graph: Arcs) -> np.ndarray:
        """The channels that the cycles take on each arc."""
        spare = np.zeros(len(graph.tail), np.int64)
        for cycle, copies in zip(self.cycles, self.copies, strict=True):
            spare[cycle] += copies
        return spare

    def cost(self, graph: Arcs) -> float:
        """The price of those channels."""
        return float(self.spare(graph) @ graph.price)

    def plus(self, other: "Design", times: int) -> "Design":
        """This design and, on channels of their own, ``times`` copies of ``other``."""
        offset = len(self.cycles)
        added = [(arc, units * times, [offset + c for c in cycles]) for arc, units, cycles in other.protection]
        return Design(
            self.cycles + other.cycles, self.copies + [n * times for n in other.copies], self.protection + added
        )


class Answer(NamedTuple):
    """The best ``design`` found, if any, and a lower ``bound`` on the cost: infinite if nothing fits the room."""

    design: Design | None
    bound: float | None = None
