"""Plan any path scheme on one layer or two: formulate, solve, and write the solution out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sparecap.network.model import Network
from sparecap.plans import Plan
from sparecap.schemes.formulation import Formulation, formulate
from sparecap.schemes.path_plan import path_plan
from sparecap.schemes.size import check_memory, require_memory
from sparecap.schemes.working import loaded_lightpaths
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.exact import model_size
from sparecap.solve.kernels.state import copied
from sparecap.solve.solution import adopt, rounded_up, valued
from sparecap.solve.strategy import Run

_MILP_BYTES_PER_ENTRY = 600


def plan_paths(
    network: Network, settings: Settings, mapping: pd.DataFrame | None, working: pd.DataFrame, budget: Budget
) -> Plan:
    """Protect the ``working`` routes by backup paths."""
    check_memory(network, settings)
    solves = _Solves(network, mapping, working, budget)
    return path_plan(settings, *solves.solved(settings), mapping, working)


class _Solves:
    """A solve and, with two layers, the solves of the stricter schemes that it starts from."""

    def __init__(self, network: Network, mapping: pd.DataFrame | None, working: pd.DataFrame, budget: Budget) -> None:
        self.network, self.mapping, self.working, self.budget = network, mapping, working, budget
        self._done: dict[Settings, tuple[Formulation, Run]] = {}

    def solved(self, settings: Settings) -> tuple[Formulation, Run]:
        """The same result as planning with ``settings`` alone would give."""
        if settings not in self._done:
            self._done[settings] = self._solve(settings)
        return self._done[settings]

    def _solve(self, settings: Settings) -> tuple[Formulation, Run]:
        stated = self._formulated(settings)
        problem, complete = stated.problem, stated.flows["complete"].to_numpy(bool)
        optimised = settings.scheme != "distributed"
        job = f"{settings.scheme}/{settings.failures}/{settings.layer}"
        at_once = settings.layer in ("top-shared", "common-pool")
        run = Run(problem, stated.start, self.budget, job, complete, at_once)
        if not optimised:
            return stated, run
        if settings.solver == "exact":
            entries = model_size(problem, stated.start).entries
            task = f"{self.network.name}: the exact model, with about {entries:,} entries,"
            require_memory(entries * _MILP_BYTES_PER_ENTRY / 1e6, task, ["solver 'auto'"])
        if problem.rules.dedicated or not len(complete):
            run.raise_bound(rounded_up(problem, stated.least_dedicated), "cheapest-backups")
        with self.budget.share(0.6):
            for parts in _stricter(settings):
                choice, first_flow = copied(stated.start), 0
                for _, stricter in map(self.solved, parts):
                    adopt(problem, choice, first_flow, stricter.problem, stricter.best.choice)
                    first_flow += len(stricter.start.option)
                run.offer(valued(problem, choice))
        if len(complete):
            run.solve(settings.solver, settings.orders)
        return stated, run

    def _formulated(self, settings: Settings) -> Formulation:
        if settings.layer == "bottom":
            assert self.mapping is not None
            return formulate(
                self.network, settings, None, loaded_lightpaths(self.network, settings, self.mapping, self.working)
            )
        layers = {"single": ["bottom"], "common-pool": ["bottom", "top"]}.get(settings.layer, ["top"])
        working = self.working[np.isin(self.working["layer"], layers)]
        return formulate(self.network, settings, None if settings.layer == "single" else self.mapping, working)


def _stricter(settings: Settings) -> Iterator[list[Settings]]:
    """The schemes on two layers whose plans, put together, are plans for ``settings`` too."""

    def but(**changes: object) -> Settings:
        return settings.model_copy(update=changes)

    if settings.layer == "top-shared":
        yield [but(layer="top")]
    if settings.layer == "common-pool":
        yield [but(layer="single"), but(layer="top-shared")]
    if settings.layer != "single" and settings.stub_release:
        yield [but(stub_release=False)]
    elif settings.layer != "single" and settings.scheme == "restoration":
        yield [but(scheme="shared")]
