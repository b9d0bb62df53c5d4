"""Compiled p-cycle routines: the sharing rule, SPPP, SFPP, and the moves of the static searches.

The sharing rule. A cycle is *blocked* for an arc by a second link if, with both links cut, it cannot carry a further
unit of that arc: the link lies on the segment, or the units that it would displace cannot all move to their other
cycles. Two cycles protect a unit exactly if no link blocks both. That is Theorem 1 for unshared cycles and Theorem 2
for two units, and it also follows the chains of three or more units that Theorem 2 misses.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from sparecap.solve.cycles.model import BRIDGE, Arcs

NONE = -1
OPEN, UNABLE = -1, -2
REJECTED, ACCEPTED, FELL_BACK = 0, 1, 2
_HOP = 1e-6  # Of the highest price, added to every arc so that no shortest path has a loop.
_ONE_VICTIM, _VARIANT, _TWIN = 0.7, 0.8, 0.5  # The odds of the search's moves.

kernel = njit(cache=True, nogil=True)
# The innermost routines allocate nothing, and counting references to their arrays would take most of their time.
inner = njit(cache=True, nogil=True, _nrt=False)  # type: ignore[call-overload]


class Pool(NamedTuple):
    """The cycles of a network, each one channel wide, and the working units that they protect.

    Attributes:
        arcs, length: a cycle's arcs are ``arcs[cycle, :length[cycle]]``. Length 0 marks a vacant row.
        position: ``[cycle, node]``: where in its list the cycle leaves the node, or ``NONE``.
        holder: ``[cycle, arc]``: the unit that it protects there, or ``OPEN``, or ``UNABLE``.
        users: the number of units on each cycle. A cycle takes channels only while it has some.
        offered: whether a cycle may take more units.
        unit_arc, unit_cycles: each unit's arc (``NONE`` for a vacant row), and its two cycles (the second may be
            ``NONE``).
        room: the channels left on each arc.
        overdraft: the price of a channel beyond the room; infinite where that is forbidden.
        moved, trail: scratch space of :func:`_can_switch`.
    """

    arcs: np.ndarray
    length: np.ndarray
    position: np.ndarray
    holder: np.ndarray
    users: np.ndarray
    offered: np.ndarray
    unit_arc: np.ndarray
    unit_cycles: np.ndarray
    room: np.ndarray
    overdraft: float
    moved: np.ndarray
    trail: np.ndarray


# Cycles and units


@inner
def _open_cycle(graph: Arcs, pool: Pool, arcs: np.ndarray) -> int:
    """Put the cycle ``arcs`` in the first vacant row, and return its number."""
    cycle = 0
    while pool.length[cycle]:
        cycle += 1
    pool.length[cycle], pool.offered[cycle] = len(arcs), True
    pool.position[cycle, :] = NONE
    for index, arc in enumerate(arcs):
        pool.arcs[cycle, index], pool.position[cycle, graph.tail[arc]] = arc, index
    for arc in range(len(graph.tail)):
        visited = pool.position[cycle, graph.tail[arc]] >= 0 and pool.position[cycle, graph.tail[arc ^ 1]] >= 0
        pool.holder[cycle, arc] = OPEN if visited else UNABLE
    for arc in arcs:
        pool.holder[cycle, arc] = UNABLE
    return cycle


@inner
def _count_user(pool: Pool, cycle: int, change: int) -> None:
    before = pool.users[cycle]
    pool.users[cycle] += change
    if before == 0 or pool.users[cycle] == 0:
        for index in range(pool.length[cycle]):
            pool.room[pool.arcs[cycle, index]] -= change


@inner
def _attach(pool: Pool, unit: int, side: int, cycle: int) -> None:
    if cycle != NONE:
        pool.unit_cycles[unit, side], pool.holder[cycle, pool.unit_arc[unit]] = cycle, unit
        _count_user(pool, cycle, 1)


@inner
def _detach(pool: Pool, unit: int) -> None:
    for side in range(2):
        cycle = pool.unit_cycles[unit, side]
        if cycle != NONE:
            pool.unit_cycles[unit, side], pool.holder[cycle, pool.unit_arc[unit]] = NONE, OPEN
            _count_user(pool, cycle, -1)


@inner
def _close_if_idle(pool: Pool, cycle: int) -> None:
    if cycle != NONE and pool.users[cycle] == 0:
        pool.length[cycle], pool.offered[cycle] = 0, False


@inner
def _unprotect(pool: Pool, units: np.ndarray) -> None:
    for unit in units:
        first, second = pool.unit_cycles[unit, 0], pool.unit_cycles[unit, 1]
        _detach(pool, unit)
        _close_if_idle(pool, first)
        _close_if_idle(pool, second)


# The sharing rule


@inner
def _segment(graph: Arcs, pool: Pool, cycle: int, arc: int) -> tuple[int, int]:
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
            return _within(_segment(graph, pool, cycle, arc), position)
    return False


@inner
def _can_switch(graph: Arcs, pool: Pool, cycle: int, arc: int, other_link: int) -> bool:
    """Whether all displaced units find a way, when ``arc`` takes ``cycle`` and ``other_link`` is cut as well.

    Each unit has two choices, so this is unit propagation in a satisfiable 2-SAT formula, and it is exact.
    """
    both_links = (arc >> 1) + other_link
    pool.trail[0, 0], pool.trail[0, 1] = cycle, arc
    done, size, possible = 0, 1, True
    while possible and done < size:
        taken, taker = pool.trail[done, 0], pool.trail[done, 1]
        done += 1
        ours, rival_link = _segment(graph, pool, taken, taker), both_links - (taker >> 1)
        for rival in range(2 * rival_link, 2 * rival_link + 2):
            unit, theirs = pool.holder[taken, rival], _segment(graph, pool, taken, rival)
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
def _cut_pair(graph: Arcs, link: int, other: int) -> bool:
    return graph.cut[link] >= 0 and graph.cut[link] == graph.cut[other]


@inner
def _mark_blockers(graph: Arcs, pool: Pool, cycle: int, arc: int, blocked: np.ndarray) -> int:
    """Mark the links that block ``cycle`` for ``arc``, and count them. Cut-pairs block any cycle, and are left out."""
    position, end = _segment(graph, pool, cycle, arc)
    while position != end:
        blocked[pool.arcs[cycle, position] >> 1] = True
        position = position + 1 if position + 1 < pool.length[cycle] else 0
    count = 0
    for link in range(len(blocked)):
        if link == arc >> 1 or _cut_pair(graph, arc >> 1, link):
            blocked[link] = False
        elif not blocked[link] and max(pool.holder[cycle, 2 * link], pool.holder[cycle, 2 * link + 1]) >= 0:
            blocked[link] = not _can_switch(graph, pool, cycle, arc, link)
        count += blocked[link]
    return count


@kernel
def _candidates(graph: Arcs, pool: Pool, arc: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """C(e): the cycles open to ``arc``, the links that block each, and an order that has the least blocked first."""
    cycles, count = np.empty(len(pool.length), np.int64), 0
    for cycle in range(len(pool.length)):
        if pool.offered[cycle] and pool.holder[cycle, arc] == OPEN:
            cycles[count] = cycle
            count += 1
    blocked, sizes = np.zeros((count, len(graph.cut)), np.bool_), np.empty(count, np.int64)
    for row in range(count):
        sizes[row] = _mark_blockers(graph, pool, cycles[row], arc, blocked[row])
    return cycles[:count], blocked, np.argsort(sizes, kind="mergesort")


@kernel
def _compatible_pair(blocked: np.ndarray, order: np.ndarray) -> tuple[int, int]:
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


# New cycles


@kernel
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


@kernel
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


@kernel
def _build_cycle(graph: Arcs, pool: Pool, route: np.ndarray, barred: np.ndarray) -> int:
    """cycle_build(route, 1): open a cycle of ``route`` backwards and a shortest way round it, or return ``NONE``."""
    weight = _weights(graph, pool, barred)
    for index, arc in enumerate(route):
        if not _fits(pool, arc ^ 1, 1):
            return NONE
        weight[arc] = weight[arc ^ 1] = np.inf
        if index:
            _bar_node(graph, weight, graph.tail[arc])
    detour = shortest_path(graph, weight, graph.tail[route[0]], graph.tail[route[-1] ^ 1])
    return _open_cycle(graph, pool, np.concatenate((detour, route[::-1] ^ 1))) if len(detour) else NONE


@inner
def _bar_node(graph: Arcs, weight: np.ndarray, node: int) -> None:
    for slot in range(graph.start[node], graph.start[node + 1]):
        weight[graph.leaving[slot] ^ 1] = np.inf


@kernel
def _build_pair(graph: Arcs, pool: Pool, arc: int) -> tuple[int, int]:
    """cycle_build(arc, 2), by Bhandari's algorithm. The segments share only links that form a cut-pair with ``arc``."""
    source, target, back = graph.tail[arc], graph.tail[arc ^ 1], np.full(1, arc ^ 1)
    weight = _weights(graph, pool, np.arange(len(graph.cut)) == arc >> 1)
    path = shortest_path(graph, weight, source, target)
    residual, flow, ring = weight.copy(), np.zeros(len(weight), np.int64), True
    for step in path:
        shared = _cut_pair(graph, arc >> 1, step >> 1)
        flow[step], residual[step ^ 1], ring = 1, -weight[step], ring and shared
        if not (shared and _fits(pool, step, 2)):
            residual[step] = np.inf
    if not len(path) or not _fits(pool, arc ^ 1, 1 if ring else 2):
        return NONE, NONE
    if ring:
        return _open_cycle(graph, pool, np.concatenate((path, back))), NONE
    path = shortest_path(graph, residual, source, target)
    if not len(path):
        return NONE, NONE
    for step in path:
        if flow[step ^ 1]:
            flow[step ^ 1] = 0
        else:
            flow[step] += 1
    first = _open_cycle(graph, pool, np.concatenate((_take_path(graph, weight, flow, arc), back)))
    return first, _open_cycle(graph, pool, np.concatenate((_take_path(graph, weight, flow, arc), back)))


@kernel
def _take_path(graph: Arcs, weight: np.ndarray, flow: np.ndarray, arc: int) -> np.ndarray:
    """Take the shortest path between the ends of ``arc`` out of ``flow``."""
    path = shortest_path(graph, np.where(flow > 0, weight, np.inf), graph.tail[arc], graph.tail[arc ^ 1])
    for step in path:
        flow[step] -= 1
    return path


# The online schemes


@kernel
def _protect_unit(graph: Arcs, pool: Pool, unit: int) -> bool:
    """The body of Algorithm 1: reuse two cycles, or else one, or else none."""
    arc, first, second = pool.unit_arc[unit], NONE, NONE
    cycles, blocked, order = _candidates(graph, pool, arc)
    row, partner = _compatible_pair(blocked, order)
    if row != NONE:
        first, second = cycles[row], NONE if partner == NONE else cycles[partner]
    else:
        for row in order:
            second = _build_cycle(graph, pool, pool.unit_arc[unit : unit + 1], blocked[row])
            if second != NONE:
                first = cycles[row]
                break
    if first == NONE:
        first, second = _build_pair(graph, pool, arc)
    _attach(pool, unit, 0, first)
    _attach(pool, unit, 1, second)
    return first != NONE


@kernel
def protect_links(graph: Arcs, pool: Pool, units: np.ndarray) -> bool:
    """SPPP (Algorithm 1): protect each of ``units`` in turn, but for those on bridges."""
    for unit in units:
        if graph.cut[pool.unit_arc[unit] >> 1] != BRIDGE and not _protect_unit(graph, pool, unit):
            return False
    return True


@kernel
def _short_cycle(graph: Arcs, pool: Pool, unit: int, route: np.ndarray) -> int:
    """Lines 2-9 of Algorithm 2: an old or new cycle for ``unit`` that no other link of its ``route`` blocks."""
    arc, others = pool.unit_arc[unit], np.zeros(len(graph.cut), np.bool_)
    for step in route:
        others[step >> 1] = not _cut_pair(graph, arc >> 1, step >> 1)
    cycles, blocked, order = _candidates(graph, pool, arc)
    for row in order:
        clear = True
        for step in route:
            clear = clear and not blocked[row, step >> 1]
        if clear:
            return cycles[row]
    return _build_cycle(graph, pool, pool.unit_arc[unit : unit + 1], others)


@kernel
def _protect_route(graph: Arcs, pool: Pool, units: np.ndarray, route: np.ndarray) -> bool:
    """SFPP (Algorithm 2). Barring all that blocks a short cycle does in one pass what lines 14-22 do in a loop."""
    barred = np.zeros(len(graph.cut), np.bool_)
    for unit in units:
        short, blocked = _short_cycle(graph, pool, unit, route), np.zeros(len(graph.cut), np.bool_)
        if short == NONE:
            return False
        _mark_blockers(graph, pool, short, pool.unit_arc[unit], blocked)
        barred |= blocked
        _attach(pool, unit, 0, short)
    long = _build_cycle(graph, pool, route, barred)
    for unit in units:
        _attach(pool, unit, 1, long)
    return long != NONE


@kernel
def admit(graph: Arcs, pool: Pool, units: np.ndarray, route: np.ndarray, full_path: bool) -> int:
    """Set up a connection on ``route``, in the vacant rows ``units``: by SFPP if ``full_path``, else by SPPP."""
    fits = True
    for index, arc in enumerate(route):
        fits = fits and pool.room[arc] > 0
        pool.unit_arc[units[index]] = arc
        pool.room[arc] -= 1
    if fits and full_path:
        if _protect_route(graph, pool, units, route):
            return ACCEPTED
        _unprotect(pool, units)
    if fits and protect_links(graph, pool, units):
        return FELL_BACK if full_path else ACCEPTED
    release(pool, units)
    return REJECTED


@inner
def release(pool: Pool, units: np.ndarray) -> None:
    """End a connection: free its working channels, and every cycle that protects nothing else."""
    _unprotect(pool, units)
    for unit in units:
        pool.room[pool.unit_arc[unit]] += 1
        pool.unit_arc[unit] = NONE


@kernel
def second_switches(graph: Arcs, pool: Pool, units: np.ndarray, loaded: np.ndarray) -> int:
    """Count the pairs of a unit and a ``loaded`` link whose later cut drives the unit off its shorter segment."""
    count = 0
    for unit in units:
        arc, chosen, shortest = pool.unit_arc[unit], NONE, len(graph.start)
        for cycle in pool.unit_cycles[unit]:
            if cycle != NONE:
                begin, end = _segment(graph, pool, cycle, arc)
                if (end - begin) % pool.length[cycle] < shortest:
                    chosen, shortest = cycle, (end - begin) % pool.length[cycle]
        blocked = np.zeros(len(graph.cut), np.bool_)
        _mark_blockers(graph, pool, chosen, arc, blocked)
        count += (blocked & loaded).sum()
    return count


# The static searches


@kernel
def _varied(graph: Arcs, cycle: np.ndarray) -> np.ndarray:
    """``cycle`` with a random stretch of it rerouted, or unchanged if that stretch has no other way."""
    size = len(cycle)
    cycle = np.concatenate((cycle, cycle))[np.random.randint(size) :][:size]
    stretch = min(size - 1, np.random.geometric(0.4))
    kept, weight = cycle[stretch:], np.empty(len(graph.tail))
    for arc in range(len(weight)):
        weight[arc] = 0.1 + np.random.random()
    for arc in kept[1:]:
        _bar_node(graph, weight, graph.tail[arc])
    weight[kept[0] ^ 1] = weight[cycle[np.random.randint(stretch)]] = np.inf
    detour = shortest_path(graph, weight, graph.tail[cycle[0]], graph.tail[kept[0]])
    return np.concatenate((detour, kept)) if len(detour) else cycle


@inner
def pool_cost(graph: Arcs, pool: Pool, room: np.ndarray) -> float:
    """The price of all cycles in use, overdraft included. ``room`` is the room that there was without them."""
    cost = 0.0
    for arc in range(len(room)):
        cost += graph.price[arc] * (room[arc] - pool.room[arc]) + pool.overdraft * max(0, -pool.room[arc])
    return cost


@kernel
def add_twin(graph: Arcs, pool: Pool, arcs: np.ndarray, units: np.ndarray) -> None:
    """Open the cycle ``arcs`` each way round, for ``units`` on different arcs that straddle it."""
    for side, cycle in enumerate((_open_cycle(graph, pool, arcs), _open_cycle(graph, pool, arcs[::-1] ^ 1))):
        for unit in units:
            _attach(pool, unit, side, cycle)


@kernel
def _ruin(graph: Arcs, pool: Pool) -> np.ndarray:
    """Withdraw one or both cycles of a random unit, mostly offering variants, and list their units in random order."""
    victims = pool.unit_cycles[np.random.randint(len(pool.unit_arc))]
    if victims[1] == NONE or np.random.random() < _ONE_VICTIM:
        side = 0 if victims[1] == NONE else np.random.randint(2)
        victims = victims[side : side + 1]
    hit, twin = np.zeros(len(pool.unit_arc), np.bool_), np.random.random() < _TWIN
    for index, cycle in enumerate(victims):
        pool.offered[cycle] = False
        for unit in pool.holder[cycle]:
            if unit >= 0:
                hit[unit] = True
        if not (twin and index) and np.random.random() < _VARIANT:
            variant = _varied(graph, pool.arcs[cycle, : pool.length[cycle]].astype(np.int64))
            _open_cycle(graph, pool, variant)
            if twin and len(victims) == 2:
                _open_cycle(graph, pool, variant[::-1] ^ 1)
    units = np.flatnonzero(hit)
    for index in range(1, len(units)):
        other = np.random.randint(index + 1)
        units[index], units[other] = units[other], units[index]
    return units


@kernel
def anneal(graph: Arcs, pool: Pool, room: np.ndarray, temperature: float, placements: int, seed: int) -> None:
    """Ruin and recreate under the Metropolis rule, until that many units are placed. Every row must hold a unit."""
    np.random.seed(seed)
    while placements > 0:
        limit = pool_cost(graph, pool, room) - temperature * np.log(1.0 - np.random.random())
        units = _ruin(graph, pool)
        before, kept = pool.unit_cycles[units], True
        for unit in units:
            _detach(pool, unit)
        for unit in units:
            placements -= kept
            kept = kept and _protect_unit(graph, pool, unit) and pool_cost(graph, pool, room) <= limit
        if not kept:
            for unit in units:
                _detach(pool, unit)
            for index, unit in enumerate(units):
                _attach(pool, unit, 0, before[index, 0])
                _attach(pool, unit, 1, before[index, 1])
        for cycle in range(len(pool.length)):
            pool.offered[cycle] = True
            _close_if_idle(pool, cycle)


@kernel
def _profit(graph: Arcs, cycle: np.ndarray, prize: np.ndarray, toll: np.ndarray) -> float:
    visited, profit = np.zeros(len(graph.start), np.bool_), 0.0
    for arc in cycle:
        visited[graph.tail[arc]] = True
        profit -= toll[arc] + prize[arc]
    for arc in range(len(prize)):
        profit += prize[arc] * (visited[graph.tail[arc]] and visited[graph.tail[arc ^ 1]])
    return profit


@kernel
def best_variant(
    graph: Arcs, cycle: np.ndarray, prize: np.ndarray, toll: np.ndarray, moves: int, seed: int
) -> tuple[np.ndarray, float]:
    """Anneal from ``cycle`` to one with a high profit: the ``prize`` of all it can protect, less its arcs' ``toll``."""
    np.random.seed(seed)
    profit, heat = _profit(graph, cycle, prize, toll), 0.3 * graph.price.mean()
    best, best_profit = cycle, profit
    for move in range(moves):
        variant = _varied(graph, cycle)
        gained = _profit(graph, variant, prize, toll)
        if gained >= profit + heat * (1 - move / moves) * np.log(1.0 - np.random.random()):
            cycle, profit = variant, gained
            if profit > best_profit:
                best, best_profit = cycle, profit
    return best, best_profit
