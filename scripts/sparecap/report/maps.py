"""A network drawn twice: with its small cuts, and with a plan's spare capacity."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sparecap.network.model import Network
from sparecap.plans import Plan
from sparecap.report.drawing import COLOURS

_MOST_LABEL_LETTERS = 250
_MOST_LINK_LABELS = 35
_MOST_NODES_FOR_STRESS = 300
_CUT_STYLES = {"cut-pair": ("in a cut-pair", COLOURS[1], "dashed"), "bridge": ("bridge", COLOURS[4], "dotted")}


def network_map(plan: Plan, cuts: pd.DataFrame) -> Figure:
    """Draw the network of ``plan`` with ``cuts`` on the left, and its spare capacity as line widths on the right."""
    places = _places(plan.network)
    lines = _lines(plan.links, places)
    figure = Figure(figsize=(10, 4.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    _draw_cuts(left, lines, cuts)
    _draw_spare(right, lines, dict(zip(plan.links["link"], plan.links["spare"], strict=True)))
    for axes in (left, right):
        _draw_nodes(axes, places)
    return figure


def _draw_cuts(axes: Axes, lines: dict[str, np.ndarray], cuts: pd.DataFrame) -> None:
    kinds = {link: kind for kind, links in zip(cuts["kind"], cuts["links"], strict=True) for link in links}
    axes.add_collection(LineCollection([lines[link] for link in lines if link not in kinds], color="0.7", linewidth=1))
    for kind, (label, colour, dashes) in _CUT_STYLES.items():
        if marked := [lines[link] for link in kinds if kinds[link] == kind]:
            axes.add_collection(LineCollection(marked, color=colour, linestyle=dashes, linewidth=2.5, label=label))
    if kinds:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False)
    axes.set_title("Bridges and cut-pairs" if kinds else "No bridge and no cut-pair")


def _draw_spare(axes: Axes, lines: dict[str, np.ndarray], spare: dict[str, float]) -> None:
    most = max(spare.values(), default=0)
    widths = [0.3 + 6 * spare[link] / (most or 1) for link in lines]
    axes.add_collection(LineCollection(list(lines.values()), color=COLOURS[9], linewidths=widths))
    if len(lines) <= _MOST_LINK_LABELS:
        for link, (_, (x, y), _) in lines.items():
            axes.text(x, y, f"{spare[link]:.5g}", ha="center", va="center", size=7, style="italic")
    axes.set_title(f"Spare capacity (the widest line is {most:.6g})")


def _draw_nodes(axes: Axes, places: dict[str, np.ndarray]) -> None:
    points = np.array(list(places.values()))
    axes.scatter(points[:, 0], points[:, 1], s=14, color="0.15", zorder=3)
    if sum(map(len, places)) <= _MOST_LABEL_LETTERS:
        for node, (x, y) in places.items():
            name = "".join(letter if letter.isprintable() else " " for letter in node[:24])
            axes.annotate(name, (x, y), xytext=(0, 4), textcoords="offset points", ha="center", size=7, weight="bold")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()


def _places(network: Network) -> dict[str, np.ndarray]:
    """The nodes' own positions if all have one, else a computed layout."""
    points = network.nodes[["x", "y"]].to_numpy(float)
    if np.isfinite(points).all():
        squeeze = np.cos(np.radians(points[:, 1].mean())) if network.geographic else 1
        return dict(zip(network.nodes["node"], points * [squeeze, 1], strict=True))
    graph = nx.Graph()
    graph.add_nodes_from(network.nodes["node"])
    graph.add_edges_from(zip(network.links["source"], network.links["target"], strict=True))
    if len(graph) <= _MOST_NODES_FOR_STRESS and nx.is_connected(graph):
        return nx.kamada_kawai_layout(graph)
    return nx.spring_layout(graph, seed=0)


def _lines(links: pd.DataFrame, places: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Each link's two ends and its middle, which is pushed aside for parallel links."""
    lines, seen = {}, Counter[tuple[str, ...]]()
    for link, *ends in zip(links["link"], links["source"], links["target"], strict=True):
        pair = tuple(sorted(ends))
        start, end = places[pair[0]], places[pair[1]]
        aside = 0.12 * ((seen[pair] + 1) // 2) * (-1) ** seen[pair]
        seen[pair] += 1
        lines[link] = np.array([start, (start + end) / 2 + aside * (end - start)[::-1] * [-1, 1], end])
    return lines
