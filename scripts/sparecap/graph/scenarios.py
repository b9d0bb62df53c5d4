"""Failure scenarios: the sets of links that fail together (F in the papers)."""

from itertools import combinations
from typing import NamedTuple

from sparecap.errors import InputError
from sparecap.network.model import Network


class Scenarios(NamedTuple):
    """For each scenario, its name and the numbers of the links that it takes out."""

    names: list[str]
    failed: list[tuple[int, ...]]


def failure_scenarios(network: Network, failures: str) -> Scenarios:
    """The scenarios of one kind of ``failures``.

    ``node`` has one per node, in order. The other kinds start with the single links, in order; ``srlg`` adds the risk
    groups that differ from those and from each other, and ``dual`` adds all pairs of links.
    """
    links = network.links["link"].tolist()
    if failures == "node":
        at_node: dict[str, list[int]] = {node: [] for node in network.nodes["node"]}
        for number, ends in enumerate(zip(network.links["source"], network.links["target"], strict=True)):
            for node in ends:
                at_node[node].append(number)
        return Scenarios([f"node {node}" for node in at_node], [tuple(members) for members in at_node.values()])

    scenarios = Scenarios([f"link {link}" for link in links], [(number,) for number in range(len(links))])
    if failures == "dual":
        scenarios.names.extend(f"links {first} + {second}" for first, second in combinations(links, 2))
        scenarios.failed.extend(combinations(range(len(links)), 2))
    elif failures == "srlg":
        if network.srlgs.empty:
            raise InputError(f"{network.name}: failures 'srlg' needs risk groups, and the network has none")
        number_of = {link: number for number, link in enumerate(links)}
        for group, members in network.srlgs.groupby("srlg", sort=False)["link"]:
            failed = tuple(sorted({number_of[link] for link in members}))
            if failed not in scenarios.failed:
                scenarios.names.append(f"srlg {group}")
                scenarios.failed.append(failed)
    return scenarios
