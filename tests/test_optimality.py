"""On small random instances: bound <= brute-force optimum <= plan, and the exact solver finds the optimum."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import sparecap
from helpers import network_of
from reference import BruteForce
from sparecap.schemes.formulation import formulate
from sparecap.schemes.working import loaded_lightpaths, working_routes

DUAL, JOINT, STUBS = {"failures": "dual"}, {"working": "joint"}, {"stub_release": True}
RESTORE, DEDICATED, HYBRID = ({"scheme": scheme} for scheme in ("restoration", "dedicated", "hybrid"))
LAYERED = {"mapping": "shortest"}
SCHEMES = [
    {},
    JOINT,
    STUBS | JOINT,
    {"failures": "node"} | JOINT,
    {"failures": "srlg"},
    {"failures": "srlg", "max_backups": 1},
    {"module": 4},
    {"module": 2.5} | JOINT,
    DEDICATED | JOINT,
    DEDICATED | {"failures": "srlg"},
    DEDICATED | {"module": 4},
    RESTORE,
    RESTORE | STUBS | JOINT,
    RESTORE | STUBS | {"failures": "node"},
    RESTORE | STUBS | {"failures": "srlg", "module": 3},
    DUAL,
    DUAL | JOINT,
    DUAL | HYBRID,
    DUAL | DEDICATED,
    DUAL | RESTORE | STUBS,
    DUAL | STUBS | {"max_backups": 2},
    DUAL | {"max_backups": 1},
    DUAL | DEDICATED | {"max_backups": 2},
    DUAL | HYBRID | {"max_backups": 2},
    LAYERED | {"layer": "bottom"},
    LAYERED | {"layer": "top"} | JOINT,
    LAYERED | {"layer": "top", "failures": "node"} | RESTORE | STUBS,
    LAYERED | {"layer": "top-shared"},
    LAYERED | {"layer": "top-shared"} | RESTORE | STUBS,
    LAYERED | {"layer": "common-pool"},
]


@st.composite
def instances(draw):
    """A ring with chords, perhaps parallel ones, and perhaps a spur; three flows, a risk group and four routers."""
    nodes = draw(st.integers(4, 5))
    pairs = list(combinations(range(nodes), 2))
    links = [*pairwise([*range(nodes), 0]), *draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=7 - nodes))]
    if draw(st.booleans()):
        links, pairs = [*links, (0, nodes)], [*pairs, (2, nodes)]
    volumes = st.sampled_from(draw(st.sampled_from([[1], [1, 2, 5], [0.3, 1.7, 2.25]])))
    ends = [(0, 2), *draw(st.lists(st.sampled_from(pairs[:1] + pairs[2:]), min_size=2, max_size=2, unique=True))]
    network = network_of(links, [(a, b, draw(volumes)) for a, b in ends])
    prices = draw(st.lists(st.sampled_from([1, 1, 2, 3.5]), min_size=len(links), max_size=len(links)))
    group = draw(st.lists(st.sampled_from(network.links["link"].tolist()), min_size=2, max_size=3, unique=True))
    top = [(f"ip:{a}-{b}", str(a), str(b)) for a, b in [(0, 1), (1, 2), (2, 3), (0, 3), (1, 3)]]
    return replace(
        network,
        links=network.links.assign(price=prices),
        srlgs=pd.DataFrame({"srlg": "duct", "link": group}),
        top_links=pd.DataFrame(top, columns=["link", "source", "target"]),
    )


def slots_of(plan):
    network, chosen, mapping = plan.network, plan.settings, plan.tables.get("mapping")
    working = working_routes(network, chosen, mapping)
    if chosen.layer == "bottom":
        working, mapping = loaded_lightpaths(network, chosen, mapping, working), None
    stated = formulate(network, chosen, mapping, working)
    return dict(zip(stated.flows["flow"], np.diff(stated.problem.flows.first_slot), strict=True))


@pytest.mark.parametrize("scheme", SCHEMES, ids=lambda scheme: "-".join(map(str, scheme.values())) or "shared")
@settings(max_examples=6, suppress_health_check=list(HealthCheck))
@given(network=instances())
def test_the_optimum_lies_between_bound_and_plan(scheme, network):
    chosen = scheme | {"cost": "price", "effort": 0.01, "orders": 2, "threads": 1}
    plans = {"search": sparecap.make_plan(network, solver="search", **chosen)}
    brute = BruteForce(plans["search"], slots_of(plans["search"]))
    assume(brute.size() <= 600)
    lost, cost = brute.optimum()
    plans |= {solver: sparecap.make_plan(network, solver=solver, **chosen) for solver in ("ssr", "exact")}

    for summary in (plan.summary for plan in plans.values()):
        assert summary["lower_bound"] <= cost + 1e-7
        avoidable = summary["flow_scenarios_lost"] - summary["flow_scenarios_unavoidable"]
        assert (avoidable, summary["spare_cost"]) >= (lost, cost - 1e-7)
    assert plans["exact"].summary["status"] == "optimal"
    assert plans["exact"].summary["spare_cost"] == pytest.approx(cost)
