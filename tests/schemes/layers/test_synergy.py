from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparecap.api import make_plan
from sparecap.audit.layers.contention import Contest, Mover
from sparecap.audit.verdict import audit_plan
from sparecap.errors import InputError
from sparecap.graph.facts import cuts_of
from sparecap.locations import WORKFLOW_ROOT
from sparecap.network.load import load_network
from sparecap.plans import COUNTS, read_plan, write_plan
from sparecap.schemes.layers.mapping import map_layers
from sparecap.schemes.layers.synergy import plan_synergy, supplied_plan
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.layers import synergy as solver
from sparecap.solve.layers.contention import Claim, partitions
from two_layers import K4, all_routes, ends_of, layered, random_layers, reach

PRINTED = list(pd.read_csv(WORKFLOW_ROOT / "published/synergy-results.csv").itertuples())
TRIANGLE = [(0, 1), (1, 2), (2, 0)]


def synergy(**more):
    return Settings(layer="synergy", failures="dual", **more)


def planned(network, threads=1, **more):
    chosen = synergy(**more)
    plan = plan_synergy(network, chosen, map_layers(network, chosen), Budget(chosen, threads))
    assert audit_plan(plan).problems == []
    return plan


def printed_id(row):
    return f"{row.network}-{row.mapping}"


@pytest.mark.parametrize("row", PRINTED[:6], ids=printed_id)
def test_the_printed_optima_are_proven(row):
    summary = planned(load_network(row.network), mapping=row.mapping, solver="exact").summary
    assert (2 * summary["spare"], summary["status"]) == (row.spare_both_ways, "optimal")


@pytest.mark.parametrize("row", PRINTED, ids=printed_id)
def test_the_printed_solutions_pass_with_their_printed_totals(row):
    network, chosen = load_network(row.network), synergy(mapping=row.mapping)
    if (row.network, row.mapping) == ("liu-net8", "published-shortest"):
        with pytest.raises(InputError, match="no secondary route for 3 of the 24"):
            supplied_plan(network, chosen)
        return
    plan = supplied_plan(network, chosen)
    summary = plan.summary
    assert audit_plan(plan).problems == []
    assert (2 * summary["working"], 2 * summary["spare"]) == (row.working_both_ways, row.spare_both_ways)
    assert round(summary["primary_hops"], 1) == row.primary_hops
    assert round(summary["secondary_hops"], 1) == row.secondary_hops
    assert (summary["lower_bound"], summary["contention_best"]) == (None, 0)


def test_the_networks_have_the_printed_sizes_and_cut_pairs():
    for row in pd.read_csv(WORKFLOW_ROOT / "published/synergy-networks.csv", keep_default_na=False).itertuples():
        network = load_network(row.network)
        sizes = (len(network.routers()), len(network.top_links), len(network.nodes), len(network.links))
        assert sizes == (row.routers, row.ip_links, row.nodes, row.fibres)
        found = {frozenset(network.links["link"].iloc[list(pair)]) for pair in cuts_of(network).pairs()}
        assert found == {frozenset(pair.split()) for pair in row.cut_pair_links.split(";") if pair}
        assert len(found) == row.cut_pairs


def least_cost(network, primary, prices, excuse="cut-pairs"):
    """By enumeration of all secondary mappings; None if none keeps the IP layer connected."""
    fibres, ip_links = ends_of(network.links), list(ends_of(network.top_links).values())
    choices = []
    for first, paths in zip(primary, all_routes(network), strict=True):
        routes = list(map(frozenset, paths))
        choices.append([route for route in routes if len(route & first) == min(len(r & first) for r in routes)])
    tests = []
    for failed in map(set, [*combinations(fibres, 1), *combinations(fibres, 2)]):
        left = [ends for fibre, ends in fibres.items() if fibre not in failed]
        if excuse == "separating" or len(reach("0", left)) == len(network.nodes):
            tests.append((failed, [(a, b) for a, b in ip_links if b in reach(a, left)]))

    def cost(secondary):
        load = Counter((f, cut) for h, w in zip(primary, secondary, strict=True) for cut in h - w for f in w - h)
        return sum(prices[fibre] * max(load[fibre, cut] for cut in fibres) for fibre in fibres)

    for secondary in sorted(product(*choices), key=cost):
        links = list(zip(ip_links, primary, secondary, strict=True))
        ups = ((pairs, [e for e, h, w in links if not (failed & h and failed & w)]) for failed, pairs in tests)
        if all(b in reach(a, up) for pairs, up in ups for a, b in pairs):
            return cost(secondary)
    return None


def check_against_enumeration(seed, excuse):
    """One random network, with any primary routes: some of them leave no disjoint secondary."""
    random, layers = np.random.default_rng(seed), random_layers(seed, 6, 3, 3, 1)
    choices = [sorted(routes, key=len) for routes in all_routes(layered(*layers))]
    drawn = [routes[min(random.poisson(1), len(routes) - 1)] for routes in choices]
    network, primary = layered(*layers, primary=drawn), [frozenset(route) for route in drawn]
    lengths = random.integers(2, 9, len(network.links)) / 4
    network = replace(network, links=network.links.assign(length=lengths))
    chosen = {"mapping": "mine", "cost": "length", "excuse": excuse, "solver": "exact"}
    expected = least_cost(network, primary, dict(zip(network.links["link"], lengths, strict=True)), excuse)
    if expected is None:
        with pytest.raises(InputError, match=r"no secondary routes keep.*failure of links? .* the cut \{ip:"):
            planned(network, **chosen)
        return "none"
    summary = planned(network, **chosen).summary
    assert (summary["spare_cost"], summary["status"]) == (pytest.approx(expected), "optimal")
    return "overlapping" if "share a fibre" in str(summary["notes"]) else "disjoint"


def test_the_optimum_agrees_with_enumeration(monkeypatch):
    monkeypatch.setattr(solver, "_SWEEPS", 1)
    seeds = [*range(24), 40, 144, 228]
    outcomes = {check_against_enumeration(seed, ("cut-pairs", "separating")[seed % 2]) for seed in seeds}
    assert outcomes == {"none", "overlapping", "disjoint"}


def test_the_search_brackets_the_optimum_and_is_repeatable():
    network = load_network("liu-net4")
    first, second = (planned(network, threads, mapping="published-shortest", solver="search") for threads in (1, 2))
    assert 0 < first.summary["lower_bound"] <= 16 <= first.summary["spare"] <= 19
    assert first.summary == second.summary
    pd.testing.assert_frame_equal(first.routes, second.routes)


def test_cbc_finds_the_same_optimum():
    summary = planned(load_network("liu-net1"), mapping="published-shortest", milp_solver="CBC").summary
    assert (summary["spare"], summary["status"]) == (8, "optimal")


def test_a_time_limit_returns_the_best_plan_so_far():
    summary = planned(load_network("liu-net8"), solver="exact", time_limit=1e-3).summary
    assert (summary["status"], summary["lower_bound"]) == ("time_limit", None)


@pytest.mark.parametrize("refused", [{"solver": "ssr"}, {"metric": "length"}])
def test_settings_that_cannot_be_honoured_are_refused(refused):
    with pytest.raises(InputError, match=next(iter(refused))):
        make_plan("liu-net1", layer="synergy", failures="dual", **refused)


def test_the_search_does_not_claim_that_no_routes_exist(monkeypatch):
    monkeypatch.setattr(solver.Synergy, "_search", lambda *_: None)
    with pytest.raises(InputError, match=r"were found.*solver 'exact'"):
        planned(load_network("liu-net1"), solver="search")
    assert planned(load_network("liu-net1"), mapping="published-shortest").summary["spare"] == 8


def test_a_router_behind_a_bridge_is_protected_up_to_the_bridge():
    plan = planned(layered([*K4, (3, 4)], [(0, 1), (1, 4), (4, 0)]), mapping="shortest")
    losses = plan.tables["losses"]
    assert set(losses["cause"]) == {"disconnected"}
    assert all("3-4" in failed for failed in losses["failed"])
    assert [plan.summary[key] for key in COUNTS] == [28, 21, 14, 14]
    assert plan.links.set_index("link").loc["3-4", ["working", "spare"]].tolist() == [2, 0]
    assert "share a fibre: ip:1-4, ip:4-0." in plan.summary["notes"][0]


def test_a_router_with_one_ip_link_is_protected_against_one_cut():
    plan = planned(layered(K4, [*TRIANGLE, (2, 3)]), mapping="shortest")
    losses = plan.tables["losses"]
    assert set(zip(losses["flow"], losses["cause"], losses["failed"].map(len), strict=True)) == {
        ("ip:2-3", "ip-bridge", 2)
    }
    assert plan.summary["flow_scenarios_unavoidable"] == 0


def test_parallel_fibres_protect_each_other():
    plan = planned(layered([(0, 1)] * 4, [(0, 1)] * 3, primary=[["0-1"], ["0-1#2"], ["0-1#3"]]), mapping="mine")
    assert [plan.summary[key] for key in ("spare", "status", *COUNTS)] == [1, "optimal", 10, 10, 0, 0]


def trapped():
    """Every other way from 0 to 3 shares a fibre with 0-1-2-3, though two disjoint ways exist."""
    fibres = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 2), (1, 5), (5, 3), (0, 4), (4, 2), (1, 5), (5, 3)]
    return layered(fibres, [(0, 3)] * 3, primary=[["0-1", "1-2", "2-3"], ["0-4", "4-2", "2-3"], ["0-1", "1-5", "5-3"]])


def test_a_primary_route_that_blocks_every_disjoint_one_shares_as_little_as_it_can():
    network = trapped()
    primary = [frozenset(route) for route in network.mappings["fibres"]]
    plan = planned(network, mapping="mine", solver="exact")
    assert len(primary[0] & set(plan.routes["links"][3])) == 1
    assert plan.summary["spare"] == least_cost(network, primary, Counter(network.links["link"]))


def test_separating_keeps_each_side_connected_and_cut_pairs_does_not():
    """Cutting 0-1 and 2-3 parts {0, 3} from {1, 2}. Both routes of the first IP link go round by that side."""
    fibres = [(0, 1), (1, 2), (2, 3), (3, 0), (3, 0), (1, 2)]
    routes = {"primary": [["0-1", "1-2", "2-3"], ["0-1"], ["2-3"], ["1-2"]]}
    routes["secondary"] = [["0-1", "1-2#2", "2-3"], ["3-0", "2-3", "1-2"], ["1-2", "0-1", "3-0"], ["1-2#2"]]
    network = layered(fibres, [(0, 3), (0, 1), (2, 3), (1, 2)], **routes)
    for excuse, cause in (("cut-pairs", "excused"), ("separating", "unprotected")):
        plan = supplied_plan(network, synergy(mapping="mine", excuse=excuse))
        losses = plan.tables["losses"].set_index(["scenario", "flow"])["cause"]
        assert losses["links 0-1 + 2-3", "ip:0-3"] == cause
        faulted = any(problem.startswith("links 0-1 + 2-3: no IP") for problem in audit_plan(plan).problems)
        assert faulted == (excuse == "separating")


@settings(max_examples=300)
@given(
    st.lists(st.tuples(st.tuples(*[st.integers(0, 3)] * 2), st.frozensets(st.integers(0, 3), min_size=1)), max_size=6),
    st.lists(st.integers(1, 3), min_size=4, max_size=4),
)
def test_both_counts_of_contention_agree_with_trying_every_order(claims, spare):
    split = []
    for order in permutations(claims):
        free, winners = list(spare), []
        for ends, fibres in order:
            if all(free[fibre] for fibre in fibres):
                free = [count - (fibre in fibres) for fibre, count in enumerate(free)]
                winners.append(ends)
        split.append(any(b not in reach(a, winners) for (a, b), _ in claims))
    assert partitions([Claim(*claim) for claim in claims], spare) == (all(split), any(split))
    contest = Contest([], [Mover(*claim) for claim in claims], dict(enumerate(spare)))
    assert (not contest.can_end_connected(), contest.can_end_apart()) == (all(split), any(split))


@pytest.fixture(scope="module")
def printed_plan():
    return supplied_plan(load_network("liu-net4"), synergy(mapping="published-shortest"))


def test_contention_on_a_printed_solution_agrees_with_trying_every_order(printed_plan):
    spare, ip_links = printed_plan.links.set_index("link")["spare"].to_dict(), ends_of(printed_plan.network.top_links)
    primary, secondary = (dict(rows[["flow", "links"]].to_numpy()) for _, rows in printed_plan.routes.groupby("rank"))
    worst = 0
    for failed in map(set, combinations(spare, 2)):
        up = [ends for link, ends in ip_links.items() if failed.isdisjoint(primary[link])]
        moved = [link for link in ip_links if failed & set(primary[link]) and failed.isdisjoint(secondary[link])]
        sizes = set()
        for order in permutations(moved):
            used, winners = Counter(), []
            for link in order:
                if all(used[fibre] < spare[fibre] for fibre in secondary[link]):
                    used.update(secondary[link])
                    winners.append(ip_links[link])
            sizes.add(len(reach("2", up + winners)))
        worst += min(sizes) < len(reach("2", up + [ip_links[link] for link in moved]))
    assert printed_plan.summary["contention_worst"] == worst > 0


def test_a_stored_plan_passes(printed_plan, tmp_path):
    for plan in (printed_plan, planned(layered(K4, K4))):
        write_plan(plan, tmp_path)
        assert audit_plan(read_plan(tmp_path)).problems == []


def with_table(name, change):
    return lambda plan: replace(plan, tables=plan.tables | {name: change(plan.tables[name])})


def with_summary(**changes):
    return lambda plan: replace(plan, summary=plan.summary | changes)


def with_secondary(link, nodes):
    """Damage that is consistent in all tables and totals, so that only the replay can find it."""

    def damage(plan):
        rows = plan.network.mappings.to_dict("records")
        for row in rows:
            if (row["link"], row["role"]) == (link, "secondary"):
                row["fibres"] = ["-".join(map(str, sorted(hop))) for hop in pairwise(nodes)]
        return supplied_plan(replace(plan.network, mappings=pd.DataFrame(rows)), plan.settings)

    return damage


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (
            with_table("links", lambda t: t.assign(spare=t["spare"].mask(t["link"] == "1-12", 0.9))),
            "'1-12' needs spare",
        ),
        (with_table("links", lambda t: t.assign(working=t["working"][::-1].to_numpy())), "has working"),
        (with_table("mapping", lambda t: t.iloc[:-1]), "has 0 secondary routes"),
        (with_table("routes", lambda t: t.iloc[:-1]), "routes.parquet"),
        (with_table("routes", lambda t: t.assign(rank=1 - t["rank"])), "routes.parquet"),
        (with_table("routes", lambda t: t.assign(volume=2.0)), "routes.parquet"),
        (with_table("losses", lambda t: t.iloc[1:]), "is not listed"),
        (with_table("losses", lambda t: pd.concat([t, t])), "listed twice"),
        (with_table("losses", lambda t: t.assign(cause="excused")), "the replay differs"),
        (
            lambda plan: replace(plan, tables={k: t for k, t in plan.tables.items() if k != "losses"}),
            "needs this table",
        ),
        (with_secondary("ip:1-2", [1, 2]), "but need share only 0"),
        (with_secondary("ip:1-2", [1, 12, 3, 15]), "ends at node '15'"),
        (with_secondary("ip:7-10", [7, 6, 14, 9, 8, 5, 4, 2, 3, 15, 10]), "though fibres do"),
        *((with_summary(**{key: 99}), f"{key} is 99") for key in (*COUNTS, "contention_best", "contention_worst")),
        (with_summary(secondary_hops=1), "secondary_hops is 1"),
        (with_summary(status="optimal"), "does not prove"),
    ],
)
def test_the_audit_rejects_a_damaged_plan(printed_plan, damage, complaint):
    assert complaint in "\n".join(audit_plan(damage(printed_plan)).problems)
