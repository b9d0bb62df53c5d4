"""State a path protection scheme as the engine's problem."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from sparecap.errors import InputError
from sparecap.graph.cuts import find_cuts
from sparecap.graph.routes import cheapest_backups
from sparecap.graph.topology import Ragged, grouped, owners, ragged, unpack
from sparecap.network.model import Network
from sparecap.schemes.layers import Layers, layers_of
from sparecap.settings import Settings
from sparecap.solve.kernels.state import ALL_RANKS, MOST_LINKS, Choice, Flows, Options, Problem, Rules, new_choice
from sparecap.solve.solution import backups_of, completed, set_backups


@dataclass(frozen=True)
class Formulation:
    """A ``problem``, what its numbers stand for, and a first solution.

    Attributes:
        candidates: the rows of the route stage that are the problem's options, in order.
        unconnected: the flows that have no route even without a failure.
        resources: the ids of the links on which spare capacity is shared.
        start: the cheapest backups, without regard to sharing.
    """

    layers: Layers
    problem: Problem
    candidates: pd.DataFrame
    unconnected: pd.DataFrame
    resources: list[str]
    start: Choice

    @property
    def flows(self) -> pd.DataFrame:
        """A row per flow of the problem, with its fixed working route."""
        return self.candidates[self.candidates["candidate"] == 0]


def formulate(network: Network, settings: Settings, mapping: pd.DataFrame | None, working: pd.DataFrame) -> Formulation:
    """The problem of protecting the ``working`` routes as ``settings`` ask."""
    layers = layers_of(network, settings.failures, mapping)
    if len(layers.links) > MOST_LINKS:
        raise InputError(
            f"{network.name}: {len(layers.links):,} links are more than the {MOST_LINKS:,} that can be planned"
        )
    routed = working["links"].notna()
    candidates = working[routed].reset_index(drop=True)
    fixed = candidates[candidates["candidate"] == 0]
    first_option = np.append(fixed.index, len(candidates)).astype(np.int64)
    rules = _rules(settings, layers)

    room = candidates["room"].to_numpy(np.int64)
    usable = (room >= np.repeat(room[first_option[:-1]], np.diff(first_option))) | rules.per_scenario
    options = _options(layers, ragged(layers.numbered(candidates["links"])), layers.ends(candidates), usable)
    duties = np.maximum.reduceat(np.diff(options.hits.start), first_option[:-1]) if len(fixed) else room
    source, target = layers.ends(fixed).T.copy()
    first_duty = _starts(duties)
    flows = Flows(source, target, np.array(fixed["volume"], float), first_option, first_duty, first_duty)

    resources, uses, cost = _resources(layers, settings)
    no_cuts = np.full(len(layers.links), -1, np.int32)
    problem = Problem(layers.exposure.graph, layers.exposure.failed, uses, cost, no_cuts, flows, options, rules)
    if rules.per_scenario:
        start = completed(_priced_for_start(problem, layers, settings), new_choice(problem))
    else:
        problem, start = _with_backups(problem, layers, settings, room[first_option[:-1]])
    return Formulation(layers, problem, candidates, working[~routed], resources, start)


def _rules(settings: Settings, layers: Layers) -> Rules:
    dedicated = {"dedicated": ALL_RANKS, "hybrid": 1}.get(settings.scheme, 0)
    return Rules(
        basic=len(layers.network.links) if settings.failures == "dual" else len(layers.scenarios.names),
        dedicated=dedicated,
        free_from=0 if settings.max_backups and settings.scheme != "hybrid" else 1,
        per_scenario=settings.scheme in ("restoration", "distributed"),
        stub_release=settings.stub_release and settings.scheme != "dedicated",
        module=float(settings.module or 0),
    )


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _incidence(lists: Ragged, columns: int) -> csr_array:
    return csr_array((np.ones(len(lists.items), np.int32), lists.items, lists.start), (len(lists.start) - 1, columns))


def _options(layers: Layers, routes: Ragged, ends: np.ndarray, usable: np.ndarray) -> Options:
    """Find the scenarios that break each route: equation (7)."""
    threats, part = layers.exposure.threats, layers.exposure.part
    product = (_incidence(routes, len(layers.links)) @ _incidence(threats, len(part))).sorted_indices()
    option, scenario = owners(Ragged(product.indptr, product.indices)), product.indices
    apart = part[scenario, ends[option, 0]] != part[scenario, ends[option, 1]]
    hits, severs = (grouped(option[chosen], scenario[chosen], len(ends)) for chosen in (~apart, apart))
    return Options(routes, hits, severs, np.array(usable, bool))


def _resources(layers: Layers, settings: Settings) -> tuple[list[str], Ragged, np.ndarray]:
    """Spare capacity is shared on the fibres; but in model A on the IP links, each at the cost of its fibres: (16)."""
    cost, fibres = np.array(layers.network.link_values(settings.cost)), len(layers.network.links)
    if settings.layer != "top":
        return layers.links[:fibres], ragged(layers.fibres), cost
    uses = [[link - fibres] if link >= fibres else [] for link in range(len(layers.links))]
    return layers.links[fibres:], ragged(uses), layers.over_fibres(cost)[fibres:]


def _priced_for_start(problem: Problem, layers: Layers, settings: Settings) -> Problem:
    """Distributed restoration takes the shortest routes, whatever they cost."""
    if settings.scheme != "distributed":
        return problem
    links = [[link] for link in range(len(layers.links))]
    return problem._replace(uses=ragged(links), cost=layers.weights(settings.metric))


def _with_backups(problem: Problem, layers: Layers, settings: Settings, room: np.ndarray) -> tuple[Problem, Choice]:
    """Decide how many backups each flow may hold, and find its first ones.

    Disjoint backups suffice where there is room for them. Any other flow may hold as many as its cheapest cover takes
    or, under dual failures, a primary, a secondary per cut-group and one more, if that is more.
    """
    flows, dual, routes = problem.flows, settings.failures == "dual", unpack(problem.options.route)
    price = np.array([problem.cost[used].sum() for used in unpack(problem.uses)])
    backups, slots = [], np.maximum(room, 1)
    single_cuts = layers_of(layers.network, "link", None).exposure if dual else layers.exposure
    for option, source, target, count in zip(flows.first_option, flows.source, flows.target, room, strict=False):
        route = np.array(routes[option], np.int32)
        pair = cheapest_backups(single_cuts, route, int(source), int(target), 2, price) if count == 2 else []
        backups.append(sorted((backup.tolist() for backup in pair), key=lambda backup: price[backup].sum()))
    if dual:
        cuts = find_cuts(problem.graph)
        problem = problem._replace(cut_class=cuts.class_of)
        slots = np.array([2 + len(cuts.groups(routes[option])) for option in flows.first_option[:-1]], np.int64)

    def covered(slots: np.ndarray) -> tuple[Problem, Choice]:
        sized = problem._replace(flows=flows._replace(first_slot=_starts(slots)))
        choice = new_choice(sized)
        for flow, given in enumerate(backups):
            set_backups(sized, choice, flow, given)
        return sized, completed(sized, choice)

    most = settings.max_backups or ALL_RANKS
    while True:
        sized, choice = covered(np.minimum(slots, most))
        short = (choice.lost > 0) & (slots < most)
        if not short.any():
            return sized, choice
        slots += short
        backups = [backups_of(sized, choice, flow) for flow in range(len(slots))]
