"""The survivable mapping and protection synergy"""

import math
from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from harness import Row, describe, timed, timed_plan
from sparecap.audit.findings import Audit
from sparecap.audit.layers.mapping import checked_mapping
from sparecap.audit.verdict import audit_plan
from sparecap.locations import WORKFLOW_ROOT
from sparecap.network.load import load_network
from sparecap.network.model import Network, empty
from sparecap.plans import Plan
from sparecap.schemes.layers.mapping import map_layers
from sparecap.schemes.layers.synergy import supplied_plan
from sparecap.settings import Settings

PRINTED = pd.read_csv(WORKFLOW_ROOT / "published/synergy-results.csv")
DAMAGED = ("liu-net8", "published-shortest")
SYNERGY = {"layer": "synergy", "failures": "dual"}


def case_synergy_optima() -> Iterator[Row]:
    total = 0.0
    for row in PRINTED.itertuples():
        plan, seconds = timed_plan(row.network, mapping=row.mapping, solver="exact", **SYNERGY)
        optimum, total = row.spare_both_ways // 2, total + seconds
        met = (plan.summary["spare"], plan.summary["status"]) == (optimum, "optimal")
        yield Row(f"synergy, {row.network}, {row.mapping}", f"{optimum}, proven", describe(plan, seconds), met)
    paper = PRINTED["secondary_seconds"].sum() / 60
    yield Row("synergy, all eight", f"60 s (paper: {paper:.0f} min)", f"{total:.1f} s", total <= 60)


def case_printed_solutions() -> Iterator[Row]:
    for row in PRINTED.itertuples():
        if (row.network, row.mapping) != DAMAGED:
            plan = supplied_plan(load_network(row.network), Settings.checked(SYNERGY | {"mapping": row.mapping}))
            passed, summary, printed = audit_plan(plan).passed, plan.summary, row.spare_both_ways // 2
            measured = (
                f"spare {summary['spare']}, audit {'passed' if passed else 'failed'}; contention partitions "
                f"{summary['contention_best']} to {summary['contention_worst']} scenarios"
            )
            met = passed and summary["spare"] == printed
            yield Row(f"printed solution, {row.network}, {row.mapping}", f"{printed}, audited", measured, met)


def case_mapping_hops() -> Iterator[Row]:
    for row in PRINTED[PRINTED["mapping"] == "published-survivable"].itertuples():
        hops, method, passed, seconds = _mapped(load_network(row.network), "link")
        printed = row.working_both_ways // 2
        met = (hops, method, passed) == (printed, "exact", True)
        yield Row(f"survivable mapping, {row.network}", f"{printed} hops", f"{hops}, {method}, {seconds:.2f} s", met)


def case_large_mapping() -> Iterator[Row]:
    for seed, failures in ((0, "link"), (1, "link"), (2, "link"), (0, "node")):
        network = random_layers(seed, nodes=100, fibres=160, routers=40, ip_links=80)
        hops, method, passed, seconds = _mapped(network, failures)
        shortest = map_layers(network, Settings(layer="top", mapping="shortest"))["fibres"].map(len).sum()
        case = f"survivable mapping, 40 routers and 80 IP links on 100 nodes, seed {seed}, {failures} failures"
        measured = f"{hops} hops (shortest: {shortest}), {method}, {seconds:.1f} s"
        yield Row(case, "60 s", measured, passed and seconds <= 60)


def random_layers(seed: int, nodes: int, fibres: int, routers: int, ip_links: int) -> Network:
    """A planar, biconnected fibre graph. The IP layer is a ring with chords that ignores the geography."""
    random = np.random.default_rng(seed)
    points, bottom, top = random.random((nodes, 2)), nx.Graph(), nx.cycle_graph(routers)
    for triangle in Delaunay(points).simplices:
        nx.add_cycle(bottom, triangle.tolist())
    for ends in sorted(bottom.edges, key=lambda ends: -math.dist(*points[list(ends)]) * random.random()):
        if len(bottom.edges) > fibres and nx.is_biconnected(nx.restricted_view(bottom, [], [ends])):
            bottom.remove_edge(*ends)
    while len(top.edges) < ip_links:
        top.add_edge(*random.choice(routers, 2, replace=False).tolist())
    places = pd.DataFrame(points, columns=["x", "y"]).assign(node=list(map(str, range(nodes))))
    links = _links(bottom, "").assign(length=np.nan)
    return Network(f"random-{seed}", places, links, empty("demands"), top_links=_links(top, "ip:"))


def _links(graph: nx.Graph, prefix: str) -> pd.DataFrame:
    rows = [(f"{prefix}{source}-{target}", str(source), str(target)) for source, target in graph.edges]
    return pd.DataFrame(rows, columns=["link", "source", "target"])


def _mapped(network: Network, failures: str) -> tuple[int, str, bool, float]:
    """The survivable mapping's hops and method, whether it passes the audit, and its seconds."""
    settings = {"layer": "top", "failures": failures}
    mapping, seconds = timed(map_layers, network, Settings.checked(settings))
    passed = checked_mapping(Plan(network, {"settings": settings}, {"mapping": mapping}), Audit()) is not None
    return int(mapping["fibres"].map(len).sum()), mapping["method"][0], passed, seconds
