"""The static heuristic against two cuts: start from SPPP, then ruin and recreate under simulated annealing."""

import math

import numpy as np

from sparecap.progress import progress
from sparecap.solve.budget import Budget
from sparecap.solve.cycles import kernels
from sparecap.solve.cycles.model import Design, Problem
from sparecap.solve.cycles.pool import design_of, empty_pool, enlarged

_UNITS_PER_ARC = 8
_MOVES_PER_UNIT, _MOST_MOVES = 500, 100_000
_STEPS = 200
_HOT, _COLD = 0.5, 0.1  # in mean prices of a channel
_OVERDRAFT = 5


def search_design(problem: Problem, budget: Budget) -> Design | None:
    """A good design that fits the room, if one is found.

    Heavy loads are planned in bundles of channels that switch together, and what is left over in ever thinner ones,
    so the work does not grow with the volumes.
    """
    design, left = Design([], [], []), problem.load
    while left.any():
        width = max(1, int(left.sum()) // (_UNITS_PER_ARC * np.count_nonzero(left)))
        bundles = left // width
        share = width * int(bundles.sum()) / int(left.sum())
        room = np.maximum(problem.room - design.spare(problem.graph), 0)
        part = problem._replace(load=bundles, room=(room * share // width).astype(np.int64))
        weight = math.sqrt(width * int(bundles.sum()) / int(problem.load.sum()))
        moves = budget.effort * weight * min(_MOVES_PER_UNIT * int(bundles.sum()), _MOST_MOVES)
        design, left = design.plus(_annealed(part, math.ceil(moves / _STEPS), budget), width), left % width
    return design if (design.spare(problem.graph) <= problem.room).all() else None


def _annealed(problem: Problem, moves_per_step: int, budget: Budget) -> Design:
    """The cheapest design seen, among those that overdraw the room least."""
    graph, room = problem.graph, problem.room
    scale, units = graph.price.mean() or 1.0, int(problem.load.sum())
    # A move holds two withdrawn cycles and two variants besides those in use, and those that it may yet go back to.
    pool = empty_pool(graph, room, 2 * units + 4 * min(units, len(room)) + 4, units, _OVERDRAFT * scale)
    pool.unit_arc[:] = np.repeat(np.arange(len(room)), problem.load)
    kernels.protect_links(graph, pool, np.random.default_rng(budget.seed("cycle order")).permutation(units))

    def rank(state: kernels.Pool) -> tuple[int, float]:
        return int(np.maximum(-state.room, 0).sum()), kernels.pool_cost(graph, state, room)

    best = enlarged(graph, pool, 0, 0)
    for step, temperature in enumerate(progress(scale * np.geomspace(_HOT, _COLD, _STEPS), "p-cycles")):
        if budget.expired():
            break
        kernels.anneal(graph, pool, room, temperature, moves_per_step, budget.seed("cycle search", step))
        if rank(pool) < rank(best):
            best = enlarged(graph, pool, 0, 0)
    return design_of(best)
