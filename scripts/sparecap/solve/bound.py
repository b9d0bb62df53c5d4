"""A Lagrangian lower bound.

Take weights ``pi[scenario, resource] >= 0`` whose sum over the scenarios is at most the resource's cost. Any plan then
costs at least the weighted sum of its loads, and that is at least what the flows pay if each takes its cheapest backups
under these weights. Exponentiated-gradient steps with momentum move the weights towards the LP's dual optimum.
"""

from typing import NamedTuple

import numpy as np

from sparecap.progress import progress
from sparecap.solve.budget import Budget
from sparecap.solve.kernels.state import Problem
from sparecap.solve.solution import fixed_working, rounded_up
from sparecap.solve.subproblem import Subproblem

_STEP, _MOMENTUM = 0.6, 0.9
_LEAST_EXPONENT = -25.0
_LEAST_STEPS = 100


class Certificate(NamedTuple):
    """The bound ``value`` that ``weight`` proves. Its last row is what is left of each resource's cost."""

    value: float
    weight: np.ndarray


def lagrangian_bound(
    subproblem: Subproblem, budget: Budget, seconds: float, guess: np.ndarray, cost: float
) -> Certificate:
    """Raise the bound from the weights ``guess``, for ``seconds`` of estimated work or until it proves ``cost``."""
    problem = subproblem.problem
    share = guess / np.maximum(guess.sum(axis=0), 1e-300) + 1e-3 / len(guess)
    scenarios = _affordable_scenarios(subproblem, share, seconds / _LEAST_STEPS)
    each = subproblem.seconds(scenarios) + 3e-8 * len(scenarios) * len(problem.cost) + 1e-4
    steps, rows = max(1, int(seconds / each)), np.append(scenarios, len(guess) - 1)

    exponent, weight, floor = np.log(share[rows]), np.zeros_like(guess), _least_spare(problem)
    best, momentum, variance = Certificate(-np.inf, weight), 0.0, 0.0
    for step in progress(range(steps), "bound"):
        exponent = np.maximum(exponent - exponent.max(axis=0), _LEAST_EXPONENT)
        share = np.exp(exponent)
        share /= share.sum(axis=0)
        weight[rows] = share * problem.cost
        load = subproblem.loads(weight, scenarios, each)[rows]
        load[-1] = floor
        mean = (share * load).sum(axis=0)
        if (value := float((mean * problem.cost).sum())) > best.value:
            best = Certificate(value, weight.copy())
            if rounded_up(problem, value * (1 - 1e-5)) >= cost:
                break
        if budget.expired():
            break
        excess = load - mean
        momentum = _MOMENTUM * momentum + (1 - _MOMENTUM) * excess
        variance = 0.9 * variance + 0.1 * (share * excess**2).sum(axis=0)
        spread = np.sqrt(variance / (1 - 0.9 ** (step + 1))) + 1e-300
        exponent += np.clip(momentum * (_STEP * (1 - step / steps) / (spread + 0.3 * spread.mean())), -1, 1)
    # Negligible weights are dropped, so that the certificate is small to store.
    weight = np.where(best.weight > 1e-8 * problem.cost, best.weight, 0.0)
    weight[-1] = problem.cost - weight[:-1].sum(axis=0)
    load = subproblem.loads(weight, scenarios, each)
    load[-1] = floor
    return Certificate(float((weight * load).sum()), weight)


def _affordable_scenarios(subproblem: Subproblem, share: np.ndarray, seconds: float) -> np.ndarray:
    """All scenarios or, if a step would then take more than ``seconds``, the heaviest. Few pairs ever set a peak."""
    heaviest_first = np.argsort(-(share[:-1] * subproblem.problem.cost).sum(axis=1), kind="stable")
    count = len(heaviest_first)
    while count > 2 * len(subproblem.problem.cost) and subproblem.seconds(heaviest_first[:count]) > seconds:
        count = int(0.9 * count)
    return np.sort(heaviest_first[:count])


def _least_spare(problem: Problem) -> np.ndarray | float:
    """The spare capacity that each resource has in any plan: what is left of its last working module."""
    module = problem.rules.module
    if not module or problem.rules.joint:
        return 0.0
    working = fixed_working(problem)
    return np.maximum(0, module * np.ceil(working / module - 1e-9) - working)
