"""Run a PuLP model and report what truly happened. PuLP itself calls a time-out "Optimal"."""

import logging
import math
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

from sparecap.errors import InputError, suggestion
from sparecap.solve.budget import Budget

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    """``objective`` is None if no solution was found (the variables then mean nothing); ``bound`` if none is known."""

    objective: float | None
    bound: float | None
    optimal: bool = False
    infeasible: bool = False


def run_milp(model: pulp.LpProblem, budget: Budget, node_limit: int | None = None, **highs_options: Any) -> Outcome:
    """Minimise ``model``, warm-started from the values that its variables hold.

    One thread is used, so that the result is repeatable. ``node_limit`` bounds the work in a repeatable way too, on
    HiGHS and CBC; the budget's time limit is only a cap.
    """
    if budget.expired():
        return Outcome(None, None)
    if budget.milp_solver.lower() == "highs":
        outcome = _run_highs(model, budget.seconds_left(), node_limit, highs_options)
    else:
        outcome = _run_other(model, budget.milp_solver, budget.seconds_left(), node_limit)
    if not (outcome.optimal or outcome.infeasible):
        budget.timed_out |= budget.expired() or node_limit is None
    log.debug("%s on %s: %s", model.name, budget.milp_solver, outcome)
    return outcome


def whole_bound(prices: np.ndarray, bound: float) -> float:
    """A lower ``bound`` on the cost of whole channels, raised to a whole number if all ``prices`` are whole."""
    whole = math.isfinite(bound) and not (prices % 1).any()
    return float(math.ceil(bound - 1e-6 - 1e-10 * bound)) if whole else max(bound, 0.0)


def check_solver(name: str) -> None:
    """Refuse the ``name`` of a MILP solver that PuLP does not know, or cannot find."""
    if name.lower() not in ("highs", "cbc"):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            known = ["CBC", *pulp.listSolvers()]
            if name not in known:
                raise InputError(f"milp_solver: unknown value {name!r}. {suggestion(name, known)}")
            if not pulp.getSolver(name, msg=False).available():
                raise InputError(f"milp_solver: {name!r} is not installed on this machine")


def _run_highs(model: pulp.LpProblem, seconds: float | None, nodes: int | None, options: dict[str, Any]) -> Outcome:
    options = options if nodes is None else options | {"mip_max_nodes": nodes}
    driver = pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0, threads=1, **options)
    driver.createAndConfigureSolver(model)
    driver.buildSolverModel(model)
    highs, variables = model.solverModel, model.variables()
    if start := [variable for variable in variables if variable.varValue is not None]:
        highs.setSolution(len(start), [v.index for v in start], [float(v.varValue) for v in start])
    highspy.Highs.resetGlobalScheduler(True)
    highs.run()

    status, info, constant = highs.getModelStatus(), highs.getInfo(), model.objective.constant
    if status in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Outcome(None, None, infeasible=True)
    objective = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        objective = info.objective_function_value + constant
        values = highs.getSolution().col_value
        for variable in variables:
            variable.varValue = values[variable.index]
    if status == highspy.HighsModelStatus.kOptimal:
        return Outcome(objective, objective, optimal=True)
    known = model.isMIP() and math.isfinite(info.mip_dual_bound)
    return Outcome(objective, info.mip_dual_bound + constant if known else None)


def _run_other(model: pulp.LpProblem, name: str, seconds: float | None, nodes: int | None) -> Outcome:
    check_solver(name)
    options: dict[str, Any] = {"msg": False, "timeLimit": seconds, "gapRel": 0, "warmStart": True}
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        journal = Path(scratch, "solver.log")
        if name.lower() in ("cbc", "pulp_cbc_cmd"):
            name, options = "PULP_CBC_CMD", options | {"logPath": str(journal), "maxNodes": nodes}
        model.solve(pulp.getSolver(name, **options))
        printed = re.search(r"^Lower bound:\s+(\S+)", journal.read_text() if journal.exists() else "", re.MULTILINE)
    if model.status == pulp.LpStatusInfeasible:
        return Outcome(None, None, infeasible=True)
    found = model.sol_status in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible) and model.valid(1e-5)
    objective = model.objective.valueOrDefault() if found else None
    if found and model.sol_status == pulp.LpSolutionOptimal:
        return Outcome(objective, objective, optimal=True)
    # CBC prints its bound to three decimals.
    return Outcome(objective, float(printed[1]) - 5e-4 + model.objective.constant if printed else None)
