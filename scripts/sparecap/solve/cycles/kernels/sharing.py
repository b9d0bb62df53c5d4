"""The sharing rule.

A cycle is *blocked* for an arc by a second link if, with both links cut, it cannot carry a further unit of that arc:
the link lies on the segment, or the units that it would displace cannot all move to their other cycles. Two cycles
protect a unit exactly if no link blocks both. That is Theorem 1 for unshared cycles and Theorem 2 for two units, and it
also follows the chains of three or more units that Theorem 2 misses.
"""

import numpy as np

from sparecap.solve.compiling import allocating, inner
from sparecap.solve.cycles.kernels.pool import NONE, OPEN, Pool
from sparecap.solve.cycles.model import Arcs


@inner
def segment_of(graph: Arcs, pool: Pool, cycle: int, arc: int) -> tuple[int, int]:
    """The position at which the protection segment starts, and the one at which it has ended."""
    return pool.position[cycle, graph.tail[arc]], pool.position[cycle, graph.tail[arc ^ 1]]


@inner
def _within(segment: tuple[int, int], position: int) -> bool:
    begin, end = segment
    return begin <= position < end if begin < end else not end <= position < begin


@inner
def _crosses(graph: Arcs, pool: Pool, cycle: int, arc: int, link: int) -> bool:
    for way in range(2 * link, 2 * link + 2):
        position = pool.position[cycle, graph.tail[way]]
        if position >= 0 and pool.arcs[cycle, position] == way:
            return _within(segment_of(graph, pool, cycle, arc), position)
    return False


@inner
def can_switch(graph: Arcs, pool: Pool, cycle: int, arc: int, other_link: int) -> bool:
    """Whether all displaced units find a way, when ``arc`` takes ``cycle`` and ``other_link`` is cut as well.

    Each unit has two choices, so this is unit propagation in a satisfiable 2-SAT formula, and it is exact.
    """
    both_links = (arc >> 1) + other_link
    pool.trail[0, 0], pool.trail[0, 1] = cycle, arc
    done, size, possible = 0, 1, True
    while possible and done < size:
        taken, taker = pool.trail[done, 0], pool.trail[done, 1]
        done += 1
        ours, rival_link = segment_of(graph, pool, taken, taker), both_links - (taker >> 1)
        for rival in range(2 * rival_link, 2 * rival_link + 2):
            unit, theirs = pool.holder[taken, rival], segment_of(graph, pool, taken, rival)
            if unit < 0 or not (_within(ours, theirs[0]) or _within(theirs, ours[0])):
                continue
            refuge = pool.unit_cycles[unit, 0] + pool.unit_cycles[unit, 1] - taken
            if refuge == NONE or pool.moved[unit] == taken or _crosses(graph, pool, refuge, rival, taker >> 1):
                possible = False
            elif pool.moved[unit] == NONE:
                pool.moved[unit], pool.trail[size, 0], pool.trail[size, 1] = refuge, refuge, rival
                size += 1
    for step in range(1, size):
        pool.moved[pool.holder[pool.trail[step, 0], pool.trail[step, 1]]] = NONE
    return possible


@inner
def is_cut_pair(graph: Arcs, link: int, other: int) -> bool:
    return graph.cut[link] >= 0 and graph.cut[link] == graph.cut[other]


@inner
def mark_blockers(graph: Arcs, pool: Pool, cycle: int, arc: int, blocked: np.ndarray) -> int:
    """Mark the links that block ``cycle`` for ``arc``, and count them. Cut-pairs block any cycle, and are left out."""
    position, end = segment_of(graph, pool, cycle, arc)
    while position != end:
        blocked[pool.arcs[cycle, position] >> 1] = True
        position = position + 1 if position + 1 < pool.length[cycle] else 0
    count = 0
    for link in range(len(blocked)):
        if link == arc >> 1 or is_cut_pair(graph, arc >> 1, link):
            blocked[link] = False
        elif not blocked[link] and max(pool.holder[cycle, 2 * link], pool.holder[cycle, 2 * link + 1]) >= 0:
            blocked[link] = not can_switch(graph, pool, cycle, arc, link)
        count += blocked[link]
    return count


@allocating
def candidates(graph: Arcs, pool: Pool, arc: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """C(e): the cycles open to ``arc``, the links that block each, and an order that has the least blocked first."""
    cycles, count = np.empty(len(pool.length), np.int64), 0
    for cycle in range(len(pool.length)):
        if pool.offered[cycle] and pool.holder[cycle, arc] == OPEN:
            cycles[count] = cycle
            count += 1
    blocked, sizes = np.zeros((count, len(graph.cut)), np.bool_), np.empty(count, np.int64)
    for row in range(count):
        sizes[row] = mark_blockers(graph, pool, cycles[row], arc, blocked[row])
    return cycles[:count], blocked, np.argsort(sizes, kind="mergesort")


@allocating
def compatible_pair(blocked: np.ndarray, order: np.ndarray) -> tuple[int, int]:
    """The first two rows, in ``order``, that no link blocks both of. A row that nothing blocks needs no second."""
    bits = np.zeros((len(order), blocked.shape[1] // 64 + 1), np.int64)
    for second, row in enumerate(order):
        for link in range(blocked.shape[1]):
            bits[second, link >> 6] |= np.int64(blocked[row, link]) << (link & 63)
        for first in range(second + 1):
            common = 0
            for word in range(bits.shape[1]):
                common |= bits[first, word] & bits[second, word]
            if not common:
                return order[first], row if first < second else NONE
    return NONE, NONE
