"""The arrays that the kernels work on. Symbols are those of Liu, Tipper and Vajanapoom (2007), Table II."""

from typing import NamedTuple

import numpy as np

from sparecap.graph.topology import Ragged, Topology
from sparecap.solve.references import by_reference

PLAIN, EXACT, SMOOTH = 0, 1, 2
"""How a resource is priced: by its cost alone, by the rise of its peak load, or by the rise of its smoothed peak."""
LOST = -1
NO_HOME = -1
UNWATCHED = -1
ALL_RANKS = 1 << 30
BLOCK = 32
"""The rows of the loads that share a ceiling."""
MOST_LINKS = np.iinfo(np.int16).max
_LABELS_PER_ARC = 64


class Flows(NamedTuple):
    """A flow's options, backup slots and duties are the ranges ``first_x[flow]:first_x[flow + 1]``.

    Its first backup avoids those of the scenarios below ``basic`` that hit it, if it can (T). The scenarios beyond are
    pairs of links; for a flow that need not survive pairs, ``basic`` is ``ALL_RANKS``.
    """

    source: np.ndarray
    target: np.ndarray
    volume: np.ndarray
    first_option: np.ndarray
    first_slot: np.ndarray
    first_duty: np.ndarray
    basic: np.ndarray


class Options(NamedTuple):
    """Candidate working routes (P), and the scenarios of the flow's class that break each (U).

    ``hits`` are the scenarios to be survived, ``severs`` those that disconnect the ends. An option that is not
    ``usable`` is a trap: it counts in bounds only.
    """

    route: Ragged
    hits: Ragged
    severs: Ragged
    usable: np.ndarray


class Rules(NamedTuple):
    """What a scheme allows. Backups are ranked from 0 here.

    Attributes:
        dedicated: backups below this rank hold their capacity at all times.
        free_from: among surviving backups of this rank and above, any may be used; below it, the first must.
        per_scenario: a flow has a backup for each scenario that hits it.
        stub_release: the surviving links of a broken working route are free for backups.
        joint: working routes are chosen too, so that no link's working capacity is known in advance.
        longer: the options differ in length, and are listed from the shortest.
        pays_working: the objective includes the cost of the working capacity.
    """

    dedicated: int
    free_from: int
    per_scenario: bool
    stub_release: bool
    joint: bool
    longer: bool
    pays_working: bool


class Limits(NamedTuple):
    """Which backups are allowed. Where none that could serve is within the limits, the shortest ones are.

    Attributes:
        active: whether there is any limit.
        length: each link's length; ones if only hops are limited.
        most: for each flow, the most ``length`` and the most hops of a backup. Infinity is no limit.
        stretch: a backup is at most this many times as long as the shortest route that survives its duty.
        capped: flows hold a given number of backups. If not, only the basic scenarios of a first backup count as its
            duty here, since further backups can take over the others.
    """

    active: bool
    length: np.ndarray
    most: np.ndarray
    stretch: float
    capped: bool


@by_reference
class Tariff(NamedTuple):
    """What a fibre's capacity costs (phi). Its load, working and spare, is the sum over the resources on it.

    Attributes:
        linear: capacity costs ``Problem.cost`` a unit, and the rest is not read.
        fibres: for each resource, its fibres.
        installed: by fibre, the capacity that is free.
        rate: by fibre, the least price of a unit of capacity.
        utilisation: the share of its capacity that a load may fill.
        first_mix, mixes: for each fibre a range of rows of a size and a price, or none if capacity comes in any amount.
            The first is the module of the best rate. The others are the sets of other modules worth adding to those.
        floored: the last row of the loads holds the installed capacity that working routes leave. Peaks then never
            fall below it, and the search smooths that corner like any other.
        dust: an amount of capacity so small that it can only be the rounding of sums.
        grain: every plan's objective, with the cost of fixed working routes if it leaves them out, is a multiple of
            this; 0 if no such number is known.
    """

    linear: bool
    fibres: Ragged
    installed: np.ndarray
    rate: np.ndarray
    utilisation: float
    first_mix: np.ndarray
    mixes: np.ndarray
    floored: bool
    dust: float
    grain: float


@by_reference
class Choice(NamedTuple):
    """A solution (Q). The backup in a slot is ``links[slot, :hops[slot]]``, listed from the target to the source.

    ``serve`` has, for each scenario that hits a flow's ``option``, the rank that carries the flow, or ``LOST``.
    """

    option: np.ndarray
    lost: np.ndarray
    hops: np.ndarray
    links: np.ndarray
    serve: np.ndarray


class Home(NamedTuple):
    """The routes of a baseline. A flow that strays from them adds ``charge`` to the objective.

    ``choice`` has the option ``NO_HOME`` for a flow that has none. Without a baseline it is empty.
    """

    active: bool
    charge: float
    choice: Choice


@by_reference
class Problem(NamedTuple):
    """Backups are routed on ``graph``; a link takes capacity on the resources that it ``uses``, each at a ``cost``.

    Where the ``tariff`` is not linear, that is the least that a unit of load can cost beyond what is installed.

    ``failed`` lists the links of each scenario (F). ``cut_class`` is ``Cuts.class_of`` under dual failures, else -1.
    """

    graph: Topology
    failed: Ragged
    uses: Ragged
    cost: np.ndarray
    cut_class: np.ndarray
    flows: Flows
    options: Options
    rules: Rules
    limits: Limits
    tariff: Tariff
    home: Home


@by_reference
class Loads(NamedTuple):
    """``load[row[scenario], resource]`` is the spare provision matrix (G), with a last row of zeros for no failure.

    Scenario and ``row`` are the same, unless only some scenarios are watched. The others have the row ``UNWATCHED``.
    Priced ``EXACT``, ``peak`` is each resource's maximum, and no load is above the ``ceiling`` of its block of rows.
    Priced ``SMOOTH``, ``weight`` is ``exp(beta * (load - peak) + bias)`` for a recent peak, ``total`` its sum, and
    ``high`` the largest total since.
    ``on_fibre`` is room for the sums that the tariff prices.
    """

    row: np.ndarray
    load: np.ndarray
    bias: np.ndarray
    weight: np.ndarray
    ceiling: np.ndarray
    peak: np.ndarray
    total: np.ndarray
    high: np.ndarray
    dedicated: np.ndarray
    working: np.ndarray
    on_fibre: np.ndarray


@by_reference
class Mode(NamedTuple):
    """How moves are priced and accepted.

    Attributes:
        pricing: ``PLAIN``, ``EXACT`` or ``SMOOTH``.
        beta: how sharp the smoothed maximum is.
        noise: link prices are raised by a random share, up to this.
        heat: a move may raise the total by about this much, and a hop costs a random part of it.
        rounding: from 0 (capacity is paid for as it is used) to 1 (in whole modules).
        keep: ranks below this stay as they are.
        ranks: ranks from this on carry no load.
        at_once: price a fibre as if all IP links on it were used at once, as the published two-layer SSR does.
    """

    pricing: int
    beta: float = 0.0
    noise: float = 0.0
    heat: float = 0.0
    rounding: float = 1.0
    keep: int = 0
    ranks: int = ALL_RANKS
    at_once: bool = False


@by_reference
class Frontier(NamedTuple):
    """Room for a shortest-path search."""

    distance: np.ndarray
    via: np.ndarray
    waiting: np.ndarray


class Labels(NamedTuple):
    """Room for a shortest-path search under limits: see ``limits.py``. It is empty where there are none.

    ``ahead`` has the shortest lengths over the links of ``step``. ``newest`` is each node's last settled label.
    """

    step: np.ndarray
    ahead: Frontier
    sums: np.ndarray
    ties: np.ndarray
    heap: np.ndarray
    newest: np.ndarray


@by_reference
class Scratch(NamedTuple):
    """Room for one move: lists of scenarios and resources, values by resource and link, and the flow as it was.

    ``route`` is the route just found. ``trifle`` is a price per hop and unit of volume, so small that it only
    breaks ties.
    """

    frontier: Frontier
    labels: Labels
    route: np.ndarray
    duty: np.ndarray
    duty_price: np.ndarray
    resources: np.ndarray
    rise: np.ndarray
    crossings: np.ndarray
    price: np.ndarray
    toll: np.ndarray
    marked: np.ndarray
    own: np.ndarray
    group: np.ndarray
    random: np.ndarray
    saved: Choice
    trifle: float


def typical_cost(problem: Problem) -> float:
    """A positive scale for the costs."""
    return float(problem.cost.mean()) or 1.0


def under_dual_failures(problem: Problem) -> bool:
    """Whether some flow must survive scenarios beyond those that its first backup avoids."""
    return bool(survive_pairs(problem).any())


def survive_pairs(problem: Problem) -> np.ndarray:
    """For each flow, whether it must survive pairs of links."""
    return problem.flows.basic < ALL_RANKS


def without_limits(problem: Problem) -> Problem:
    """``problem`` with every backup allowed."""
    return problem._replace(limits=problem.limits._replace(active=False))


def new_choice(problem: Problem) -> Choice:
    """Every flow on its fixed working route, with no backups."""
    flows = problem.flows
    choice = _blank(len(problem.graph.start), len(flows.volume), flows.first_slot[-1], flows.first_duty[-1])
    choice.option[:] = flows.first_option[:-1]
    return choice


def copied(choice: Choice) -> Choice:
    """An independent copy of ``choice``."""
    return Choice(*(array.copy() for array in choice))


def new_loads(problem: Problem, watched: np.ndarray | None = None) -> Loads:
    """No load at all, in every scenario or only in the ``watched`` ones, which are sorted."""
    scenarios, tariff = len(problem.failed.start) - 1, problem.tariff
    listed = np.append(np.arange(scenarios) if watched is None else watched, scenarios).astype(np.int64)
    row = np.full(scenarios + 1, UNWATCHED, np.int32)
    row[listed] = np.arange(len(listed))
    by_scenario, by_resource = np.zeros((3, len(listed), len(problem.cost))), np.zeros((5, len(problem.cost)))
    if tariff.floored:
        by_scenario[0, -1] = tariff.utilisation * tariff.installed
    ceiling, on_fibre = np.zeros((len(listed) // BLOCK + 1, len(problem.cost))), np.zeros(len(tariff.installed))
    return Loads(row, *by_scenario, ceiling, *by_resource, on_fibre)  # type: ignore[call-arg]


def watched_by(loads: Loads) -> np.ndarray:
    """The scenario of each row of ``loads`` but the last."""
    return np.flatnonzero(loads.row[:-1] != UNWATCHED)


def no_home() -> Home:
    """The home of a problem without a baseline."""
    return Home(False, 0.0, _blank(0, 0, 0, 0))


def new_frontier(graph: Topology) -> Frontier:
    """Room for one thread's shortest-path searches."""
    nodes = len(graph.start) - 1
    return Frontier(np.empty(nodes), np.zeros(nodes, np.int32), np.empty(nodes, np.int32))


def _new_labels(problem: Problem) -> Labels:
    """A search by length settles a node at most once for each number of hops, so that one always has room."""
    graph, hops = problem.graph, problem.limits.most[:, 1]
    per_arc = max(_LABELS_PER_ARC, min(len(graph.start), int(hops[np.isfinite(hops)].max(initial=0))) + 1)
    size = 1 + per_arc * len(graph.link) if problem.limits.active else 0
    return Labels(
        step=np.empty(len(graph.ends)),
        ahead=new_frontier(graph),
        sums=np.empty((size, 2)),
        ties=np.empty((size, 5), np.int32),
        heap=np.empty(size, np.int32),
        newest=np.empty(len(graph.start) - 1, np.int32),
    )


def new_random(seed: int) -> np.ndarray:
    """The state of the kernels' random numbers."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


def new_scratch(problem: Problem, seed: int = 0) -> Scratch:
    """Room for one thread's moves, with its random numbers started from ``seed``."""
    links, resources = len(problem.graph.ends), len(problem.cost)
    slots, duties = (np.diff(first).max(initial=1) for first in (problem.flows.first_slot, problem.flows.first_duty))
    return Scratch(
        frontier=new_frontier(problem.graph),
        labels=_new_labels(problem),
        route=np.empty(len(problem.graph.start), np.int16),
        duty=np.empty(duties, np.int32),
        duty_price=np.empty(duties),
        resources=np.empty(len(problem.uses.items), np.int32),
        rise=np.empty(resources),
        crossings=np.ones(resources),
        price=np.empty(links),
        toll=np.empty(links),
        marked=np.zeros(links, bool),
        own=np.zeros(links, bool),
        group=np.zeros(links, np.int32),
        random=new_random(seed),
        saved=_blank(len(problem.graph.start), 1, slots, duties),
        trifle=1e-7 * typical_cost(problem),
    )


def _blank(most_hops: int, flows: int, slots: int, duties: int) -> Choice:
    return Choice(
        option=np.zeros(flows, np.int64),
        lost=np.full(flows, ALL_RANKS, np.int64),
        hops=np.zeros(slots, np.int32),
        links=np.zeros((slots, most_hops), np.int16),
        serve=np.full(duties, LOST, np.int32),
    )
