"""What an audit finds, and the checks that every kind of plan needs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sparecap.plans import COUNTS, TOLERANCE, Plan

MOST_PROBLEMS = 50


@dataclass
class Audit:
    """The result of an audit: the ``problems`` found (the first 50), and the ``counts`` that the replay gave."""

    problems: list[str] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        """Whether the plan holds."""
        return not self.problems

    def fail(self, problem: str) -> None:
        """Record a problem."""
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(problem)


def same(claimed: object, actual: float) -> bool:
    """Whether ``claimed`` is a number that equals ``actual`` but for rounding."""
    return isinstance(claimed, int | float | np.number) and math.isclose(claimed, actual, rel_tol=TOLERANCE)


def link_ends(links: pd.DataFrame) -> dict[str, tuple[str, str]]:
    """The two ends of each of ``links``, by id."""
    return dict(zip(links["link"], zip(links["source"], links["target"], strict=True), strict=True))


def route_fault(route: Sequence[str] | None, source: str, target: str, ends: Mapping[str, tuple[str, str]]) -> str:
    """Why ``route`` is no loop-free way from ``source`` to ``target`` over the links ``ends``; empty if it is one."""
    node, seen = source, {source}
    for link in () if route is None else route:
        if link not in ends:
            return f"there is no link {link!r} in its layer"
        if node not in ends[link]:
            return f"link {link!r} does not continue from node {node!r}"
        node = ends[link][ends[link][0] == node]
        if node in seen:
            return f"it passes node {node!r} twice"
        seen.add(node)
    return "" if node == target else f"it ends at node {node!r}, not at {target!r}"


def check_links(plan: Plan, audit: Audit) -> None:
    """Check that ``links.parquet`` has the network's links, each once, with capacities that are numbers."""
    if len(plan.links) != len(plan.network.links) or link_ends(plan.links) != link_ends(plan.network.links):
        audit.fail("links.parquet: these are not the links of the network")
    for column in ("working", "spare"):
        values = pd.to_numeric(plan.links[column], errors="coerce")
        if not pd.api.types.is_numeric_dtype(plan.links[column]):
            audit.fail(f"links.parquet: the column {column!r} is not numeric")
        for link in plan.links["link"][~(np.isfinite(values) & (values >= 0))]:
            audit.fail(f"links.parquet: link {link!r} has {column} capacity that is negative or no number")


def links_in_order(plan: Plan) -> pd.DataFrame:
    """The plan's links by id, in the network's order. They must have passed :func:`check_links`."""
    return plan.links.set_index("link").loc[plan.network.links["link"]]


def spare_cost(plan: Plan) -> float:
    """What the spare capacity in the plan's links costs."""
    return float(links_in_order(plan)["spare"].to_numpy() @ plan.network.link_values(plan.settings.cost))


def check_summary(plan: Plan, audit: Audit) -> None:
    """Check the summary's totals, gap and status against the links, and its counts against ``audit.counts``."""
    summary, links, cost = plan.summary, links_in_order(plan), spare_cost(plan)
    working, spare = links["working"].sum(), links["spare"].sum()
    actual = {
        "working": working,
        "spare": spare,
        "spare_cost": cost,
        "relative_spare": 100 * spare / (working or np.inf),
    }
    if audit.counts:
        scenarios, survived = audit.counts["scenarios"], audit.counts["scenarios_survived"]
        actual |= {key: audit.counts[key] for key in COUNTS}
        actual["recovery_index"] = 100 * survived / scenarios if scenarios else 100.0
    for key, value in actual.items():
        if not same(summary.get(key), value):
            audit.fail(f"summary.json: {key} is {summary.get(key)!r}, but the plan's tables give {value:.12g}")

    bound, gap, status = summary["lower_bound"], summary["gap"], summary["status"]
    if status not in ("optimal", "feasible", "time_limit"):
        audit.fail(f"summary.json: unknown status {status!r}")
    if status == "optimal" and not same(bound, cost):
        audit.fail(f"summary.json: the status is optimal, but the lower bound {bound!r} does not prove {cost:.12g}")
    if bound is None:
        if gap is not None:
            audit.fail("summary.json: there is a gap but no lower bound")
    elif not isinstance(bound, int | float) or not bound <= cost * (1 + TOLERANCE):
        audit.fail(f"summary.json: the lower bound {bound!r} is above the plan's own {cost:.12g}")
    elif not isinstance(gap, int | float) or not abs(gap - (cost - bound) / (cost or 1)) <= 1e-6:
        audit.fail(f"summary.json: the gap {gap!r} does not follow from the total and the lower bound")
