"""Repeatable estimates of how long the kernels take, in seconds of one core.

Work is budgeted by these estimates and never by the clock, so that a plan is the same on every machine.
"""

import math

import numpy as np

from sparecap.solve.kernels.state import Choice, Problem


def path_seconds(problem: Problem) -> float:
    """One shortest path."""
    nodes, links = len(problem.graph.start) - 1, len(problem.graph.ends)
    return 2e-7 + 4e-9 * nodes * math.log2(nodes + 1) + 8e-9 * links


def sweep_seconds(problem: Problem, choice: Choice) -> float:
    """One smoothed sweep over all flows."""
    backups, resources = np.count_nonzero(choice.hops), len(problem.cost)
    duties = np.diff(problem.options.hits.start)[choice.option].sum()
    crossed = choice.hops.sum() / max(backups, 1) * len(problem.uses.items) / len(problem.uses.start)
    moves = backups * (path_seconds(problem) + 2e-8 * resources + 8e-7)
    loading = duties * (5e-10 * resources + 1e-8 * crossed)
    rebuilt = np.mean(np.diff(problem.flows.first_option) > 1) if len(choice.option) else 0
    if problem.rules.per_scenario:
        # Backups that press on no peak are passed over, and under dual failures most are such.
        moves *= min(0.6, 0.12 + resources / len(problem.failed.start))
    elif backups > len(choice.option):
        loading *= 3
    return (
        6e-5
        + moves * (1 + rebuilt * (3 if problem.rules.per_scenario else 1))
        + loading * (1 + rebuilt)
        + 1e-8 * len(problem.failed.start) * resources
    )
