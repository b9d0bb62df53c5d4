"""The classic design against one cut (Grover and Stamatelakis, 1998), with directed cycles."""

import math

import numpy as np

from sparecap.progress import progress
from sparecap.solve.budget import Budget
from sparecap.solve.cycles import kernels
from sparecap.solve.cycles.catalogue import incidence
from sparecap.solve.cycles.cover import SLACK, Cover, Relaxed, integer_model, relax, rounded_up, whole_values
from sparecap.solve.cycles.model import Answer, Design, Problem
from sparecap.solve.milp import run_milp

_FURTHER_CYCLES = 100
_NODES = 50
_ROUNDS, _STARTS, _MOVES = 20, 60, 300


def single_design(problem: Problem, listed: list[list[int]] | None, budget: Budget, exact: bool) -> Answer:
    """Solve the LP over the ``listed`` cycles, or else over generated ones, then a MILP on the most promising.

    Only a complete list gives a bound. With ``exact`` the MILP has all cycles and no node limit.
    """
    cycles = listed or _generated(problem, budget)
    cover = _cover(problem, cycles)
    relaxed = relax(cover)
    count = len(cycles) if exact else np.count_nonzero(relaxed.copies) + math.ceil(_FURTHER_CYCLES * budget.effort)
    order = np.lexsort((relaxed.reduced, relaxed.copies == 0))
    chosen, passed_over = order[:count], order[count:]

    model, variables = integer_model(cover.only(chosen))
    copies = np.ceil(relaxed.copies[chosen] - SLACK).astype(np.int64)
    for variable, value in zip(variables, copies.tolist(), strict=True):
        variable.setInitialValue(value)
    outcome = run_milp(model, budget, None if exact else math.ceil(_NODES * budget.effort))
    if outcome.objective is not None:
        copies = whole_values(variables)
    fits = (cover.uses[:, chosen] @ copies <= problem.room).all()
    design = _assigned(problem, [cycles[number] for number in chosen], copies) if fits else None
    if listed is None:
        return Answer(design)
    # A design either keeps to the chosen cycles, or pays the reduced cost of another on top of the LP's optimum.
    within = math.inf if outcome.infeasible else max(relaxed.cost, outcome.bound or 0.0)
    beyond = relaxed.cost + relaxed.reduced[passed_over].min(initial=math.inf)
    return Answer(design, rounded_up(problem, min(within, beyond)))


def _cover(problem: Problem, cycles: list[list[int]]) -> Cover:
    uses, protects = incidence(problem.graph, cycles)
    return Cover(problem, uses, protects[problem.load > 0], problem.load[problem.load > 0])


def _generated(problem: Problem, budget: Budget) -> list[list[int]]:
    """Column generation, from the shortest cycle of each loaded arc. New cycles come from a local search."""
    cycles = [_shortest_cycle(problem, arc) for arc in np.flatnonzero(problem.load).tolist()]
    for step in progress(range(math.ceil(_ROUNDS * budget.effort)), "p-cycles"):
        if budget.expired():
            break
        found = _profitable(problem, cycles, relax(_cover(problem, cycles)), budget.seed("cycle pricing", step))
        if not found:
            break
        cycles += found
    return cycles


def _shortest_cycle(problem: Problem, arc: int) -> list[int]:
    graph = problem.graph
    weight = np.where(np.arange(len(graph.tail)) == arc, np.inf, 1.0)
    return [*kernels.shortest_path(graph, weight, graph.tail[arc], graph.tail[arc ^ 1]).tolist(), arc ^ 1]


def _profitable(problem: Problem, cycles: list[list[int]], relaxed: Relaxed, seed: int) -> list[list[int]]:
    """Cycles that would lower the LP's cost, found near those that it uses."""
    graph, prize, random = problem.graph, np.zeros(len(problem.load)), np.random.default_rng(seed)
    prize[problem.load > 0] = relaxed.prize
    found = {}
    for start in random.choice(np.flatnonzero(relaxed.copies), _STARTS):
        cycle, profit = kernels.best_variant(
            graph, np.array(cycles[start]), prize, relaxed.toll, _MOVES, random.integers(1 << 31)
        )
        if profit > SLACK * graph.price.mean():
            found[frozenset(cycle.tolist())] = cycle.tolist()
    return list(found.values())


def _assigned(problem: Problem, cycles: list[list[int]], copies: np.ndarray) -> Design:
    """Share out each arc's working units among the cycles that can protect it, the shortest cycle first."""
    bought = sorted((len(cycle), cycle, count) for cycle, count in zip(cycles, copies.tolist(), strict=True) if count)
    design = Design([cycle for _, cycle, _ in bought], [count for _, _, count in bought], [])
    for arc, (left, able) in enumerate(
        zip(problem.load.tolist(), incidence(problem.graph, design.cycles)[1], strict=True)
    ):
        for cycle in np.flatnonzero(able).tolist():
            if units := min(left, design.copies[cycle]):
                design.protection.append((arc, units, [cycle]))
                left -= units
    return design
