"""One flow's choices as MILP variables, and the loads that they cause.

Symbols and equation numbers are those of Liu, Tipper and Vajanapoom (2007), and of Gonzalez-Montoro and Finochietto
where marked GF.
"""

from collections import defaultdict

import numpy as np
import pulp

from sparecap.graph.topology import row
from sparecap.solve.paths.kernels.state import LOST, Choice, Problem
from sparecap.solve.paths.limit_rows import LimitRows
from sparecap.solve.paths.solution import backups_of, serving, set_backups
from sparecap.solve.unit_flow import UnitFlow

Use = dict[int, pulp.LpAffineExpression]


class FlowModel:
    """Variables for ``flow``, started from ``choice``.

    Attributes:
        taken: for each usable working route, 1 if it is chosen.
        shared: sets of scenarios, each with the links that carry the flow's backup in them.
        dedicated: the links on which the flow holds capacity at all times.
        lost: the number of scenarios that the flow avoidably loses.
    """

    def __init__(self, model: pulp.LpProblem, problem: Problem, choice: Choice, flow: int) -> None:
        self.model, self.problem, self.flow = model, problem, flow
        self.limits = LimitRows(model, problem, flow, backups_of(problem, choice, flow))
        self.start_option, self.start_backups = choice.option[flow], backups_of(problem, choice, flow)
        self.start_rank = dict(zip(*(part.tolist() for part in serving(problem, choice, flow)), strict=True))
        self.shared: list[tuple[list[int], Use]] = []
        self.dedicated: list[Use] = []
        self.lost = pulp.LpAffineExpression()

        options = [o for o in range(*problem.flows.first_option[flow : flow + 2]) if problem.options.usable[o]]
        self.taken = {options[0]: pulp.LpAffineExpression(1)}
        if len(options) > 1:
            self.taken = {o: self._binary(f"working{o}", o == self.start_option) for o in options}
            model.addConstraint(pulp.lpSum(self.taken.values()) == 1)
        self.broken: dict[int, pulp.LpAffineExpression] = defaultdict(pulp.LpAffineExpression)
        for option, taken in self.taken.items():
            for scenario in row(problem.options.hits, option):
                self.broken[scenario] += taken

    def write(self, choice: Choice) -> None:
        """Put the solved variables into ``choice``."""
        choice.option[self.flow] = self._solved_option()
        scenarios, serve = serving(self.problem, choice, self.flow)
        backups, serve[:] = self._solved(int(choice.option[self.flow]), scenarios.tolist())
        set_backups(self.problem, choice, self.flow, backups)
        choice.lost[self.flow] = np.count_nonzero(serve == LOST)

    def strayed(self) -> pulp.LpAffineExpression:
        """An expression that is 1 if the flow leaves the routes of the baseline."""
        home = self.problem.home.choice
        if not self.problem.home.active or home.option[self.flow] not in self.taken:
            return pulp.LpAffineExpression()
        option, backups = int(home.option[self.flow]), backups_of(self.problem, home, self.flow)
        strayed = self._binary("strayed", (option, backups) != (self.start_option, self.start_backups))
        self.model.addConstraint(strayed >= 1 - self.taken[option])
        for route, backup in zip(self._by_rank(option), backups, strict=False):
            for link in backup:
                self.model.addConstraint(strayed >= 1 - route.use[link])
        return strayed

    def _by_rank(self, option: int) -> list[UnitFlow]:
        """The backups that go with the working route ``option``."""
        raise NotImplementedError

    def cut_off_disallowed(self) -> bool:
        """Add rows against each solved backup that the limits do not allow, and return whether there was one."""
        return False

    def _solved(self, option: int, scenarios: list[int]) -> tuple[list[list[int]], list[int]]:
        """The backups, and the rank that serves in each of ``scenarios``."""
        raise NotImplementedError

    def _solved_option(self) -> int:
        return max(self.taken, key=lambda option: self.taken[option].value())

    def _binary(self, name: str, start: bool) -> pulp.LpAffineExpression:
        variable = self.model.add_variable(f"f{self.flow}_{name}", 0, 1, pulp.LpInteger)
        variable.setInitialValue(int(start))
        return pulp.LpAffineExpression(variable)

    def _route(
        self, name: str, avoid: list[int], start: list[int], amount: pulp.LpAffineExpression, relaxed: bool = False
    ) -> UnitFlow:
        """A route that survives the scenarios ``avoid``: (4) and (5)."""
        problem, flow = self.problem, self.flow
        barred = {link for scenario in avoid for link in row(problem.failed, scenario)}
        usable = [link for link in range(len(problem.graph.ends)) if link not in barred]
        ends = problem.flows.source[flow], problem.flows.target[flow]
        return UnitFlow(self.model, f"f{flow}_{name}", problem.graph, *ends, usable, start, relaxed, amount)

    def _start_in(self, scenario: int) -> list[int]:
        rank = self.start_rank.get(scenario, LOST)
        return [] if rank == LOST else self.start_backups[rank]


class OneBackup(FlowModel):
    """A single backup for every failure: (3)-(8)."""

    def __init__(self, model: pulp.LpProblem, problem: Problem, choice: Choice, flow: int) -> None:
        super().__init__(model, problem, choice, flow)
        self.routes = {}
        for option, taken in self.taken.items():
            if scenarios := row(problem.options.hits, option):
                start = self.start_backups[0] if option == self.start_option else []
                route = self.routes[option] = self._route(f"backup{option}", scenarios, start, taken)
                self.limits.allow(route, scenarios)
                if problem.rules.dedicated:
                    self.dedicated.append(route.use)
                else:
                    self.shared.append((scenarios, route.use))

    def _solved(self, option: int, scenarios: list[int]) -> tuple[list[list[int]], list[int]]:
        return [self.routes[option].route()] if scenarios else [], [0] * len(scenarios)

    def _by_rank(self, option: int) -> list[UnitFlow]:
        return [self.routes[option]] if option in self.routes else []


class BackupPerScenario(FlowModel):
    """Restoration: (28), and GF (2)-(6)."""

    def __init__(self, model: pulp.LpProblem, problem: Problem, choice: Choice, flow: int) -> None:
        super().__init__(model, problem, choice, flow)
        self.routes = {k: self._route(f"in{k}", [k], self._start_in(k), broken) for k, broken in self.broken.items()}
        self.shared = [([scenario], route.use) for scenario, route in self.routes.items()]
        for scenario, route in self.routes.items():
            self.limits.allow(route, [scenario])

    def _solved(self, option: int, scenarios: list[int]) -> tuple[list[list[int]], list[int]]:
        return [self.routes[scenario].route() for scenario in scenarios], list(range(len(scenarios)))

    def _by_rank(self, option: int) -> list[UnitFlow]:
        return [self.routes[scenario] for scenario in row(self.problem.options.hits, option)]


class SeveralBackups(FlowModel):
    """Preplanned backups, of which one that survives serves in each scenario: GF (11)-(19) and (25)-(36).

    Unless the rules leave the choice free, the primary backup is disjoint and serves whenever it survives. That is the
    ILP of Liu and Tipper (2013), made linear, and with full coverage in place of its fixed cut-group pattern.
    """

    def __init__(self, model: pulp.LpProblem, problem: Problem, choice: Choice, flow: int, loads: bool = True) -> None:
        super().__init__(model, problem, choice, flow)
        wanted = pulp.LpAffineExpression(1)
        spare_start = self.start_backups[0] or row(problem.options.route, self.start_option)
        self.routes = [
            self._route(f"backup{rank}", [], route or spare_start, wanted)
            for rank, route in enumerate(self.start_backups)
        ]
        self.serves = {scenario: self._serve(scenario, broken) for scenario, broken in self.broken.items()}
        self.lost = pulp.lpSum(self.broken.values()) - pulp.lpSum(self.serves.values())
        model.addConstraint(self.lost <= int(choice.lost[flow]))
        for route in self.routes if loads else ():
            self.limits.stay_within(route)
        if problem.rules.free_from:
            self._primary_first()
        if loads:
            self._add_loads()

    def cut_off_disallowed(self) -> bool:
        """What a backup is allowed depends on the scenarios that it serves, which no few rows can say in advance."""
        if not self.problem.limits.active:
            return False
        option = self._solved_option()
        scenarios = row(self.problem.options.hits, option)
        backups, ranks = self._solved(option, scenarios)
        found = False
        for rank, (route, backup) in enumerate(zip(self.routes, backups, strict=True)):
            serves = {
                one: self.serves[one][rank] for one in self.limits.allowances.defining(self.flow, rank, self.serves)
            }
            duty = [one for one, served in zip(scenarios, ranks, strict=True) if served == rank and one in serves]
            found |= self.limits.cut_off(route, backup, duty, serves)
        return found

    def _by_rank(self, option: int) -> list[UnitFlow]:
        return self.routes

    def _serve(self, scenario: int, broken: pulp.LpAffineExpression) -> list[pulp.LpAffineExpression]:
        ranks = range(len(self.routes))
        serves = [self._binary(f"serves{scenario}_{rank}", rank == self.start_rank.get(scenario)) for rank in ranks]
        self.model.addConstraint(pulp.lpSum(serves) <= broken)
        for route, serve in zip(self.routes, serves, strict=True):
            for link in row(self.problem.failed, scenario):
                self.model.addConstraint(serve + route.use[link] <= 1)
        return serves

    def _primary_first(self) -> None:
        primary, basic = self.routes[0], self.problem.flows.basic[self.flow]
        primary.forbid_loops()
        disjoint = all(rank == 0 for scenario, rank in self.start_rank.items() if scenario < basic)
        for scenario, broken in self.broken.items():
            down = pulp.lpSum(primary.use[link] for link in row(self.problem.failed, scenario))
            self.model.addConstraint(
                self.serves[scenario][0] >= broken - (0 if disjoint and scenario < basic else down)
            )

    def _add_loads(self) -> None:
        model, dedicated, links = self.model, self.problem.rules.dedicated, self.routes[0].use
        held = {link: self._at_least(f"held{link}", [r.use[link] for r in self.routes[:dedicated]]) for link in links}
        self.dedicated = [held]
        # Where all backups are held, a route for each scenario only tightens the LP. For two, that does not pay.
        if len(self.routes) <= min(dedicated, 2):
            return
        for scenario, serves in self.serves.items():
            carried = self._route(f"in{scenario}", [scenario], self._start_in(scenario), pulp.lpSum(serves), True).use
            if dedicated >= len(self.routes):
                for link, use in carried.items():
                    model.addConstraint(use <= held[link])
                continue
            for route, serve in zip(self.routes, serves, strict=True):
                for link, use in carried.items():
                    model.addConstraint(use >= route.use[link] + serve - 1)
            if dedicated:
                carried = {
                    link: self._at_least(f"over{scenario}_{link}", [carried[link] - held[link]]) for link in carried
                }
            self.shared.append(([scenario], carried))

    def _at_least(self, name: str, parts: list[pulp.LpAffineExpression]) -> pulp.LpAffineExpression:
        if not parts:
            return pulp.LpAffineExpression()
        variable = self.model.add_variable(f"f{self.flow}_{name}", 0)
        for part in parts:
            self.model.addConstraint(variable >= part)
        return pulp.LpAffineExpression(variable)

    def _solved(self, option: int, scenarios: list[int]) -> tuple[list[list[int]], list[int]]:
        backups, ranks = [route.route() for route in self.routes], []
        for scenario in scenarios:
            failed = set(row(self.problem.failed, scenario))
            survivors = [rank for rank, backup in enumerate(backups) if failed.isdisjoint(backup)]
            ranks.append(max(survivors, key=lambda rank: round(self.serves[scenario][rank].value()), default=LOST))
        return backups, ranks


def flow_model(model: pulp.LpProblem, problem: Problem, choice: Choice, flow: int) -> FlowModel:
    """The smallest model that holds all of the choices of ``flow``."""
    if problem.rules.per_scenario:
        return BackupPerScenario(model, problem, choice, flow)
    return (SeveralBackups if holds_several(problem, choice)[flow] else OneBackup)(model, problem, choice, flow)


def holds_several(problem: Problem, choice: Choice) -> np.ndarray:
    """For each flow, whether one backup that survives everything is not its only way."""
    exposed = np.diff(problem.options.hits.start)[choice.option] > 0
    return exposed & ((np.diff(problem.flows.first_slot) > 1) | (choice.lost > 0))
