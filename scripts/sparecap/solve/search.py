"""Annealed search on the smoothed maximum.

Flows are rerouted with a little noise while the smoothing is sharpened: one at a time or, where volumes differ, in
groups. Between sweeps each load learns a bias from its distance to the peak. The biased weights then approach the LP's
dual prices, which lets large flows see past the many small ones that have settled around them.
"""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from sparecap.progress import progress
from sparecap.solve.budget import Budget
from sparecap.solve.kernels.groups import LARGEST_GROUP, new_group, regroup, rivals_of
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
from sparecap.solve.solution import Solution, best_of, cost_of, has_large_flows, loads_of, valued
from sparecap.solve.ssr import descend
from sparecap.solve.work import busy_backups


class _Temper(NamedTuple):
    """The noise of a chain, and the first and last of each value that it cools: beta, heat and the learning rate."""

    noise: float
    beta: tuple[float, float]
    heat: tuple[float, float]
    rate: tuple[float, float]


# Tuned on the bundled networks and on SNDlib's, where results are flat for a factor of two around each value.
# Chains take turns: a calm one does better on large networks, and a lively one on small ones.
_EQUAL_VOLUMES = (
    _Temper(0.02, beta=(0.4, 12), heat=(0.003, 0.01), rate=(0.25, 0.25)),
    _Temper(0.1, beta=(0.4, 12), heat=(0.02, 0.08), rate=(0.25, 0.25)),
)
_UNEQUAL_VOLUMES = (
    _Temper(0.1, beta=(0.7, 120), heat=(0.001, 0.001), rate=(0.3, 0.004)),
    _Temper(0.3, beta=(1, 80), heat=(0.002, 0.002), rate=(0.25, 0.01)),
)
_LARGE_FLOWS = (_UNEQUAL_VOLUMES[1], _Temper(1.0, beta=(2, 40), heat=(0.01, 0.03), rate=(0.5, 0.1)))
# These start so cold that the largest flows mostly stay, and end cold enough for the smallest to matter.
_POLISH = (
    _Temper(0.1, beta=(5, 300), heat=(0.001, 0.001), rate=(0.1, 0.005)),
    _Temper(0.1, beta=(20, 3000), heat=(0.001, 0.001), rate=(0.2, 0.005)),
)
_MEAN_GROUP = 1 + LARGEST_GROUP / 2


class _Step(NamedTuple):
    mode: Mode
    rate: float


class Searched(NamedTuple):
    """The best ``solution``, and the mean ``weights`` of the search, from which a bound can start."""

    solution: Solution
    weights: np.ndarray


def search(
    problem: Problem, start: Choice, budget: Budget, job: str, sweeps: int, chains: Sequence[int], polish: bool = False
) -> Searched:
    """Anneal a copy of ``start`` for each of the numbers ``chains``, each for the work of ``sweeps`` sweeps.

    Only a ``polish`` keeps much of ``start``.
    """
    tempers = _POLISH if polish else _tempers(problem, start)

    def chain(number: int) -> Searched:
        steps = _schedule(problem, sweeps, tempers[number % len(tempers)])
        seed = budget.seed(job, "search", sweeps, number)
        return _anneal(problem, start, budget, seed, progress(steps, "search") if number == 0 else steps, sweeps)

    found = budget.map(chain, chains)
    return Searched(best_of(*(one.solution for one in found)), np.mean([one.weights for one in found], axis=0))


def _tempers(problem: Problem, start: Choice) -> tuple[_Temper, _Temper]:
    if not np.ptp(problem.flows.volume):
        return _EQUAL_VOLUMES
    return _LARGE_FLOWS if has_large_flows(problem, start) else _UNEQUAL_VOLUMES


def _schedule(problem: Problem, sweeps: int, temper: _Temper) -> list[_Step]:
    """Beta is scaled to the volumes, and heat and rate to beta."""
    volume = problem.flows.volume
    beta = np.geomspace(*temper.beta, sweeps) * volume.sum() / (volume * volume).sum()
    heat = np.geomspace(*temper.heat, sweeps) * typical_cost(problem) / beta
    rounding, rate = np.linspace(0, 0.9, sweeps), np.geomspace(*temper.rate, sweeps) * beta
    return [_Step(Mode(SMOOTH, beta[n], temper.noise, heat[n], rounding[n]), rate[n]) for n in range(sweeps)]


def _share_of_groups(problem: Problem, choice: Choice) -> float:
    """Equal volumes gain nothing by trading places. Only a sweep changes working routes, or which backup serves."""
    flows, rules = problem.flows, problem.rules
    if not np.ptp(flows.volume) or rules.dedicated > 1:
        return 0.0
    one_backup_each = flows.first_slot[-1] == len(flows.volume) and not rules.dedicated
    fixed = flows.first_option[-1] == len(flows.volume)
    return 1.0 if fixed and (one_backup_each or rules.per_scenario) and not choice.lost.any() else 0.5


def _anneal(
    problem: Problem, start: Choice, budget: Budget, seed: int, steps: Iterable[_Step], sweeps: int
) -> Searched:
    choice, scratch, random = copied(start), new_scratch(problem, seed), np.random.default_rng(seed)
    loads, share = loads_of(problem, choice, scratch), _share_of_groups(problem, choice)
    swept, groups = (
        round((1 - share) * len(choice.option)),
        math.ceil(share * busy_backups(problem, choice) / _MEAN_GROUP),
    )
    rivals, group = rivals_of(problem) if groups else None, new_group(choice)
    best = Solution(int(choice.lost.sum()), cost_of(problem, loads), start)
    weights, least_bias = np.zeros_like(loads.load), -1 - math.log(len(loads.load))
    for step, (mode, rate) in enumerate(steps):
        if budget.expired():
            break
        refresh(loads, mode)
        if 0.2 * sweeps <= step <= 0.6 * sweeps:
            weights += loads.weight / loads.total
        if swept:
            sweep(problem, choice, loads, scratch, mode, random.permutation(len(choice.option))[:swept], ALL_RANKS)
        if groups:
            regroup(problem, choice, loads, scratch, mode, rivals, group, groups)
        refresh(loads, Mode(EXACT))
        value = int(choice.lost.sum()), cost_of(problem, loads)
        if value < best[:2]:
            best = Solution(*value, copied(choice))
        learn(loads, rate, least_bias)

    choice = copied(best.choice)
    loads, order = loads_of(problem, choice, scratch), random.permutation(len(choice.option))
    descend(partial(sweep, problem, choice, loads, scratch, Mode(EXACT), order, ALL_RANKS), budget, 1 + sweeps // 5)
    return Searched(best_of(valued(problem, best.choice), valued(problem, choice)), weights)
