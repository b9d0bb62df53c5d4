"""Static design: choose the method that suits the problem, and lower the peak load where that is the aim."""

import math
from typing import NamedTuple

import numpy as np

from sparecap.errors import InputError
from sparecap.solve.budget import Budget
from sparecap.solve.cycles.catalogue import MOST_CYCLES, all_cycles
from sparecap.solve.cycles.exact import DualCover
from sparecap.solve.cycles.generate import generated_cycles
from sparecap.solve.cycles.model import Answer, Design, Problem
from sparecap.solve.cycles.search import search_design
from sparecap.solve.cycles.single import single_design
from sparecap.solve.milp import whole_bound

MOST_EXACT_UNITS = 200
_TINY_UNITS, _TINY_CYCLES, _TINY_ROUNDS = 12, 200, 20
_PEAK_TOLERANCE = 0.005


class Peak(NamedTuple):
    """The ``answer`` with the lowest peak that was found, and a ``bound`` on the peak."""

    answer: Answer
    bound: int


def least_spare(problem: Problem, solver: str, budget: Budget) -> Answer:
    """Minimise the cost of the cycles within the problem's room."""
    return _solve(problem, _listed(problem, solver), solver, budget)


def least_peak(problem: Problem, working: np.ndarray, solver: str, budget: Budget) -> Peak:
    """Minimise the most ``working`` plus spare channels on any arc (zeta) by bisection, and then the cost.

    The answer has a bound on the cost only if its peak is proven to be the lowest.
    """
    listed, graph = _listed(problem, solver), problem.graph
    best, proven = _solve(problem, listed, solver, budget), int(working.max(initial=0))
    low = proven
    while best.design is not None:
        peak = int((working + best.design.spare(graph)).max(initial=0))
        if peak - low <= (0 if solver == "exact" else _PEAK_TOLERANCE * peak) or budget.expired():
            return Peak(best if proven == peak else Answer(best.design), proven)
        limit = (low + peak - 1) // 2
        trial = _solve(problem._replace(room=np.minimum(problem.room, limit - working)), listed, solver, budget)
        if trial.design is not None:
            best = trial
        else:
            low = limit + 1
            proven = low if trial.bound == math.inf else proven
    return Peak(best, proven)


def _listed(problem: Problem, solver: str) -> list[list[int]] | None:
    """All cycles, if they are few enough. Refuse an exact solve that is out of reach."""
    if not problem.load.any():
        return []
    if solver == "exact" and problem.dual and problem.load.sum() > MOST_EXACT_UNITS:
        raise InputError(
            f"solver 'exact' takes at most {MOST_EXACT_UNITS} working channels for p-cycles against two cuts, and "
            f"there are {problem.load.sum()}. Use solver 'auto', or set a larger module."
        )
    listed = all_cycles(problem.graph)
    if solver == "exact" and listed is None:
        raise InputError(
            f"solver 'exact' lists every p-cycle, and this network has more than {MOST_CYCLES}. Use solver 'auto'."
        )
    return listed


def _solve(problem: Problem, listed: list[list[int]] | None, solver: str, budget: Budget) -> Answer:
    if not problem.load.any():
        return Answer(Design([], [], []), 0.0)
    if not problem.dual:
        return single_design(problem, listed, budget, solver == "exact")
    with budget.share(0.5 if listed else 1.0):
        design = search_design(problem, listed or generated_cycles(problem, budget), budget)
    if listed is None:
        return Answer(design)
    cover = DualCover(problem, listed)
    if solver == "exact":
        return cover.optimise(design, budget)
    if solver == "auto" and problem.load.sum() <= _TINY_UNITS and len(listed) <= _TINY_CYCLES:
        return cover.optimise(design, budget, math.ceil(_TINY_ROUNDS * budget.effort))
    return Answer(design, whole_bound(problem.graph.price, cover.relaxed(budget).cost))
