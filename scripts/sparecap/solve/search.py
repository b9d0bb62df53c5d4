"""Annealed search on the smoothed maximum.

Flows are rerouted one at a time, with a little noise, while the smoothing is sharpened. Between sweeps each load
learns a bias from its distance to the peak. The biased weights then approach the LP's dual prices, which lets large
flows see past the many small ones that have settled around them.
"""

import math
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

T = dict(b0=0.4, b1=12.0, b2=50.0, noise=0.1, h0=0.02, h1=0.08, eta=0.1, floor=3.0, lo=0.2, hi=0.6)


class Searched(NamedTuple):
    """The best ``solution``, and the mean ``weights`` of the search, from which a bound can start."""

    solution: Solution
    weights: np.ndarray


def search(problem: Problem, start: Choice, budget: Budget, job: str, sweeps: int, chains: int) -> Searched:
    """Anneal ``chains`` independent copies of ``start``, each for ``sweeps`` sweeps over all flows."""

    def chain(number: int) -> Searched:
        label = "search" if number == 0 else None
        return _anneal(problem, start, budget, budget.seed(job, "search", sweeps, number), sweeps, label)

    found = budget.map(chain, range(chains))
    return Searched(best_of(*(one.solution for one in found)), np.mean([one.weights for one in found], axis=0))


def _schedule(problem: Problem, sweeps: int) -> list[Mode]:
    """Beta is scaled to the volumes, and ends sharper where they differ."""
    volume = problem.flows.volume
    typical, small = volume @ volume / volume.sum(), np.quantile(volume, 0.3)
    first, last = T["b0"] / typical, min(T["b1"] / small, T["b2"] / typical)
    price = typical_cost(problem)
    return [
        Mode(SMOOTH, beta, T["noise"], heat * price / beta, rounding)
        for beta, heat, rounding in zip(
            np.geomspace(first, last, sweeps),
            np.geomspace(T["h0"], T["h1"], sweeps),
            np.linspace(0, 0.9, sweeps),
            strict=True,
        )
    ]


def _anneal(problem: Problem, start: Choice, budget: Budget, seed: int, sweeps: int, label: str | None) -> Searched:
    choice, scratch, random = copied(start), new_scratch(problem, seed), np.random.default_rng(seed)
    loads, modes = loads_of(problem, choice, scratch), _schedule(problem, sweeps)
    best = Solution(int(choice.lost.sum()), cost_of(problem, loads), start)
    weights, least_bias = np.zeros_like(loads.load), -T["floor"] - math.log(len(loads.load))
    for step, mode in enumerate(progress(modes, label) if label else modes):
        if budget.expired():
            break
        refresh(loads, mode)
        if T["lo"] * sweeps <= step <= T["hi"] * sweeps:
            weights += loads.weight / loads.total
        sweep(problem, choice, loads, scratch, mode, random.permutation(len(choice.option)), ALL_RANKS)
        refresh(loads, Mode(EXACT))
        value = int(choice.lost.sum()), cost_of(problem, loads)
        if value < best[:2]:
            best = Solution(*value, copied(choice))
        learn(loads, T["eta"] * mode.beta, least_bias)

    choice = copied(best.choice)
    order = random.permutation(len(choice.option))
    descend(problem, choice, loads_of(problem, choice, scratch), scratch, Mode(EXACT), order, budget)
    return Searched(best_of(valued(problem, best.choice), valued(problem, choice)), weights)
