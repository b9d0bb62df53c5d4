"""Components, bridges, cut-pairs and 3-edge-connected components of a multigraph, from one depth-first search.

Two links form a cut-pair exactly when the same fundamental cycles pass through both. In a depth-first tree that set
of cycles is identified by its size and by the member whose back link ends deepest, so no hashing is needed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from sparecap.graph.components import component_labels
from sparecap.graph.topology import Topology


@dataclass(frozen=True)
class Cuts:
    """The small cuts of a graph, in link and node numbers.

    Attributes:
        component: for each node, its connected component.
        block: for each node, its 3-edge-connected component.
        bridges: links whose loss splits a component.
        classes: sets of links of which any two are a cut-pair. Every cut-pair lies in one class.
        class_of: for each link, its class, or -1.
    """

    component: np.ndarray
    block: np.ndarray
    bridges: list[int]
    classes: list[list[int]]
    class_of: np.ndarray

    def pairs(self) -> list[tuple[int, int]]:
        """All cut-pairs: two links, neither a bridge, whose joint loss splits a component."""
        return [pair for members in self.classes for pair in combinations(members, 2)]

    def pair_count(self) -> int:
        """The number of cut-pairs, without listing them."""
        return sum(len(members) * (len(members) - 1) // 2 for members in self.classes)

    def groups(self, route: Sequence[int]) -> list[tuple[list[int], list[int]]]:
        """The cut-groups of the flow that takes ``route``: (phi, psi) in Liu and Tipper (2013), section III-A.

        The route crosses the first half of each. One link of each half together separate the flow's ends.
        """
        crossed: dict[int, list[int]] = defaultdict(list)
        for link in route:
            if self.class_of[link] >= 0:
                crossed[self.class_of[link]].append(link)
        halves = [(first, sorted(set(self.classes[number]) - set(first))) for number, first in crossed.items()]
        return [(first, second) for first, second in halves if second]


class _Tree(NamedTuple):
    order: list[int]
    depth: list[int]
    parent: list[int]
    parent_link: list[int]
    back_links: list[tuple[int, int, int]]  # link, lower node, upper node


def find_cuts(graph: Topology) -> Cuts:
    """Analyse ``graph`` in O(m log m) time for m links."""
    tree = _depth_first_tree(graph)
    cycles, deepest = _cycles_over(tree), _deepest_cycle_over(tree)
    bridges, chains = [], defaultdict(list)
    for node in tree.order:
        if tree.parent[node] >= 0 and cycles[node]:
            chains[deepest[node], cycles[node]].append(node)
        elif tree.parent[node] >= 0:
            bridges.append(tree.parent_link[node])

    classes, joined = [], []
    for ((back_link, lower, upper), count), nodes in chains.items():
        ring = [(tree.parent_link[node], tree.parent[node], node) for node in nodes]
        if count == 1:
            ring.append((back_link, lower, upper))
        if len(ring) > 1:
            classes.append(sorted(link for link, _, _ in ring))
            # Where one link of the ring ends and the next begins, the way round the ring is a third path.
            joined += [(before[2], after[1]) for before, after in pairwise([*ring, ring[0]])]
    classes.sort()

    class_of = np.full(len(graph.ends), -1, np.int32)
    for number, members in enumerate(classes):
        class_of[members] = number
    in_no_cut = class_of < 0
    in_no_cut[bridges] = False
    solid = np.vstack([graph.ends[in_no_cut], np.array(joined, np.int32).reshape(-1, 2)])
    size = len(tree.order)
    return Cuts(component_labels(size, graph.ends), component_labels(size, solid), sorted(bridges), classes, class_of)


def _depth_first_tree(graph: Topology) -> _Tree:
    start, links, neighbours = graph.start.tolist(), graph.link.tolist(), graph.neighbour.tolist()
    size = len(start) - 1
    tree = _Tree([], [-1] * size, [-1] * size, [-1] * size, [])
    for root in range(size):
        stack = [(root, -1, -1)]
        while stack:
            node, parent, via = stack.pop()
            if tree.depth[node] >= 0:
                continue
            tree.order.append(node)
            tree.depth[node] = tree.depth[parent] + 1 if parent >= 0 else 0
            tree.parent[node], tree.parent_link[node] = parent, via
            for slot in range(start[node], start[node + 1]):
                link, other = links[slot], neighbours[slot]
                if tree.depth[other] < 0:
                    stack.append((other, node, link))
                elif link != via and other != node:
                    tree.back_links.append((link, node, other))
    return tree


def _cycles_over(tree: _Tree) -> list[int]:
    """For each node, how many back links pass over the link to its parent."""
    count = [0] * len(tree.order)
    for _, lower, upper in tree.back_links:
        count[lower] += 1
        count[upper] -= 1
    for node in reversed(tree.order):
        if tree.parent[node] >= 0:
            count[tree.parent[node]] += count[node]
    return count


def _deepest_cycle_over(tree: _Tree) -> dict[int, tuple[int, int, int]]:
    """For each node, the back link that ends deepest among those over the link to its parent."""
    deepest: dict[int, tuple[int, int, int]] = {}
    skip = list(range(len(tree.order)))
    for back_link in sorted(tree.back_links, key=lambda back: -tree.depth[back[2]]):
        _, node, upper = back_link
        while tree.depth[node] > tree.depth[upper]:
            if skip[node] == node:
                deepest[node] = back_link
                skip[node] = tree.parent[node]
            else:
                skip[node] = skip[skip[node]]
            node = skip[node]
    return deepest
