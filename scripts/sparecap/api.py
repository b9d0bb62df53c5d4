"""The Python API's two verbs that chain several steps: inspect a network, and plan it."""

import os
from typing import Any

from sparecap.network.load import load_network
from sparecap.network.model import Network
from sparecap.plans import Plan
from sparecap.settings import Settings


def inspect_network(network: Any) -> dict[str, Any]:
    """Count the nodes, links, demands and small cuts of ``network``: a Network, or what ``load_network`` takes."""
    from sparecap.graph.facts import network_facts

    return network_facts(_loaded(network))


def make_plan(network: Any, *, threads: int | None = None, **settings: Any) -> Plan:
    """Plan and audit the spare capacity of ``network``: a Network, or what ``load_network`` takes.

    ``settings`` are the words of the CLI and the config, such as ``scheme="restoration", stub_release=True``.
    ``threads`` (default: all cores) changes the speed, never the plan.
    """
    from sparecap.audit.verdict import audit_plan
    from sparecap.schemes.planning import solve_plan
    from sparecap.schemes.size import check_memory
    from sparecap.schemes.working import working_routes

    chosen, network, mapping = Settings.checked(settings), _loaded(network), None
    threads = threads or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
    check_memory(network, chosen)
    if chosen.layer != "single":
        from sparecap.schemes.mapping import map_layers

        mapping = map_layers(network, chosen)
    plan = solve_plan(network, chosen, mapping, working_routes(network, chosen, mapping), threads)
    audit = audit_plan(plan)
    if not audit.passed:
        raise RuntimeError("The plan failed its audit, which is a bug in Sparecap:\n" + "\n".join(audit.problems))
    return plan


def _loaded(network: Any) -> Network:
    return network if isinstance(network, Network) else load_network(network)
