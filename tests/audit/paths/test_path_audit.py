"""The audit rejects each kind of damage to a path plan, and says what is wrong."""

from copy import deepcopy
from dataclasses import replace
from functools import cache
from itertools import pairwise

import pandas as pd
import pytest

import sparecap
from helpers import quick_plan
from sparecap.audit.failures import scenarios_of
from sparecap.audit.findings import Audit
from sparecap.audit.paths.replay import LOST, replay
from sparecap.audit.paths.routing import checked_routing
from sparecap.locations import WORKFLOW_ROOT

KINDS = {
    "shared": {},
    "joint": {"working": "joint"},
    "dedicated": {"scheme": "dedicated"},
    "node": {"failures": "node"},
    "srlg": {"failures": "srlg"},
    "distributed": {"scheme": "distributed", "failures": "dual"},
    "stubs": {"scheme": "restoration", "stub_release": True},
    "dual": {"failures": "dual"},
    "hybrid": {"failures": "dual", "scheme": "hybrid"},
    "two-backups": {"failures": "dual", "max_backups": 2, "stub_release": True},
    "modules": {"module": 4},
    "bottom": {"layer": "bottom"},
    "model-a": {"layer": "top"},
    "model-b": {"layer": "top-shared"},
    "model-c": {"layer": "common-pool"},
}
every_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def sound(kind):
    network = sparecap.load_network("liu-net3")
    duct = pd.DataFrame({"srlg": "duct", "link": network.links["link"].iloc[[3, 7, 12]].tolist()})
    return quick_plan(replace(network, srlgs=duct), **KINDS[kind])


def copy_of(kind):
    return deepcopy(sound(kind))


def problems(plan):
    return "\n".join(sparecap.audit_plan(plan).problems)


def first_backup(plan):
    return plan.routes.index[plan.routes["rank"] == 1][0]


@every_kind
def test_a_stored_plan_holds(kind, tmp_path):
    sparecap.write_plan(sound(kind), tmp_path)
    audit = sparecap.audit_plan(tmp_path)
    assert audit.problems == []
    assert audit.counts.items() <= sound(kind).summary.items()


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "modules"])
def test_no_unit_of_spare_can_be_removed(kind):
    for row in sound(kind).links.query("spare > 0").index[::4]:
        plan = copy_of(kind)
        plan.links.loc[row, "spare"] -= 1
        assert f"link {plan.links['link'][row]!r} has spare capacity" in problems(plan)


@every_kind
def test_a_backup_over_the_failed_link(kind):
    plan = copy_of(kind)
    plan.routes.at[first_backup(plan), "links"] = plan.routes["links"][first_backup(plan) - 1]
    found = problems(plan)
    assert any(words in found for words in ("no surviving route", "over a failed link", "flow_scenarios_lost is"))


@every_kind
@pytest.mark.parametrize(
    "damage", [lambda links: links[1:], lambda links: links[:-1], lambda links: [*links, "nowhere"]]
)
def test_a_broken_route(kind, damage):
    plan = copy_of(kind)
    plan.routes.at[first_backup(plan), "links"] = damage(plan.routes["links"][first_backup(plan)])
    assert "rank 1" in problems(plan)


@every_kind
def test_a_dropped_flow(kind):
    plan = copy_of(kind)
    plan.tables["routes"] = plan.routes[plan.routes["flow"] != plan.routes["flow"][3]]
    assert "has no working route" in problems(plan)


@every_kind
def test_a_shrunken_flow(kind):
    plan = copy_of(kind)
    plan.routes.loc[plan.routes["flow"] == plan.routes["flow"][0], "volume"] /= 2
    assert "with volume" in problems(plan)


@pytest.mark.parametrize("key", ["working", "spare", "spare_cost", "scenarios_survived", "flow_scenarios_lost", "gap"])
def test_a_wrong_total(key):
    plan = copy_of("dual")
    plan.summary[key] -= 1
    assert key in problems(plan)


def test_a_wrong_working_capacity():
    plan = copy_of("shared")
    plan.links.loc[[0, 1], "working"] += [1, -1]
    assert "has working capacity" in problems(plan)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("dedicated", "hybrid", "distributed")])
def test_the_audit_finds_just_the_solvers_bound(kind):
    plan = copy_of(kind)
    plan.summary["lagrangian_bound"] *= 1 + 1e-6
    assert "the weights prove only" in problems(plan)


def test_a_bound_that_the_weights_do_not_prove():
    plan = copy_of("two-backups")
    plan.summary.update(lower_bound=plan.summary["spare"], gap=0, status="optimal")
    assert "lower_bound" in problems(plan)


def test_optimal_without_proof():
    plan = copy_of("two-backups")
    plan.summary["status"] = "optimal"
    assert "does not prove" in problems(plan)


def test_weights_above_the_cost():
    plan = copy_of("shared")
    plan.tables["weights"]["weight"] *= 1.01
    assert "more than its cost" in problems(plan)


def test_part_of_a_module():
    plan = copy_of("modules")
    plan.links.loc[0, "spare"] += 1
    assert "whole number of modules" in problems(plan)


def test_too_many_backups():
    plan = copy_of("dual")
    plan.summary["settings"]["max_backups"] = 2
    assert "more than 2 backups" in problems(plan)


def test_a_hidden_loss():
    plan = copy_of("dual")
    plan.tables["losses"] = plan.tables["losses"].iloc[1:]
    assert "losses.parquet" in problems(plan)


@pytest.mark.parametrize(
    ("column", "value", "problem"),
    [
        ("rank", 0, "over a failed link"),
        ("rank", 99, "no route of the plan"),
        ("failed", ["x"], "none of the scenarios"),
    ],
)
def test_a_wrong_switching_row(column, value, problem):
    plan = copy_of("stubs")
    plan.tables["switching"].at[0, column] = value
    assert problem in problems(plan)


def test_stubs_count_only_where_they_are_released():
    plan = copy_of("stubs")
    plan.summary["settings"]["stub_release"] = False
    assert "but needs" in problems(plan)


@pytest.mark.parametrize(("kind", "claim"), [("shared", {"scheme": "dedicated"}), ("model-c", {"layer": "top-shared"})])
def test_a_plan_is_held_to_the_scheme_that_it_names(kind, claim):
    plan = copy_of(kind)
    plan.summary["settings"] |= claim
    assert problems(plan)


def test_the_two_holes_in_the_partial_disjoint_papers_table_3():
    plan = quick_plan("njlata", failures="dual")
    link = {frozenset(ends): name for name, *ends in plan.network.links[["link", "source", "target"]].values}
    printed = pd.read_csv(WORKFLOW_ROOT / "published" / "njlata-paths.csv", dtype=str)
    rows = [
        (f"{a}-{b}", a, b, 1.0, rank, [link[frozenset(hop)] for hop in pairwise(path.split("-"))], "bottom")
        for a, b, *paths in printed.values
        for rank, path in enumerate(paths)
    ]
    theirs = pd.DataFrame(rows, columns=plan.routes.columns[:7])
    plan.tables["routes"] = pd.concat([plan.routes[~plan.routes["flow"].isin(theirs["flow"])], theirs])
    plan.tables.pop("switching", None)

    assert [problem for problem in sparecap.audit_plan(plan).problems if "no surviving route" in problem] == [
        "links 1-3 + 3-4: flow '1-5' has no surviving route, though its ends stay connected",
        "links 4-7 + 9-10: flow '7-11' has no surviving route, though its ends stay connected",
    ]
    failures = [failed for _, failed in scenarios_of(plan.network, "dual")]
    events = replay(plan, checked_routing(plan, Audit()), failures, Audit())
    assert ((events.route == LOST) & ~events.apart).sum() == 2
