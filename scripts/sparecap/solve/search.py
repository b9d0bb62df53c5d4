"""Annealed search on the smoothed maximum.

Flows are rerouted one at a time, with a little noise, while the smoothing is sharpened. Between sweeps each load
learns a bias from its distance to the peak. The biased weights then approach the LP's dual prices, which lets large
flows see past the many small ones that have settled around them.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from sparecap.progress import progress
from sparecap.solve.budget import Budget
from sparecap.solve.kernels.loads import learn, refresh
from sparecap.solve.kernels.moves import sweep
from sparecap.solve.kernels.state import (
    ALL_RANKS,
    EXACT,
    SMOOTH,
    Choice,
    Mode,
    Problem,
    copied,
    new_scratch,
    typical_cost,
)
from sparecap.solve.solution import Solution, best_of, cost_of, loads_of, valued
from sparecap.solve.ssr import descend

# Tuned on the bundled networks and on SNDlib's, where results are flat for a factor of two around each value.
_FIRST_BETA, _LAST_BETA, _LAST_BETA_UNEQUAL = 0.4, 12.0, 120.0
_LEARNING_RATE = 0.25


class _Temper(NamedTuple):
    noise: float
    first_heat: float
    last_heat: float


# Chains take turns: a calm one packs unequal volumes more tightly, and a lively one does better on small networks.
_TEMPERS = (_Temper(0.02, 0.003, 0.01), _Temper(0.1, 0.02, 0.08))


class Searched(NamedTuple):
    """The best ``solution``, and the mean ``weights`` of the search, from which a bound can start."""

    solution: Solution
    weights: np.ndarray


def search(problem: Problem, start: Choice, budget: Budget, job: str, sweeps: int, chains: int) -> Searched:
    """Anneal ``chains`` independent copies of ``start``, each for ``sweeps`` sweeps over all flows."""

    def chain(number: int) -> Searched:
        modes = _schedule(problem, sweeps, _TEMPERS[number % len(_TEMPERS)])
        seed = budget.seed(job, "search", sweeps, number)
        return _anneal(problem, start, budget, seed, progress(modes, "search") if number == 0 else modes, sweeps)

    found = budget.map(chain, range(chains))
    return Searched(best_of(*(one.solution for one in found)), np.mean([one.weights for one in found], axis=0))


def _schedule(problem: Problem, sweeps: int, temper: _Temper) -> list[Mode]:
    """Beta is scaled to the volumes, and ends sharper where they differ."""
    volume = problem.flows.volume
    last = _LAST_BETA_UNEQUAL if np.ptp(volume) else _LAST_BETA
    beta = np.geomspace(_FIRST_BETA, last, sweeps) * volume.sum() / (volume * volume).sum()
    heat = np.geomspace(temper.first_heat, temper.last_heat, sweeps) * typical_cost(problem) / beta
    rounding = np.linspace(0, 0.9, sweeps)
    return [Mode(SMOOTH, beta[step], temper.noise, heat[step], rounding[step]) for step in range(sweeps)]


def _anneal(problem: Problem, start: Choice, budget: Budget, seed: int, modes: Iterable[Mode], sweeps: int) -> Searched:
    choice, scratch, random = copied(start), new_scratch(problem, seed), np.random.default_rng(seed)
    loads = loads_of(problem, choice, scratch)
    best = Solution(int(choice.lost.sum()), cost_of(problem, loads), start)
    weights, least_bias = np.zeros_like(loads.load), -1 - math.log(len(loads.load))
    for step, mode in enumerate(modes):
        if budget.expired():
            break
        refresh(loads, mode)
        if 0.2 * sweeps <= step <= 0.6 * sweeps:
            weights += loads.weight / loads.total
        sweep(problem, choice, loads, scratch, mode, random.permutation(len(choice.option)), ALL_RANKS)
        refresh(loads, Mode(EXACT))
        value = int(choice.lost.sum()), cost_of(problem, loads)
        if value < best[:2]:
            best = Solution(*value, copied(choice))
        learn(loads, _LEARNING_RATE * mode.beta, least_bias)

    choice = copied(best.choice)
    loads, order = loads_of(problem, choice, scratch), random.permutation(len(choice.option))
    descend(partial(sweep, problem, choice, loads, scratch, Mode(EXACT), order, ALL_RANKS), budget, 1 + sweeps // 5)
    return Searched(best_of(valued(problem, best.choice), valued(problem, choice)), weights)
