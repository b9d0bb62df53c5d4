"""A section for each network: its map, its schemes compared, what is lost, and the failure explorer."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from sparecap.graph.facts import cut_table
from sparecap.plans import read_plan
from sparecap.report.comparison import compared
from sparecap.report.content import Block, Explorer, Figure, Section, Table
from sparecap.report.details import class_tables, equipment_tables
from sparecap.report.drawing import as_svg, figure_style
from sparecap.report.explorer import explorable, packed
from sparecap.report.kinds import best_of_each_kind, full_names
from sparecap.report.maps import network_map, places_of
from sparecap.report.unprotected import unprotected

_OVERVIEW = ["network", "provenance", "nodes", "links", "demands", "components", "bridges", "cut_pairs", "top_links"]
_MOST_NODES_NAMED = 20


def network_drawers(plans: pd.DataFrame, networks: pd.DataFrame) -> list[Callable[[], Section]]:
    """What makes the section of each network that has some of the described ``plans``, in this process or another."""
    best = {folder: best_of_each_kind(rows) for folder, rows in plans.groupby("network_folder")}
    explored = explorable(list(best.values()))
    return [
        partial(_drawn_section, network, best[network["network_folder"]], explored)
        for network in networks.to_dict("records")
        if network["network_folder"] in best
    ]


def overview_table(networks: pd.DataFrame) -> Table:
    """The sizes and the small cuts of the collected ``networks``."""
    overview = networks[_OVERVIEW].rename(columns={"cut_pairs": "cut-pairs", "top_links": "IP links"})
    caption = "A bridge is a link whose loss splits a network; a cut-pair is two other links that do so jointly."
    return Table("network-sizes", caption, overview)


def network_notes(network: Mapping[Any, Any]) -> list[str]:
    """The routine remarks on a collected ``network``."""
    unit = [f"Volumes and capacities are in {network['volume_unit']}."] if network["volume_unit"] else []
    return [*unit, *network["notes"], *_cut_nodes(list(network["cut_nodes"]))]


def _drawn_section(network: Mapping[Any, Any], best: pd.DataFrame, explored: set[str]) -> Section:
    with figure_style():
        section = _network_section(network, best, explored)
    blocks = [replace(one, figure=as_svg(one.figure)) if isinstance(one, Figure) else one for one in section.blocks]
    return replace(section, blocks=blocks)


def _network_section(network: Mapping[Any, Any], best: pd.DataFrame, explored: set[str]) -> Section:
    stem, names = Path(network["network_folder"]).name, dict(zip(best["folder"], full_names(best), strict=True))
    embedded = [folder for folder in names if folder in explored]
    plans = {folder: read_plan(folder) for folder in embedded or list(names)[:1]}
    drawn = next(iter(plans))
    cuts, places = cut_table(plans[drawn].network), places_of(plans[drawn].network)
    layered = next((plan for plan in plans.values() if plan.settings.layer != "single"), None)
    caption = f"Map of {network['network']}. The spare capacity is that of the plan: {names[drawn]}."
    if plans[drawn].summary.get("directions") == 2:
        caption += " It counts both directions of each link."
    blocks: list[Block] = [
        Figure(f"map-{stem}", caption, network_map(plans[drawn], cuts, places, layered)),
        *compared(best, stem),
        *class_tables(best, stem),
        *equipment_tables(best, stem),
        *unprotected(best, cuts, stem),
        Explorer(
            {names[folder]: packed(plans[folder], places) for folder in embedded},
            [name for folder, name in names.items() if folder not in embedded],
        )
        if embedded
        else "The plans of this network have too many routes and switching rules for the failure explorer.",
        *network_notes(network),
        *_notes(best, stem),
    ]
    return Section(f"{network['network']} ({network['provenance']})", blocks, folded=True)


def _cut_nodes(nodes: list[str]) -> list[str]:
    more = [f"and {len(nodes) - _MOST_NODES_NAMED} more"] if len(nodes) > _MOST_NODES_NAMED else []
    return [f"Nodes whose loss splits the network: {', '.join(nodes[:_MOST_NODES_NAMED] + more)}."] if nodes else []


def _notes(best: pd.DataFrame, stem: str) -> list[Table]:
    """Each note once, with the first plan that has it."""
    notes = pd.DataFrame({"note": best["notes"].map(list), "plan": full_names(best)}).explode("note").dropna()
    plans = notes.groupby("note", sort=False)["plan"].agg(["first", "size"])
    named = [name if count == 1 else f"{name} (and {count - 1} more)" for name, count in plans.to_numpy()]
    frame = pd.DataFrame({"plan": named, "note": plans.index})
    return [Table(f"notes-{stem}", "The notes in each plan's own summary.json.", frame, 8)] if len(frame) else []
