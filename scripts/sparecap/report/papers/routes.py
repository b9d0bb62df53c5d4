"""Routes as the papers print them."""

from sparecap.network.model import Network


def node_path(network: Network, source: str, links: list[str]) -> str:
    """The nodes that ``links`` visit from ``source``, as in ``1-3-2``."""
    ends = {link: (one, other) for link, one, other in network.links[["link", "source", "target"]].to_numpy()}
    nodes = [source]
    for one, other in map(ends.__getitem__, links):
        nodes.append(other if one == nodes[-1] else one)
    return "-".join(nodes)
