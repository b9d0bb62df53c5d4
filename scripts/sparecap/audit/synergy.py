"""Replay every single and dual fibre cut against a protection synergy plan, through both layers."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from sparecap.audit.failures import scenarios_of
from sparecap.audit.findings import Audit, link_ends, same
from sparecap.audit.mapping import checked_mapping, joined, mapped_routes
from sparecap.plans import TOLERANCE, Plan

Ends = tuple[str, str]


class _Link(NamedTuple):
    """An IP link: its two routers, and the fibres of its two routes."""

    ends: Ends
    primary: frozenset[str]
    secondary: frozenset[str]

    @property
    def channels(self) -> frozenset[str]:
        """The fibres on which a move to the secondary route takes a spare channel."""
        return self.secondary - self.primary


def audit_synergy(plan: Plan, audit: Audit) -> None:
    """Check the routes and the capacity, and then which IP links each failure leaves with their ends apart."""
    primary = checked_mapping(plan, audit)
    secondary = None if primary is None else mapped_routes(plan, audit, "secondary")
    if primary is None or secondary is None:
        return
    ends = link_ends(plan.network.with_top(plan.settings.top).top_links)
    links = {link: _Link(ends[link], frozenset(primary[link]), frozenset(secondary[link])) for link in ends}
    _check_routes(plan, audit, ends, [primary, secondary])
    _check_disjoint(plan, audit, links)
    _check_capacity(plan, audit, list(links.values()))
    losses, best, worst = _replay(plan, audit, links)
    _check_losses(plan, audit, losses)
    scenarios = len(scenarios_of(plan.network, "dual"))
    audit.counts = {
        "scenarios": scenarios,
        "scenarios_survived": scenarios - len({scenario for _, scenario, _, _ in losses}),
        "flow_scenarios_lost": len(losses),
        "flow_scenarios_unavoidable": sum(cause == "disconnected" for *_, cause in losses),
        "contention_best": best,
        "contention_worst": worst,
    }
    figures = {
        "contention_best": best,
        "contention_worst": worst,
        "primary_hops": sum(map(len, primary.values())) / len(links),
        "secondary_hops": sum(map(len, secondary.values())) / len(links),
    }
    for key, value in figures.items():
        if not same(plan.summary.get(key), value):
            audit.fail(f"summary.json: {key} is {plan.summary.get(key)!r}, but the plan's tables give {value:.12g}")


def _check_routes(plan: Plan, audit: Audit, ends: Mapping[str, Ends], ranked: list[dict[str, list[str]]]) -> None:
    expected = Counter(
        (link, *ends[link], 1, rank, tuple(route))
        for rank, routes in enumerate(ranked)
        for link, route in routes.items()
    )
    table = plan.routes[["flow", "source", "target", "volume", "rank", "links"]].to_numpy()
    listed = Counter((*row[:-1], tuple(row[-1]) if isinstance(row[-1], list) else None) for row in table)
    for flow in dict.fromkeys(row[0] for row in (expected - listed) + (listed - expected)):
        audit.fail(f"routes.parquet: flow {flow!r} is not one unit on the two routes of that IP link in the mapping")


def _check_disjoint(plan: Plan, audit: Audit, links: Mapping[str, _Link]) -> None:
    fibres = link_ends(plan.network.links)
    for name, link in links.items():
        if shared := link.primary & link.secondary:
            graph = nx.MultiGraph((*ends, {"shared": int(fibre in link.primary)}) for fibre, ends in fibres.items())
            if len(shared) > (least := nx.shortest_path_length(graph, *link.ends, weight="shared")):
                audit.fail(
                    f"mapping.parquet: the routes of {name!r} share {sorted(shared)}, but need share only {least}"
                )


def _check_capacity(plan: Plan, audit: Audit, links: Sequence[_Link]) -> None:
    working = Counter(fibre for link in links for fibre in link.primary)
    moved = Counter((fibre, cut) for link in links for cut in link.primary - link.secondary for fibre in link.channels)
    for fibre, stated in zip(plan.links["link"], plan.links["working"], strict=True):
        if not same(stated, working[fibre]):
            audit.fail(f"links.parquet: link {fibre!r} has working {stated:g}, but carries {working[fibre]}")
    spare = _channels(plan)
    for (fibre, cut), count in sorted(moved.items()):
        if count > spare[fibre]:
            audit.fail(f"link {cut}: link {fibre!r} needs spare {count}, but has {spare[fibre]}")


def _channels(plan: Plan) -> dict[str, int]:
    spare = zip(plan.links["link"], plan.links["spare"], strict=True)
    return {fibre: math.floor(amount * (1 + TOLERANCE)) for fibre, amount in spare}


def _replay(
    plan: Plan, audit: Audit, links: Mapping[str, _Link]
) -> tuple[list[tuple[str, str, frozenset[str], str]], int, int]:
    """The losses, and the scenarios that contention partitions with the best and with the worst choice of winners."""
    fibres, spare, excuse = link_ends(plan.network.links), _channels(plan), plan.settings.excuse
    bridges, ip_bridges = _bridges(fibres), _bridges({name: link.ends for name, link in links.items()})
    losses, best, worst = [], 0, 0
    for scenario, failed in scenarios_of(plan.network, "dual"):
        hit = {name: link for name, link in links.items() if not failed.isdisjoint(link.primary)}
        untouched = [link.ends for name, link in links.items() if name not in hit]
        if not hit or not _apart([link.ends for link in hit.values()], untouched):
            continue
        moved = [link for link in hit.values() if failed.isdisjoint(link.secondary)]
        ip_layer = joined([*untouched, *(link.ends for link in moved)])
        fibre_layer = joined(ends for fibre, ends in fibres.items() if fibre not in failed)
        is_cut_pair = failed.isdisjoint(bridges) and any(
            fibre_layer[fibres[f][0]] != fibre_layer[fibres[f][1]] for f in failed
        )
        excused = excuse == "cut-pairs" and is_cut_pair
        for name, ((source, target), _, _) in hit.items():
            if ip_layer[source] == ip_layer[target]:
                continue
            if fibre_layer[source] != fibre_layer[target]:
                cause = "disconnected"
            else:
                cause = "ip-bridge" if name in ip_bridges else "excused" if excused else "unprotected"
            losses.append((name, scenario, failed, cause))
            if cause == "unprotected":
                audit.fail(f"{scenario}: no IP links connect the routers {source!r} and {target!r}, though fibres do")
        if not excused:
            contest = _Contest(untouched, moved, spare)
            best += not contest.can_end_connected([], contest.claims)
            worst += contest.can_end_apart([], [], contest.claims)
    return losses, best, worst


def _apart(pairs: Sequence[Ends], links: Sequence[Ends]) -> bool:
    components = joined(links)
    return any(components[source] != components[target] for source, target in pairs)


def _bridges(links: Mapping[str, Ends]) -> set[str]:
    lone = set(map(frozenset, nx.bridges(nx.MultiGraph(list(links.values())))))
    return {name for name, ends in links.items() if frozenset(ends) in lone}


class _Contest:
    """The IP links that want spare channels in one scenario. Each in turn is made a winner or a loser."""

    def __init__(self, untouched: Sequence[Ends], moved: Sequence[_Link], spare: Mapping[str, int]) -> None:
        self._spare, wanted = spare, Counter(fibre for link in moved for fibre in link.channels)
        contested = [link for link in moved if any(wanted[fibre] > spare[fibre] for fibre in link.channels)]
        part = joined([*untouched, *(link.ends for link in moved if link not in contested)])
        claims = [link._replace(ends=(part[link.ends[0]], part[link.ends[1]])) for link in contested]
        self.claims = sorted(claims, key=lambda link: link.ends[0] == link.ends[1])

    def can_end_connected(self, winners: list[_Link], undecided: Sequence[_Link]) -> bool:
        """Whether further winners can connect the ends of every claim."""
        if not self._leave_apart(winners):
            return True
        undecided = [link for link in undecided if self._fits(link, winners)]
        undecided = [link for link in undecided if _apart([link.ends], [winner.ends for winner in winners])]
        if self._leave_apart([*winners, *undecided]):
            return False
        first, *rest = undecided
        return self.can_end_connected([*winners, first], rest) or self.can_end_connected(winners, rest)

    def can_end_apart(self, winners: list[_Link], losers: list[_Link], undecided: Sequence[_Link]) -> bool:
        """Whether further winners can leave no room for any link that would join two of the parts that remain."""
        if not self._leave_apart(winners):
            return False
        undecided = [link for link in undecided if self._fits(link, winners)]
        if self._leave_apart([*winners, *undecided, *(link for link in losers if self._fits(link, winners))]):
            return True
        if not undecided or any(self._fits(link, [*winners, *undecided]) for link in losers):
            return False
        first, *rest = undecided
        return self.can_end_apart([*winners, first], losers, rest) or self.can_end_apart(
            winners, [*losers, first], rest
        )

    def _fits(self, link: _Link, winners: Sequence[_Link]) -> bool:
        return all(
            sum(fibre in other.secondary and fibre not in other.primary for other in winners) < self._spare[fibre]
            for fibre in link.channels
        )

    def _leave_apart(self, winners: Sequence[_Link]) -> bool:
        return _apart([link.ends for link in self.claims], [link.ends for link in winners])


def _check_losses(plan: Plan, audit: Audit, losses: Sequence[tuple[str, str, frozenset[str], str]]) -> None:
    if "losses" not in plan.tables:
        audit.fail("losses.parquet: a synergy plan needs this table")
        return
    table = plan.tables["losses"][["flow", "scenario", "failed", "cause", "volume"]].to_numpy()
    listed = Counter(
        (flow, scenario, frozenset(failed) if isinstance(failed, list) else None, cause, volume)
        for flow, scenario, failed, cause, volume in table
    )
    replayed = Counter((*loss, 1) for loss in losses)
    for flow, scenario, _, cause, _ in replayed - listed:
        audit.fail(f"losses.parquet: flow {flow!r} is lost to {scenario} ({cause}), but is not listed so")
    for flow, scenario, _, cause, _ in listed - replayed:
        audit.fail(f"losses.parquet: flow {flow!r} is listed as lost to {scenario} ({cause}), but the replay differs")
