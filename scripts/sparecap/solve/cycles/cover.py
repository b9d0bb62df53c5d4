"""How many copies of each cycle to buy: a covering model, as an LP and as a MILP."""

from typing import NamedTuple

import numpy as np
import pulp
from scipy import sparse

from sparecap.solve.budget import Budget
from sparecap.solve.cycles.catalogue import incidence
from sparecap.solve.cycles.model import UNLIMITED, Problem

SLACK = 1e-6


class Cover(NamedTuple):
    """Buy ``copies`` with ``gives @ copies >= needs``, whose channels ``uses @ copies`` fit the problem's room.

    The LP may leave a need unmet at the price ``waiver``, in mean prices of a channel, unless that is None.
    """

    problem: Problem
    uses: np.ndarray
    gives: np.ndarray
    needs: np.ndarray
    waiver: float | None = None

    def costs(self) -> np.ndarray:
        """The price of one copy of each cycle."""
        return self.problem.graph.price @ self.uses

    def only(self, cycles: np.ndarray) -> "Cover":
        """The same model with fewer cycles to choose from."""
        return self._replace(uses=self.uses[:, cycles], gives=self.gives[:, cycles])


def plain_cover(problem: Problem, cycles: list[list[int]], waiver: float = 4.0) -> Cover:
    """A model in which each working unit needs one copy, and any solution is a valid design.

    Against one cut that is the whole problem. Against two, a copy is a *twin*: the cycle once each way round. A twin
    protects a unit each way on all its straddling links at once, since each of two cut links can have one cycle to
    itself. What twins cannot protect for ``waiver`` channels a unit, about what SPPP takes, is left to the search.
    """
    (uses, protects), loaded = incidence(problem.graph, cycles), problem.load > 0
    if not problem.dual:
        return Cover(problem, uses, protects[loaded], problem.load[loaded])
    back = np.arange(len(loaded)) ^ 1
    return Cover(problem, uses | uses[back], (protects & protects[back])[loaded], problem.load[loaded], waiver)


class Relaxed(NamedTuple):
    """The LP's solution, the dual ``prize`` of each need, the ``toll`` of each arc, and each cycle's reduced cost."""

    cost: float
    copies: np.ndarray
    prize: np.ndarray
    toll: np.ndarray
    reduced: np.ndarray


def relax(cover: Cover, budget: Budget) -> Relaxed:
    """Solve the LP. It may overdraw the room at a high price, so it always has a solution."""
    from scipy.optimize import linprog  # A slow import, which the online schemes do without.

    price, room = cover.problem.graph.price, cover.problem.room
    limited, cycles = np.flatnonzero(room < UNLIMITED // 2), cover.uses.shape[1]
    gives, uses = sparse.csr_array(cover.gives, dtype=float), sparse.csr_array(cover.uses[limited], dtype=float)
    # The solver's tolerances are absolute, so prices are brought near 1.
    scale = price.mean() or 1.0
    waivers = [cover.waiver] * len(cover.needs) if cover.waiver else []
    waived, overdrawn = sparse.eye_array(len(cover.needs), len(waivers)), sparse.eye_array(len(limited))
    solved = linprog(
        np.concatenate([cover.costs() / scale, waivers, np.full(len(limited), 10.0 * len(price))]),
        sparse.block_array([[-gives, -waived, None], [uses, None, -overdrawn]]),
        np.concatenate([-cover.needs, room[limited]]),
        options={"presolve": False},
    )
    if not solved.success:
        budget.solver_failed("HiGHS", "on the LP of the p-cycles")
        return _greedy(cover)
    duals, toll = -scale * solved.ineqlin.marginals, price.copy()
    toll[limited] += duals[len(cover.needs) :]
    reduced = scale * solved.lower.marginals[:cycles]
    return Relaxed(scale * solved.fun, solved.x[:cycles], duals[: len(cover.needs)], toll, reduced)


def _greedy(cover: Cover) -> Relaxed:
    """Stands in for the LP's solution: each need buys the cycle that meets it cheapest. Its duals prove a cost of 0."""
    costs, copies = cover.costs(), np.zeros(cover.uses.shape[1])
    for gives, need in zip(cover.gives, cover.needs, strict=True):
        able, lacking = np.flatnonzero(gives), need - gives @ copies
        if len(able) and lacking > 0:
            cheapest = able[np.argmin(costs[able] / gives[able])]
            copies[cheapest] += np.ceil(lacking / gives[cheapest])
    return Relaxed(0.0, copies, np.zeros(len(cover.needs)), cover.problem.graph.price.copy(), costs)


def integer_model(cover: Cover) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    """The MILP, and its variables: the copies of each cycle."""
    model = pulp.LpProblem("p_cycle_cover")
    copies = [model.add_variable(f"copies_{cycle:05}", 0, cat="Integer") for cycle in range(cover.uses.shape[1])]
    model += pulp.LpAffineExpression(zip(copies, cover.costs().tolist(), strict=True))
    for row, need in zip(cover.gives, cover.needs.tolist(), strict=True):
        model += weighted(copies, row) >= need
    for row, room in zip(cover.uses, cover.problem.room.tolist(), strict=True):
        if room < UNLIMITED // 2 and row.any():
            model += weighted(copies, row) <= room
    return model, copies


def weighted(variables: list[pulp.LpVariable], weights: np.ndarray) -> pulp.LpAffineExpression:
    """The sum of ``variables`` times their whole ``weights``."""
    return pulp.LpAffineExpression((variables[index], int(weights[index])) for index in np.flatnonzero(weights))


def whole_values(variables: list[pulp.LpVariable]) -> np.ndarray:
    """The values of solved integer ``variables``."""
    return np.array([round(variable.varValue or 0) for variable in variables], np.int64)
