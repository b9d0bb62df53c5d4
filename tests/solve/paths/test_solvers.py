"""The engine against plain versions, and the promises of each solver."""

import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp

import sparecap
from helpers import multigraphs, quick_plan
from reference import PlainSSR
from sparecap.graph.topology import topology
from sparecap.schemes.paths.formulation import formulate
from sparecap.schemes.working import working_routes
from sparecap.settings import Settings
from sparecap.solve import budget
from sparecap.solve.budget import Budget
from sparecap.solve.milp import run_milp
from sparecap.solve.paths import schedule
from sparecap.solve.paths.exact import solve_exactly
from sparecap.solve.paths.kernels.costs import total_cost
from sparecap.solve.paths.kernels.groups import new_group, regroup, rivals_of
from sparecap.solve.paths.kernels.loads import learn, refresh
from sparecap.solve.paths.kernels.moves import sweep
from sparecap.solve.paths.kernels.paths import cheapest_price
from sparecap.solve.paths.kernels.state import ALL_RANKS, EXACT, SMOOTH, Mode, copied, new_frontier, new_scratch
from sparecap.solve.paths.search import search
from sparecap.solve.paths.solution import loads_of, valued


def stated(name, **chosen):
    network, settings = sparecap.load_network(name), Settings(**chosen)
    return formulate(network, settings, None, working_routes(network, settings))


@pytest.mark.parametrize("name", ["liu-net4", "topohub:sndlib/polska"])
def test_ssr_ends_where_a_plain_ssr_cannot_improve(name):
    plan = quick_plan(name, solver="ssr", orders=3)
    plain = PlainSSR(plan.network, plan.routes.query("rank == 0"))
    for backup in plan.routes.query("rank == 1").itertuples():
        plain.place(plain.flows[backup.flow], backup.links, 1)
    assert plain.spare() == plan.summary["spare"] == plan.summary["ssr_best"] <= plan.summary["ssr_worst"]
    assert not any(plain.step(flow) for flow in plain.flows.values())


@given(multigraphs(most_nodes=9, most_links=16), st.data())
def test_the_compiled_shortest_path_is_that_of_networkx(drawn, data):
    nodes, links = drawn
    toll = np.array([data.draw(st.sampled_from([0, 1e-9, 0.1, 0.2, 0.3, 7, np.inf])) for _ in links])
    plain, graph = nx.empty_graph(nodes, nx.MultiGraph), topology(nodes, links)
    plain.add_weighted_edges_from((*ends, price) for ends, price in zip(links, toll, strict=True))
    expected = nx.single_source_dijkstra_path_length(plain, 0)
    for target in range(nodes):
        found = cheapest_price(graph, toll, np.int32(0), np.int32(target), new_frontier(graph))
        assert found == pytest.approx(expected.get(target, np.inf), rel=1e-10, abs=0)


@pytest.mark.parametrize("beta", [0.01, 0.5, 3.0], ids=["soft", "sharp", "beyond-overflow"])
@pytest.mark.parametrize(
    "chosen",
    [
        {"working": "joint"},
        {"scheme": "hybrid", "failures": "dual"},
        {"scheme": "restoration", "stub_release": True, "failures": "node"},
    ],
    ids=str,
)
def test_groups_lower_the_smoothed_total_and_keep_the_loads_right(chosen, beta):
    formulation = stated("topohub:sndlib/polska", **chosen)
    problem, choice, mode = formulation.problem, copied(formulation.start), Mode(SMOOTH, beta, 0.3, 1.0)
    loads, scratch, rivals = loads_of(problem, choice), new_scratch(problem), rivals_of(problem)
    refresh(loads, mode)
    totals = [logsumexp(beta * loads.load, axis=0).sum()]
    for _ in range(40):
        regroup(problem, choice, loads, scratch, mode, rivals, new_group(choice), 5, 0.5)
        fresh = loads_of(problem, choice).load
        assert loads.load == pytest.approx(fresh)
        totals.append(logsumexp(beta * fresh, axis=0).sum())
    assert np.diff(totals).max() < 1e-9 * totals[0] < totals[0] - totals[-1]


def test_groups_pack_unequal_volumes_more_tightly_than_single_moves(monkeypatch):
    formulation = stated("topohub:sndlib/pioro40")
    arguments = formulation.problem, formulation.start, Budget(Settings()), "test", 300, [0]
    together = search(*arguments).solution.cost
    monkeypatch.setattr(schedule, "_share_of_groups", lambda *_: 0.0)
    assert together < 0.998 * search(*arguments).solution.cost


@pytest.mark.parametrize("beta", [0.01, 3.0], ids=["soft", "beyond-overflow"])
@pytest.mark.parametrize(
    "chosen",
    [{}, {"failures": "dual", "working": "joint"}, {"scheme": "restoration", "stub_release": True, "working": "joint"}],
    ids=str,
)
def test_incremental_loads_and_weights_equal_those_computed_afresh(chosen, beta):
    formulation = stated("topohub:sndlib/polska", **chosen)
    problem, choice, mode = formulation.problem, copied(formulation.start), Mode(SMOOTH, beta, 0.3, 1.0)
    loads, scratch = loads_of(problem, choice), new_scratch(problem)
    learn(loads, 0.01, -5.0)
    refresh(loads, mode)
    sweep(problem, choice, loads, scratch, mode, np.tile(np.arange(len(choice.option)), 3), ALL_RANKS)
    fresh = loads_of(problem, choice).load
    assert not np.array_equal(choice.links, formulation.start.links)
    assert loads.load == pytest.approx(fresh)
    smoothed = logsumexp(beta * fresh + loads.bias, axis=0).sum() / beta
    assert total_cost(loads, mode, problem.cost, problem.tariff, False) == pytest.approx(smoothed)


@pytest.mark.parametrize("solver", ["ssr", "search"])
@pytest.mark.parametrize("chosen", [{"working": "joint"}, {"scheme": "restoration", "failures": "dual"}], ids=str)
def test_threads_do_not_change_the_plan(solver, chosen):
    one, three = (quick_plan("topohub:sndlib/nobel-eu", solver=solver, orders=3, threads=n, **chosen) for n in (1, 3))
    assert one.summary == three.summary
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, three.tables[name], check_exact=True)


def test_the_seed_changes_the_plan():
    routes = [quick_plan("liu-net4", solver="ssr", orders=1, seed=seed).routes["links"].tolist() for seed in (0, 1)]
    assert routes[0] != routes[1]


@pytest.mark.parametrize("name", ["liu-net4", "topohub:sndlib/nobel-germany"])
def test_auto_is_never_worse_than_ssr_however_little_it_tries(name):
    auto, ssr = (quick_plan(name, solver=solver, effort=1e-4).summary["spare"] for solver in ("auto", "ssr"))
    assert auto <= ssr


def test_search_beats_ssr_with_unequal_volumes_and_costs():
    searched, ssr = (
        quick_plan("topohub:sndlib/nobel-eu", solver=s, cost="length", effort=0.1) for s in ("search", "ssr")
    )
    assert searched.summary["spare_cost"] < 0.99 * ssr.summary["spare_cost"]
    assert searched.summary["gap"] < 0.02


def test_the_scale_of_volumes_and_costs_does_not_matter():
    network = sparecap.load_network("topohub:sndlib/polska")
    tiny = replace(
        network,
        demands=network.demands.assign(volume=network.demands["volume"] * 2.0**-30),
        links=network.links.assign(price=2.0**-30),
    )
    usual, scaled = quick_plan(network).summary, quick_plan(tiny, cost="price").summary
    assert scaled["spare"] * 2**30 == pytest.approx(usual["spare"], rel=1e-9)


def test_auto_stops_when_the_gap_closes():
    plan = sparecap.make_plan("liu-net7")
    assert plan.summary["status"] == "optimal"
    trace, last = plan.tables["trace"].iloc[:-1], plan.tables["trace"].iloc[-1]
    assert last["phase"] == "shorten"
    assert set(trace["phase"]) == {"start", "search", "bound"}
    assert (trace["bound"] >= trace["plan"]).tolist() == [False] * (len(trace) - 1) + [True]


def test_joint_keeps_the_working_capacity_and_saves_spare():
    fixed, joint = (quick_plan("liu-net4", working=working, effort=0.1).summary for working in ("fixed", "joint"))
    assert joint["working"] == fixed["working"]
    assert joint["spare"] < fixed["lower_bound"]


@pytest.mark.parametrize("solver", ["auto", "ssr", "search", "exact"])
def test_a_time_limit_returns_an_audited_plan(solver, monkeypatch):
    clock = itertools.count()
    monkeypatch.setattr(budget.time, "monotonic", lambda: next(clock) / 100)
    plan = sparecap.make_plan("topohub:sndlib/polska", solver=solver, time_limit=0.5, threads=1)
    assert plan.summary["status"] == "time_limit"
    assert plan.summary["lower_bound"] < plan.summary["spare"] < plan.tables["trace"]["plan"][0]


@pytest.mark.parametrize("milp_solver", ["HiGHS", "CBC"])
def test_the_milp_alone_finds_and_proves_the_optimum(milp_solver):
    formulation = stated("liu-net0")
    start = valued(formulation.problem, formulation.start)
    exact = solve_exactly(formulation.problem, start, Budget(Settings(milp_solver=milp_solver)))
    assert start.cost > exact.solution.cost == exact.bound == 11


@pytest.mark.parametrize("milp_solver", ["HiGHS", "CBC"])
def test_a_stopped_milp_is_not_called_optimal(milp_solver):
    """Market split: tiny, and hopeless for branch and bound."""
    random, model = np.random.default_rng(0), pulp.LpProblem("market_split")
    taken = [model.add_variable(f"x{item}", 0, 1, pulp.LpInteger) for item in range(40)]
    misses = [model.add_variable(f"miss{row}", 0) for row in range(5)]
    for miss, sizes in zip(misses, random.integers(100, size=(5, 40)).tolist(), strict=True):
        model.addConstraint(pulp.lpDot(sizes, taken) + miss == sum(sizes) // 2)
    model.setObjective(pulp.lpSum(misses) + 7)
    outcome = run_milp(model, Budget(Settings(milp_solver=milp_solver)), node_limit=5)
    assert not outcome.optimal
    assert 6.99 < outcome.bound < outcome.objective == pytest.approx(pulp.value(model.objective))


def test_an_unknown_milp_solver_is_named():
    with pytest.raises(sparecap.InputError, match="Did you mean 'GUROBI'"):
        sparecap.make_plan("liu-net0", milp_solver="GUROBBI")


@pytest.mark.parametrize("chosen", [{}, {"scheme": "restoration", "stub_release": True, "working": "joint"}], ids=str)
def test_incremental_peaks_equal_the_highest_loads(chosen):
    formulation = stated("topohub:sndlib/polska", failures="dual", **chosen)
    problem, choice = formulation.problem, copied(formulation.start)
    loads, scratch = loads_of(problem, choice), new_scratch(problem)
    before = loads.peak.copy()
    for flow in np.arange(len(choice.option))[:, None]:
        sweep(problem, choice, loads, scratch, Mode(EXACT), flow, ALL_RANKS)
        assert np.array_equal(loads.peak, loads.load.max(axis=0))
    assert (loads.peak < before).any()
