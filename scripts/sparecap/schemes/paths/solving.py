"""Plan any path scheme on one layer or two: formulate, solve, and write the solution out."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sparecap.network.model import LIMITS, Network
from sparecap.network.services import limit_of, used_failures
from sparecap.plans import Plan
from sparecap.schemes.baseline import Baseline
from sparecap.schemes.paths.formulation import Formulation, formulate
from sparecap.schemes.paths.plan import path_plan
from sparecap.schemes.paths.proofs import bound_dedicated, cuts_in_modules
from sparecap.schemes.size import check_memory, require_memory
from sparecap.schemes.working import loaded_lightpaths
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.paths.exact import model_size
from sparecap.solve.paths.kernels.state import copied
from sparecap.solve.paths.solution import adopt, valued
from sparecap.solve.paths.strategy import Run
from sparecap.solve.paths.tariff import rounded_up, working_bound

_MILP_BYTES_PER_ENTRY = 600


def plan_paths(
    network: Network,
    settings: Settings,
    mapping: pd.DataFrame | None,
    working: pd.DataFrame,
    budget: Budget,
    baseline: Baseline | None = None,
) -> Plan:
    """Protect the ``working`` routes by backup paths."""
    check_memory(network, settings)
    solves = Solves(network, mapping, working, budget, baseline, used_failures(network, settings))
    return path_plan(settings, *solves.solved(settings), mapping, working, baseline)


@dataclass
class Solves:
    """A solve and, with two layers, the solves of the stricter schemes that it starts from, all under ``failures``."""

    network: Network
    mapping: pd.DataFrame | None
    working: pd.DataFrame
    budget: Budget
    baseline: Baseline | None
    failures: str
    _done: dict[Settings, tuple[Formulation, Run]] = field(default_factory=dict)

    def solved(self, settings: Settings) -> tuple[Formulation, Run]:
        """The same result as planning with ``settings`` alone would give."""
        if settings not in self._done:
            self._done[settings] = self._solve(settings)
        return self._done[settings]

    def _solve(self, settings: Settings) -> tuple[Formulation, Run]:
        optimised = settings.scheme != "distributed"
        with self.budget.share(0.6):
            starts = [[self.solved(part)[1] for part in parts] for parts in self._stricter(settings) if optimised]
        slots = [np.concatenate([np.diff(run.problem.flows.first_slot) for run in runs]) for runs in starts]
        stated = self._formulated(settings, np.max(slots, axis=0) if slots else 1)
        problem, complete = stated.problem, stated.flows["complete"].to_numpy(bool)
        job = f"{settings.scheme}/{settings.failures}/{settings.layer}"
        run = Run(problem, stated.start, self.budget, job, complete, settings.layer in ("top-shared", "common-pool"))
        run.room = stated.room
        if not optimised:
            return stated, run
        if settings.solver == "exact":
            entries = model_size(problem, stated.start).entries
            task = f"{self.network.name}: the exact model, with about {entries:,} entries,"
            require_memory(entries * _MILP_BYTES_PER_ENTRY / 1e6, task, ["solver 'auto'"])
        if problem.rules.dedicated or not len(complete):
            bound_dedicated(settings, stated, run)
        if not (problem.tariff.linear or problem.rules.joint):
            run.raise_bound(rounded_up(problem, working_bound(problem)), "working-routes")
        for runs in starts:
            choice, first_flow = copied(stated.start), 0
            for stricter in runs:
                adopt(problem, choice, first_flow, stricter.problem, stricter.searched.choice)
                first_flow += len(stricter.start.option)
            run.offer(valued(problem, choice))
        if len(complete):
            self._optimise(settings, stated, run)
        return stated, run

    def _optimise(self, settings: Settings, stated: Formulation, run: Run) -> None:
        # The cuts come first, so that a time limit leaves time for them, but count last, so that they end no search.
        cuts = cuts_in_modules(settings, stated, run)
        run.solve(settings.solver, settings.orders, stated.layers.lengths())
        if cuts is not None:
            run.round_up(cuts)

    def protected(self, settings: Settings) -> tuple[pd.DataFrame | None, pd.DataFrame]:
        """The mapping, if backups run on IP links, and the working routes of the layers that ``settings`` protect."""
        mapping = None if settings.layer in ("single", "bottom") else self.mapping
        if settings.layer == "bottom":
            return mapping, loaded_lightpaths(self.network, settings, self.mapping, self.working)
        layers = {"single": ["bottom"], "common-pool": ["bottom", "top"]}.get(settings.layer, ["top"])
        return mapping, self.working[np.isin(self.working["layer"], layers)]

    def _formulated(self, settings: Settings, least_slots: np.ndarray | int) -> Formulation:
        return formulate(self.network, settings, *self.protected(settings), least_slots, self.failures, self.baseline)

    def _stricter(self, settings: Settings) -> Iterator[list[Settings]]:
        """The schemes on two layers whose plans, put together, are plans for ``settings`` too."""

        def but(**changes: object) -> Settings:
            return settings.model_copy(update=changes)

        if settings.layer == "top-shared":
            yield [but(layer="top")]
        if settings.layer == "common-pool" and self._limited_alike(settings):
            yield [but(layer="single"), but(layer="top-shared")]
        if settings.layer != "single" and settings.stub_release:
            yield [but(stub_release=False)]
        elif settings.layer != "single" and settings.scheme == "restoration" and not self._limited(settings):
            yield [but(scheme="shared")]

    def _limited(self, settings: Settings) -> bool:
        """A backup that is allowed for all failures together may be too long for one of them alone."""
        most = [limit_of(self.working, settings, limit) for limit in LIMITS]
        return bool(settings.max_stretch or np.isfinite(most).any())

    def _limited_alike(self, settings: Settings) -> bool:
        """Whether both layers mean the same by a shortest backup, as they do unless only one limits length."""
        limited = pd.Series(np.isfinite(limit_of(self.working, settings, "max_length")))
        return limited.groupby(self.working["layer"].to_numpy()).any().nunique() < 2
