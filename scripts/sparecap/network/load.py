"""Turn what the user names into a network."""

from itertools import combinations, pairwise
from typing import Any

import numpy as np
import pandas as pd
import yaml

from sparecap.files import WORKFLOW_ROOT
from sparecap.network.model import COLUMNS, TOP_PREFIX, Network, distinct
from sparecap.network.options import ReadOptions
from sparecap.network.sources import check_source


def load_network(source: Any, **options: Any) -> Network:
    """Load a bundled network or ``topohub:GROUP/NAME``."""
    ReadOptions.checked(options)
    check_source(source)
    if source.startswith("topohub:"):
        import topohub

        data = topohub.get(source.removeprefix("topohub:"))
        names = {node["id"]: str(node.get("name", node["id"])) for node in data["nodes"]}
        links = [(names[edge["source"]], names[edge["target"]]) for edge in data["edges"]]
        volumes: dict[tuple[str, ...], float] = {}
        for a, row in (data["graph"].get("demands") or {}).items():
            for b, volume in row.items():
                pair = tuple(names[end] for end in sorted((int(a), int(b))))
                volumes[pair] = max(volume, volumes.get(pair, 0))
        return _build(source, list(names.values()), links, volumes, provenance="public")
    folder = WORKFLOW_ROOT / "networks" / source
    links = pd.read_csv(folder / "links.csv", dtype=str)[["source", "target"]].to_numpy().tolist()
    more = {"provenance": yaml.safe_load((folder / "network.yaml").read_text())["provenance"]}
    if (folder / "top.csv").exists():
        top = pd.read_csv(folder / "top.csv", dtype=str)
        more["top_links"] = top.assign(link=TOP_PREFIX + top["source"] + "-" + top["target"])[
            ["link", "source", "target"]
        ]
        fibre = {frozenset(ends): "-".join(ends) for ends in links}
        rows = [
            (name, f"{TOP_PREFIX}{a}-{b}", role, [fibre[frozenset(hop)] for hop in pairwise(path.split("-"))])
            for name, a, b, role, path in pd.read_csv(folder / "mappings.csv", dtype=str).to_numpy()
        ]
        more["mappings"] = pd.DataFrame(rows, columns=list(COLUMNS["mappings"]))
    return _build(source, sorted({end for ends in links for end in ends}, key=int), links, {}, **more)


def _build(name: str, nodes: list[str], links: list[Any], volumes: dict[Any, float], **more: Any) -> Network:
    volumes = volumes or dict.fromkeys(combinations(nodes, 2), 1.0)
    table = pd.DataFrame(links, columns=["source", "target"]).assign(length=np.nan)
    table.insert(0, "link", distinct([f"{a}-{b}" for a, b in links]))
    flows = [(f"{a}-{b}", a, b, float(volume)) for (a, b), volume in volumes.items() if volume > 0]
    demands = pd.DataFrame(flows, columns=list(COLUMNS["demands"]))
    return Network(name, pd.DataFrame({"node": nodes, "x": np.nan, "y": np.nan}), table, demands, **more)
