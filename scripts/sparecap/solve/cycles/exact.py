"""The bound and the exact design against two cuts: the problem of section 3, without its index of cycles.

The covering model counts copies of listed cycles. Its rows say that, whichever two links are cut, the copies can carry
the units of any set of the broken arcs. A second, small model then gives each unit two of the copies. Where that
fails, the covering model is told that it needs some further copy, and is solved again.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import combinations, count, islice, product

import numpy as np
import pulp

from sparecap.solve.budget import Budget
from sparecap.solve.cycles.catalogue import incidence, segment_bits
from sparecap.solve.cycles.cover import SLACK, Cover, Relaxed, integer_model, relax, weighted, whole_values
from sparecap.solve.cycles.model import NO_CUT, Answer, Design, Problem
from sparecap.solve.milp import FEW_CUTS, JUST_BRANCH, run_milp, whole_bound

_LP_ROUNDS, _ROWS_PER_ROUND = 8, 60
_NODES = 1000
# The covering model is small and solved many times. HiGHS would spend most of each solve before it branches.
_COVERING = JUST_BRANCH | FEW_CUTS | {"mip_allow_cut_separation_at_nodes": False}

_Break = tuple[tuple[int, ...], int]
"""Some of the arcs that a pair of cuts breaks, and the bits of the two links."""


class DualCover:
    """The covering model of a ``problem`` over all its ``cycles``. Rows are added when they are found violated."""

    def __init__(self, problem: Problem, cycles: list[list[int]]) -> None:
        self.problem, self.cycles = problem, cycles
        self.segments = segment_bits(problem.graph, cycles)
        uses, protects = incidence(problem.graph, cycles)
        loaded, cycles_per_unit = problem.load > 0, 1 + np.repeat(problem.graph.cut == NO_CUT, 2)
        self.cover = Cover(problem, uses, protects[loaded], (cycles_per_unit * problem.load)[loaded])
        self._breaks = list(_breaks(problem))

    def relaxed(self, budget: Budget) -> Relaxed:
        """The LP after some rounds of adding rows. Its cost is a lower bound after any of them."""
        relaxed = relax(self.cover, budget)
        for _ in range(math.ceil(_LP_ROUNDS * budget.effort)):
            if not self._tighten(relaxed.copies) or budget.expired():
                break
            relaxed = relax(self.cover, budget)
        return relaxed

    def optimise(self, known: Design | None, budget: Budget, rounds: int | None = None) -> Answer:
        """Prove the ``known`` design optimal, or find the one that is. ``rounds`` limits the work."""
        relaxed, nodes = self.relaxed(budget), None if rounds is None else _NODES
        ceiling = known.cost(self.problem.graph) if known else math.inf
        bound, dead_ends = whole_bound(self.problem.graph.price, relaxed.cost), list[np.ndarray]()
        useful = np.flatnonzero(relaxed.cost + relaxed.reduced <= ceiling * (1 + SLACK))
        for _ in islice(count(), rounds):
            if bound >= ceiling * (1 - 1e-10):
                break
            model, variables = integer_model(self.cover.only(useful))
            if dead_ends:
                _demand_more(model, variables, [dead_end[useful] for dead_end in dead_ends])
                model += model.objective >= bound * (1 - SLACK)  # Spares the solver proving it all over again.
            outcome = run_milp(model, budget, nodes, **_COVERING)
            bound = (
                math.inf
                if outcome.infeasible
                else max(bound, whole_bound(self.problem.graph.price, outcome.bound or 0.0))
            )
            if not outcome.optimal or bound >= ceiling:
                break
            copies = np.zeros(len(self.cycles), np.int64)
            copies[useful] = whole_values(variables)
            if self._tighten(copies):
                continue
            design, impossible = self._assign(copies, budget, nodes)
            if not impossible:
                return Answer(design or known, bound)
            dead_ends.append(copies)
        return Answer(known, min(bound, ceiling))

    def _tighten(self, copies: np.ndarray) -> bool:
        """Add the rows that ``copies`` violate most, and say whether there were any."""
        bought = np.flatnonzero(copies)
        segments, load = self.segments[:, bought], self.problem.load.tolist()
        needs = np.array([sum(load[arc] for arc in arcs) for arcs, _ in self._breaks])
        shortfall = 1 - np.array([_carried(segments, *row) @ copies[bought] for row in self._breaks]) / needs
        worst = [row for row in np.argsort(-shortfall, kind="stable")[:_ROWS_PER_ROUND] if shortfall[row] > SLACK]
        self.cover = self.cover._replace(
            gives=np.vstack([self.cover.gives, *(_carried(self.segments, *self._breaks[row]) for row in worst)]),
            needs=np.concatenate([self.cover.needs, needs[worst]]),
        )
        return bool(worst)

    def _assign(self, copies: np.ndarray, budget: Budget, nodes: int | None) -> tuple[Design | None, bool]:
        """A design on exactly these ``copies`` if one is found, and whether there is provably none."""
        cycles = np.repeat(np.arange(len(copies)), copies)
        units = np.repeat(np.arange(len(self.problem.load)), self.problem.load).tolist()
        model, holds = _assignment_model(self.problem, units, self.segments[:, cycles].tolist())
        outcome = run_milp(model, budget, nodes)
        if outcome.objective is None:
            return None, outcome.infeasible
        protection = [
            (arc, 1, [copy for copy, held in options.items() if held.varValue > 0.5])
            for arc, options in zip(units, holds, strict=True)
        ]
        return Design([self.cycles[cycle] for cycle in cycles], [1] * len(cycles), protection), False


def _second_cuts(problem: Problem, link: int) -> list[int]:
    """The links together with which the cut of ``link`` can be survived."""
    cut = problem.graph.cut.tolist()
    return [other for other in range(len(cut)) if other != link and (cut[link] == NO_CUT or cut[link] != cut[other])]


def _breaks(problem: Problem) -> Iterator[_Break]:
    loaded = [[arc for arc in (2 * link, 2 * link + 1) if problem.load[arc]] for link in range(len(problem.graph.cut))]
    for link in (link for link, arcs in enumerate(loaded) if arcs):
        for other in _second_cuts(problem, link):
            if link < other or not loaded[other]:
                broken = loaded[link] + loaded[other]
                for size in range(1, len(broken) + 1):
                    yield from ((arcs, 1 << link | 1 << other) for arcs in combinations(broken, size))


def _carried(segments: np.ndarray, arcs: tuple[int, ...], cut: int) -> np.ndarray:
    """How many of ``arcs`` one copy of each cycle can carry at once while the links ``cut`` are down.

    Never three: two of them would be the two ways of one link, and their segments fill the cycle.
    """
    intact = [(segments[arc] != 0) & (segments[arc] & cut == 0) for arc in arcs]
    two = np.zeros(segments.shape[1], bool)
    for first, second in combinations(range(len(arcs)), 2):
        two |= intact[first] & intact[second] & (segments[arcs[first]] & segments[arcs[second]] == 0)
    return np.logical_or.reduce(intact).astype(np.int8) + two


def _demand_more(model: pulp.LpProblem, variables: list[pulp.LpVariable], dead_ends: list[np.ndarray]) -> None:
    """For each of ``dead_ends``, require more copies of at least one cycle than it has."""

    @cache
    def exceeds(cycle: int, copies: int) -> pulp.LpVariable:
        switch = model.add_variable(f"exceeds_{cycle}_{copies}", cat="Binary")
        model.addConstraint(variables[cycle] >= (copies + 1) * switch)
        return switch

    for dead_end in dead_ends:
        grown = pulp.lpSum(exceeds(cycle, copies) for cycle, copies in enumerate(dead_end.tolist()) if copies)
        model += weighted(variables, dead_end == 0) + grown >= 1


def _assignment_model(
    problem: Problem, units: list[int], segments: list[list[int]]
) -> tuple[pulp.LpProblem, list[dict[int, pulp.LpVariable]]]:
    """Give each of ``units`` two copies at most (x in the paper), and one of those to use under each second cut."""
    model, holds = pulp.LpProblem("p_cycle_assignment"), []
    holders: dict[tuple[int, int], list[pulp.LpVariable]] = defaultdict(list)
    riders: dict[tuple[int, int, int], list[pulp.LpVariable]] = defaultdict(list)
    for unit, arc in enumerate(units):
        able = [copy for copy, segment in enumerate(segments[arc]) if segment]
        holds.append({copy: model.add_variable(f"holds_{unit}_{copy}", cat="Binary") for copy in able})
        model += pulp.lpSum(holds[unit].values()) <= 2
        model += pulp.lpSum(holds[unit].values()) >= 1
        for copy in able:
            holders[copy, arc].append(holds[unit][copy])
        for other in _second_cuts(problem, arc >> 1):
            intact = [copy for copy in able if not segments[arc][copy] >> other & 1]
            rides = [model.add_variable(f"rides_{unit}_{copy}_{other}", cat="Binary") for copy in intact]
            model += pulp.lpSum(rides) == 1
            for copy, ride in zip(intact, rides, strict=True):
                model += ride <= holds[unit][copy]
                riders[copy, arc, other].append(ride)
    for rivals in holders.values():
        model += pulp.lpSum(rivals) <= 1
    for ((copy, arc, other), ours), way in product(riders.items(), (0, 1)):
        rival = 2 * other + way
        if arc < rival and segments[arc][copy] & segments[rival][copy]:
            model += pulp.lpSum(ours + riders.get((copy, rival, arc >> 1), [])) <= 1
    model += pulp.lpSum(variable for rivals in holders.values() for variable in rivals)
    return model, holds
