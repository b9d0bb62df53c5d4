"""What each solver does: which heuristics, bounds and MILPs run, in what order and for how long."""

import math
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np

from sparecap.plans import TOLERANCE
from sparecap.solve.budget import Budget
from sparecap.solve.paths.bound import Certificate, lagrangian_bound
from sparecap.solve.paths.branching.tree import Branches, branch, worth_branching
from sparecap.solve.paths.exact import is_separable, model_size, solve_exactly
from sparecap.solve.paths.held.hybrid import HybridSubproblem, worth_trying_primaries
from sparecap.solve.paths.held.shares import Shares
from sparecap.solve.paths.kernels.state import Choice, Problem, no_home
from sparecap.solve.paths.large import affordable_passes, is_large, packed, priced
from sparecap.solve.paths.modules.rounding import RoundedCuts
from sparecap.solve.paths.schedule import packing_temper
from sparecap.solve.paths.search import Searched, search
from sparecap.solve.paths.shortening import shortened
from sparecap.solve.paths.solution import Solution, best_of, over_limits, valued
from sparecap.solve.paths.ssr import returned_home, ssr
from sparecap.solve.paths.subproblem import Subproblem
from sparecap.solve.paths.tariff import rounded_up
from sparecap.solve.paths.watching import fits_whole, loads_of
from sparecap.solve.paths.work import sweep_seconds

_ROUNDS = (1 / 36, 1 / 6, 1)
_MOST_SWEEPS = 3000
_SSR_SWEEPS = 4
_CLEAR_LEAD = 0.015
_AFFORDABLE_MILP = 4000
_LOOSE_GAP = 0.005
_TIGHTER_SECONDS = 9


@dataclass
class Run:
    """One solve as it stands.

    Attributes:
        start: a solution from which SSR takes working routes.
        complete: the flows whose allowed working routes are all among the options. A bound counts no others.
        bound, bound_method: the best lower bound, and where it comes from.
        room: by flow, for how many disjoint backups its working route leaves room, if that is known.
        certificate, branches, shares, cuts: what proves the Lagrangian bound, and the others.
        trace: after each phase, its name, the estimated seconds of work so far, the cost and the bound.
    """

    problem: Problem
    start: Choice
    budget: Budget
    job: str
    complete: np.ndarray
    at_once: bool
    best: Solution = field(init=False)
    bound: float | None = None
    bound_method: str | None = None
    certificate: Certificate | None = None
    branches: Branches | None = None
    shares: list[Shares] = field(default_factory=list)
    cuts: RoundedCuts | None = None
    room: np.ndarray | None = None
    ssr_costs: list[float] = field(default_factory=list)
    trace: list[tuple[str, float, float, float | None]] = field(default_factory=list)
    _unshortened: Solution | None = None
    _work: float = 0.0
    _primaries_tried: bool = False

    def __post_init__(self) -> None:
        self.best = valued(self.problem, self.start)
        self._sweep = sweep_seconds(self.problem, self.start)
        self._record("start", 0)

    @property
    def closed(self) -> bool:
        """Whether the best solution is proven optimal."""
        return self.bound is not None and not self.best.lost and self.bound >= self.best.merit[2] * (1 - TOLERANCE)

    @property
    def searched(self) -> Solution:
        """The best solution, for a further search to start from. Lengths, which cost nothing, have not shaped it."""
        return best_of(self._unshortened or self.best, self.best)

    def offer(self, solution: Solution | None) -> None:
        """Keep ``solution`` if it is the best so far."""
        self.best = best_of(self.best, solution or self.best)

    def raise_bound(self, bound: float | None, method: str) -> None:
        """Keep ``bound`` if it is the highest so far."""
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound, self.bound_method = bound, method

    def round_up(self, cuts: RoundedCuts) -> None:
        """Keep the bound of ``cuts`` if it is the highest so far."""
        self.cuts = cuts
        self.raise_bound(rounded_up(self.problem, cuts.value), "rounded-cuts")
        self._record("cuts", 0)

    def solve(self, solver: str, orders: int, length: np.ndarray) -> None:
        """Run the named solver. SSR tries that many ``orders``; the others end by shortening backups by ``length``."""
        if solver == "ssr":
            with self.budget.share(0.8):
                self._ssr(range(orders))
            self._bound(self._seconds() / 8, self._weights_near_peaks())
            self._return_home()
            return
        if solver != "exact" and is_large(self.problem, self._sweep):
            self._pack_and_price()
        else:
            self._rounds(solver, orders)
        self._return_home()
        if fits_whole(self.problem):
            self._unshortened = self.best
            self.best = valued(self.problem, shortened(self.problem, self.best.choice, length, self.budget))
            self._record("shorten", 2 * self._sweep)
            self._return_home()

    def _rounds(self, solver: str, orders: int) -> None:
        for share in _ROUNDS[: 2 if solver == "exact" else None]:
            self._round(share * self._seconds())
        self._try_primaries()
        if solver != "exact":
            self._tighten()
        if solver == "auto":
            self._match_ssr(orders)
        most = _AFFORDABLE_MILP * self.budget.effort**0.5 * (10 if is_separable(self.problem) else 1)
        affordable = model_size(self.problem, self.best.choice).variables <= most
        if not self.closed and (solver == "exact" or (solver == "auto" and affordable)):
            self._milp(None if solver == "exact" else round(200 * self.budget.effort) + 1)

    def _pack_and_price(self) -> None:
        """A large problem gets one search and, beside it, one bound."""
        if self.closed:
            return
        passes = affordable_passes(self.problem, self._sweep, self.budget.effort)
        start, seed = self.best.choice, self.budget.seed(self.job, "large")
        chain = self.problem, start, self.budget, seed, packing_temper(self.problem, start), passes
        over, bounded = self._over_limits(), self._has_lagrangian()

        def pack() -> None:
            # On one thread the bound comes afterwards, and must find time left.
            with self.budget.share(0.6) if bounded and self.budget.threads == 1 else nullcontext():
                self.offer(packed(*chain))

        def price() -> None:
            self._certify(priced(*chain, self.complete, over))

        self.budget.map(lambda task: task(), [pack, price] if bounded else [pack])
        self._record("search", (1 + bounded) * passes * self._sweep)

    def _return_home(self) -> None:
        if self.problem.home.active:
            self.best = valued(self.problem, returned_home(self.problem, self.best.choice))
            self._record("keep", self._sweep)

    def _seconds(self) -> float:
        """The estimated work of one chain in the last round. It grows more slowly than the problem."""
        return self.budget.effort * min(10 * self._sweep**0.33, 2 * _MOST_SWEEPS * self._sweep)

    def _round(self, seconds: float) -> None:
        """Search, then bound. Each round is longer than the last, so that a time limit always finds a good plan."""
        too_short = seconds < min(5 * self._sweep, self._seconds())
        if not (self.closed or too_short or (self.bound is not None and self.budget.expired())):
            with self.budget.share(0.7):
                weights = self._search(seconds)
            self._bound(seconds, weights)

    def _try_primaries(self) -> None:
        """Bound hybrid protection by its primaries and secondaries together, where that is affordable."""
        seconds = _TIGHTER_SECONDS * self.budget.effort
        if (
            self.closed
            or self.room is None
            or not worth_trying_primaries(self.problem, seconds)
            or self.budget.expired()
        ):
            return
        with self.budget.share(0.5):
            subproblem = HybridSubproblem(self.problem, self.room, self.budget)
            seconds, guess = min(seconds, subproblem.enough_seconds()), self._weights_near_peaks()
            self._certify(lagrangian_bound(subproblem, self.budget, seconds, guess, self.best.cost))
        self._primaries_tried = True
        self._record("bound", seconds)

    def _tighten(self) -> None:
        """Unequal volumes gain from longer work: a search beside a bound, then a polish. Large problems skip it."""
        seconds = min(10 * self._seconds(), _TIGHTER_SECONDS * self.budget.effort)
        loose = (self.bound or 0) < (1 - _LOOSE_GAP) * self.best.cost
        if not (loose and np.ptp(self.problem.flows.volume) and seconds > 3 * self._seconds()) or self.budget.expired():
            return
        branching = worth_branching(self.problem, self.best, seconds)
        # Where large flows shape the plan, chains end far apart, and the best of many beats a long one.
        sweeps, chains = self._chains(seconds, _MOST_SWEEPS / (4 if branching else 2))

        def prove() -> None:
            # On one thread the chains come afterwards, and must find time left.
            with self.budget.share(0.5) if self.budget.threads == 1 else nullcontext():
                if branching:
                    self.branches = branch(self.problem, self.best, self.budget, self.job, seconds)
                    self.raise_bound(rounded_up(self.problem, self.branches.bound), "branching")
                elif self.certificate is not None and not self._primaries_tried:
                    self._lagrangian(seconds, self.certificate.weight, threads=1)

        def pack(chain: int) -> Solution | None:
            return None if self.closed else self._anneal(sweeps, [chain]).solution

        found = self.budget.map(lambda chain: prove() if chain is None else pack(chain), [None, *range(chains)])
        # Which chains ran before the gap closed depends on the threads, so none of them counts then.
        for solution in [] if self.closed else found:
            self.offer(solution)
        self._record("tighten", 2 * seconds)
        if not self.closed:
            self._search(self._seconds(), polish=True)

    def _chains(self, seconds: float, most_sweeps: float) -> tuple[int, int]:
        """The sweeps and number of the chains that fill ``seconds``: one, unless it would be very many sweeps."""
        sweeps = max(3, round(seconds / self._sweep))
        chains = math.ceil(sweeps / (most_sweeps * max(1, self.budget.effort**0.5)))
        return sweeps // chains, chains

    def _search(self, seconds: float, polish: bool = False) -> np.ndarray:
        """Anneal for twice ``seconds``, which two threads can share."""
        sweeps, chains = self._chains(seconds, _MOST_SWEEPS)
        found = self._anneal(sweeps, range(2 * chains), polish)
        self.offer(found.solution)
        self._record("polish" if polish else "search", 2 * seconds)
        return found.weights

    def _anneal(self, sweeps: int, chains: Sequence[int], polish: bool = False) -> Searched:
        return search(self.problem, self.best.choice, self.budget, self.job, sweeps, chains, polish)

    def _bound(self, seconds: float, guess: np.ndarray) -> None:
        if not self.closed and self._has_lagrangian():
            self._lagrangian(seconds, guess, self.budget.threads)
            self._record("bound", seconds)

    def _has_lagrangian(self) -> bool:
        return not (is_separable(self.problem) or (self.problem.rules.stub_release and not self.complete.all()))

    def _lagrangian(self, seconds: float, guess: np.ndarray, threads: int) -> None:
        lost, over = self.best.choice.lost, self._over_limits()
        subproblem = Subproblem(self.problem, self.complete, lost, self.budget, threads, over)
        self._certify(lagrangian_bound(subproblem, self.budget, seconds, guess, self.best.cost))

    def _over_limits(self) -> np.ndarray:
        """Later phases start from one of two solutions, and take a flow over a limit only to mend a loss."""
        over = over_limits(self.problem, self.start) | over_limits(self.problem, self.best.choice)
        return over | (self.start.lost > 0) | (self.best.choice.lost > 0)

    def _certify(self, certificate: Certificate) -> None:
        if self.certificate is None or certificate.value > self.certificate.value:
            self.certificate = certificate
        self.raise_bound(rounded_up(self.problem, certificate.value), "lagrangian")

    def _weights_near_peaks(self) -> np.ndarray:
        loads = loads_of(self.problem, self.best.choice)
        return np.exp((loads.load - loads.peak) / (self.problem.flows.volume.mean() + 0.03 * loads.peak))

    def _ssr(self, orders: range) -> None:
        best, costs = ssr(self.problem, self.start, self.budget, self.job, orders, self.at_once)
        self.offer(best)
        self.ssr_costs.extend(costs)
        self._record("ssr", len(costs) * _SSR_SWEEPS * self._sweep)

    def _match_ssr(self, orders: int) -> None:
        """Try the very orders that solver ``ssr`` would, unless they are slow and the first few trail far behind."""
        if self.closed:
            return
        slow = orders * _SSR_SWEEPS * self._sweep > 2 * self._seconds()
        searched, costs, done = self.best, self.ssr_costs, 0
        for tried in (2, 8, orders):
            self._ssr(range(done, min(tried, orders)))
            done = tried
            if self.budget.timed_out or done >= orders:
                break
            clear_lead = _CLEAR_LEAD * min(costs) if tried == 2 else max(costs) - min(costs)
            if slow and self.best is searched and searched.cost < min(costs) - clear_lead:
                break
        costs.clear()

    def _milp(self, node_limit: int | None) -> None:
        """The bound is on the cost alone, so charges for leaving a baseline take a second model."""
        uncharged = self.problem._replace(home=no_home())
        exact = solve_exactly(uncharged, valued(uncharged, self.best.choice), self.budget, node_limit)
        self.offer(valued(self.problem, exact.solution.choice))
        if self.problem.home.charge:
            self.offer(solve_exactly(self.problem, self.best, self.budget, node_limit).solution)
        self.raise_bound(exact.bound if self.complete.all() else None, "milp")
        self._record("milp", 0)

    def _record(self, phase: str, work: float) -> None:
        self._work += work
        self.trace.append((phase, self._work, self.best.cost, self.bound))
