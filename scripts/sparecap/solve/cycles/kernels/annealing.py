"""The moves of the static searches."""

import numpy as np

from sparecap.solve.compiling import allocating, kernel
from sparecap.solve.cycles.kernels.admission import protect_unit
from sparecap.solve.cycles.kernels.building import bar_node, shortest_path
from sparecap.solve.cycles.kernels.pool import NONE, Pool, attach, close_if_idle, detach, open_cycle
from sparecap.solve.cycles.model import Arcs

_ONE_VICTIM, _VARIANT, _TWIN = 0.7, 0.8, 0.5  # The odds of the search's moves.


@allocating
def _varied(graph: Arcs, cycle: np.ndarray) -> np.ndarray:
    """``cycle`` with a random stretch of it rerouted, or unchanged if that stretch has no other way."""
    size = len(cycle)
    cycle = np.concatenate((cycle, cycle))[np.random.randint(size) :][:size]
    stretch = min(size - 1, np.random.geometric(0.4))
    kept, weight = cycle[stretch:], np.empty(len(graph.tail))
    for arc in range(len(weight)):
        weight[arc] = 0.1 + np.random.random()
    for arc in kept[1:]:
        bar_node(graph, weight, graph.tail[arc])
    weight[kept[0] ^ 1] = weight[cycle[np.random.randint(stretch)]] = np.inf
    detour = shortest_path(graph, weight, graph.tail[cycle[0]], graph.tail[kept[0]])
    return np.concatenate((detour, kept)) if len(detour) else cycle


@kernel
def pool_cost(graph: Arcs, pool: Pool, room: np.ndarray) -> float:
    """The price of all cycles in use, overdraft included. ``room`` is the room that there was without them."""
    cost = 0.0
    for arc in range(len(room)):
        cost += graph.price[arc] * (room[arc] - pool.room[arc]) + pool.overdraft * max(0, -pool.room[arc])
    return cost


@allocating
def add_twin(graph: Arcs, pool: Pool, arcs: np.ndarray, units: np.ndarray) -> None:
    """Open the cycle ``arcs`` each way round, for ``units`` on different arcs that straddle it."""
    for side, cycle in enumerate((open_cycle(graph, pool, arcs), open_cycle(graph, pool, arcs[::-1] ^ 1))):
        for unit in units:
            attach(pool, unit, side, cycle)


@allocating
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
            open_cycle(graph, pool, variant)
            if twin and len(victims) == 2:
                open_cycle(graph, pool, variant[::-1] ^ 1)
    units = np.flatnonzero(hit)
    for index in range(1, len(units)):
        other = np.random.randint(index + 1)
        units[index], units[other] = units[other], units[index]
    return units


@allocating
def anneal(graph: Arcs, pool: Pool, room: np.ndarray, temperature: float, placements: int, seed: int) -> None:
    """Ruin and recreate under the Metropolis rule, until that many units are placed. Every row must hold a unit."""
    np.random.seed(seed)
    while placements > 0:
        limit = pool_cost(graph, pool, room) - temperature * np.log(1.0 - np.random.random())
        units = _ruin(graph, pool)
        before, kept = pool.unit_cycles[units], True
        for unit in units:
            detach(pool, unit)
        for unit in units:
            placements -= kept
            kept = kept and protect_unit(graph, pool, unit) and pool_cost(graph, pool, room) <= limit
        if not kept:
            for unit in units:
                detach(pool, unit)
            for index, unit in enumerate(units):
                attach(pool, unit, 0, before[index, 0])
                attach(pool, unit, 1, before[index, 1])
        for cycle in range(len(pool.length)):
            pool.offered[cycle] = True
            close_if_idle(pool, cycle)


@allocating
def _profit(graph: Arcs, cycle: np.ndarray, prize: np.ndarray, toll: np.ndarray) -> float:
    visited, profit = np.zeros(len(graph.start), np.bool_), 0.0
    for arc in cycle:
        visited[graph.tail[arc]] = True
        profit -= toll[arc] + prize[arc]
    for arc in range(len(prize)):
        profit += prize[arc] * (visited[graph.tail[arc]] and visited[graph.tail[arc ^ 1]])
    return profit


@allocating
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
