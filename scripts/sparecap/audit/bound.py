"""Recompute a plan's Lagrangian lower bound from the weights stored with it.

If the weights of each resource are not negative and add up to at most its cost, no plan can cost less than the flows
would pay for their cheapest backups at those weights.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from sparecap.audit.findings import Audit
from sparecap.audit.replay import LOST, Replay
from sparecap.audit.routing import Routing
from sparecap.plans import Plan

_MOST_ROUTES = 256
_ROUNDING = 1e-8


def check_bound(plan: Plan, replayed: Replay, names: tuple[str, ...], audit: Audit) -> None:
    """Check that the weights prove the stated Lagrangian bound, and the lower bound if it rests on that."""
    summary, rests = plan.summary, plan.summary.get("bound_method") == "lagrangian"
    if "weights" not in plan.tables:
        if rests:
            audit.fail("weights.parquet: a Lagrangian bound needs this table")
        return
    priced = _link_weights(plan, replayed.routing, names, audit)
    if priced is None:
        return
    weight, unspent = priced
    proven = _least_payment(plan, replayed, weight) + float(unspent @ _module_remainders(plan, len(unspent)))
    claims = {"lagrangian_bound": proven} | (
        {"lower_bound": _next_possible(plan, replayed.routing, proven)} if rests else {}
    )
    for key, most in claims.items():
        claimed = summary.get(key)
        if not isinstance(claimed, int | float) or not claimed <= most + _ROUNDING * max(
            abs(most), summary["spare_cost"]
        ):
            audit.fail(f"summary.json: {key} is {claimed!r}, but the weights prove only {most:.12g}")


def _link_weights(
    plan: Plan, routing: Routing, names: tuple[str, ...], audit: Audit
) -> tuple[np.ndarray, np.ndarray] | None:
    """The weights by scenario and link, and what they leave of each resource's cost."""
    table, (resources, uses) = plan.tables["weights"], routing.pools(plan.settings.layer)
    cost = _costs(plan, routing)
    row, column = pd.Index(names).get_indexer(table["scenario"]), resources.get_indexer(table["resource"])
    values = pd.to_numeric(table["weight"], errors="coerce").to_numpy(float)
    if (row < 0).any() or (column < 0).any() or not (values >= 0).all():
        audit.fail("weights.parquet: a scenario or a resource is unknown, or a weight is negative or no number")
        return None
    weight = csr_array((values, (row, column)), (len(names), len(resources))).toarray()
    unspent = cost - weight.sum(axis=0)
    for resource in resources[unspent < -1e-10 * cost]:
        audit.fail(f"weights.parquet: the weights of {resource!r} add up to more than its cost")
    return (weight @ uses.T, unspent) if audit.passed else None


class _Graph:
    """Shortest paths over the routing's links, at any tolls."""

    def __init__(self, routing: Routing) -> None:
        tails, heads = routing.ends.ravel(), routing.ends[:, ::-1].ravel()
        order = np.lexsort((heads, tails))
        self.link, self.head = order // 2, heads[order]
        self.start = np.searchsorted(tails[order], np.arange(routing.nodes + 1))
        pairs, self.parallel = np.unique(tails[order] * routing.nodes + self.head, return_index=True)
        self.matrix = csr_array((np.ones(len(pairs)), divmod(pairs, routing.nodes)), (routing.nodes, routing.nodes))

    def distances(self, toll: np.ndarray, sources: int | np.ndarray) -> np.ndarray:
        """From each of ``sources`` to every node."""
        self.matrix.data[:] = np.minimum.reduceat(toll[self.link], self.parallel)
        return dijkstra(self.matrix, indices=sources)

    def routes(
        self, length: np.ndarray, togo: np.ndarray, node: int, left: float, seen: set[int]
    ) -> Iterator[list[int]]:
        """All loop-free routes from ``node`` to where ``togo`` is 0, whose ``length`` is exactly ``left``."""
        if togo[node] == 0:
            yield from [[]] if left == 0 else []
            return
        for arc in range(self.start[node], self.start[node + 1]):
            link, head = self.link[arc], self.head[arc]
            if head not in seen and length[link] + togo[head] <= left:
                onward = self.routes(length, togo, head, left - length[link], seen | {node})
                yield from ([link, *rest] for rest in onward)


def _least_payment(plan: Plan, replayed: Replay, weight: np.ndarray) -> float:
    """What all flows pay at the least, each on its best working route."""
    routing, settings, down, part = replayed.routing, plan.settings, replayed.down, replayed.part
    graph, flows = _Graph(routing), routing.flows
    flow, routes = _candidates(plan, routing, graph)
    if settings.stub_release and len(np.unique(flow)) < (flows["routes"] > 0).sum():
        return -math.inf
    source, target = flows["source"].to_numpy()[flow], flows["target"].to_numpy()[flow]
    route, scenario = (routes @ csr_array(down).T).nonzero()
    price = -_stub_credit(routes, route, scenario, weight * ~down) if settings.stub_release else np.zeros(len(flow))

    connected = part[scenario, source[route]] == part[scenario, target[route]]
    route, scenario = route[connected], scenario[connected]
    if settings.scheme != "restoration" and settings.failures != "dual":
        # One backup for all failures is required of every flow that can have one.
        alone = np.zeros(len(flow))
        for number, hits in _grouped(route, scenario):
            toll = np.where(down[hits].any(axis=0), np.inf, weight[hits].sum(axis=0))
            alone[number] = graph.distances(toll, source[number])[target[number]]
        whole = np.isin(flow, flow[np.isfinite(alone)])
        price[whole] += alone[whole]
        route, scenario = route[~whole[route]], scenario[~whole[route]]

    paid, weighty = np.zeros(len(route)), np.flatnonzero(weight.sum(axis=1)[scenario])
    for number, events in _grouped(scenario[weighty], weighty):
        sources, row = np.unique(source[route[events]], return_inverse=True)
        toll = np.where(down[number], np.inf, weight[number])
        paid[events] = graph.distances(toll, sources)[row, target[route[events]]]
    # A plan with as much coverage loses no more of a flow's scenarios than this one, at best the dearest.
    may_lose = np.bincount(replayed.flow[(replayed.route == LOST) & ~replayed.apart], minlength=len(flows))
    if may_lose.any():
        paid[pd.Series(paid).groupby(route).rank(method="first", ascending=False) <= may_lose[flow[route]]] = 0
    cheapest = pd.Series(price + np.bincount(route, paid, len(flow))).groupby(flow).min()
    return float(flows["volume"].to_numpy()[cheapest.index] @ cheapest.to_numpy())


def _stub_credit(routes: csr_array, route: np.ndarray, scenario: np.ndarray, freed: np.ndarray) -> np.ndarray:
    """For each of ``routes``, the weight of its surviving links over all the scenarios that break it."""
    credit = np.zeros(routes.shape[0])
    for number, broken in _grouped(scenario, route):
        credit[broken] += routes[broken] @ freed[number]
    return credit


def _grouped(keys: np.ndarray, values: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    order = np.argsort(keys, kind="stable")
    distinct, first = np.unique(keys[order], return_index=True)
    return zip(distinct, np.split(values[order], first[1:]), strict=False)


def _candidates(plan: Plan, routing: Routing, graph: _Graph) -> tuple[np.ndarray, csr_array]:
    """Each working route that a flow could have had: its flow, and its links. A flow with too many is left out."""
    flows = routing.flows.query("routes > 0")
    working = routing.routes[flows["first"].to_numpy()]
    if plan.settings.working == "fixed":
        return flows.index.to_numpy(), working
    if plan.settings.metric == "length":
        length = routing.fibres @ np.maximum(1, np.round(plan.network.link_values("length") * 1000))
    else:
        length = routing.fibres.sum(axis=1) + routing.fibres.sum()
    togo, owner, found = graph.distances(length, np.arange(routing.nodes)), [], []
    for row, flow in enumerate(flows.itertuples()):
        taken = working.indices[working.indptr[row] : working.indptr[row + 1]].tolist()
        equals = graph.routes(length, togo[flow.target], flow.source, length[taken].sum(), set())
        routes = [taken] if flow.pinned else list(islice(equals, _MOST_ROUTES))
        if len(routes) < _MOST_ROUTES:
            owner += [flow.Index] * len(routes)
            found += routes
    start, links = np.cumsum([0, *map(len, found)]), np.array([link for route in found for link in route], int)
    return np.array(owner, int), csr_array((np.ones(len(links)), links, start), (len(found), len(length)))


def _module_remainders(plan: Plan, resources: int) -> np.ndarray:
    """The spare capacity that fixed working routes leave in each link's last module."""
    module = plan.settings.module
    if not module or plan.settings.working != "fixed":
        return np.zeros(resources)
    working = _working(plan)
    return np.maximum(0, module * np.ceil(working / module - 1e-9) - working)


def _working(plan: Plan) -> np.ndarray:
    return plan.links.set_index("link")["working"][plan.network.links["link"]].to_numpy()


def _costs(plan: Plan, routing: Routing) -> np.ndarray:
    return routing.pool_fibres(plan.settings.layer) @ plan.network.link_values(plan.settings.cost)


def _next_possible(plan: Plan, routing: Routing, bound: float) -> float:
    """The least cost from ``bound`` up that whole costs, with whole volumes or modules, allow."""
    cost, module, offset = _costs(plan, routing), plan.settings.module, 0.0
    amount: float = _divisor([*routing.flows.query("routes > 0")["volume"].unique(), module or 0])
    if module and plan.settings.working == "fixed":
        amount, offset = module, float(_working(plan) @ cost)
    step = amount * _divisor(cost.tolist())
    if not step or not math.isfinite(bound):
        return max(0.0, bound)
    return max(0.0, bound, step * math.ceil((bound + offset) / step - 1e-10) - offset)


def _divisor(values: list[float]) -> int:
    return math.gcd(*map(int, values)) if all(float(value).is_integer() for value in values) else 0
