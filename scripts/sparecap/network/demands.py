"""Turn listed demands into one flow per node pair, or generate them."""

import math
from collections import defaultdict

import numpy as np
import pandas as pd

from sparecap.errors import InputError
from sparecap.network.draft import Demand, Draft
from sparecap.network.limits import MOST_GENERATED_DEMANDS
from sparecap.network.links import fill_ids
from sparecap.network.model import COLUMNS, distinct
from sparecap.network.names import NodeIndex, check_id
from sparecap.network.options import ReadOptions

MESH_NOTE = "No demands are given: one unit for each node pair."
_GRAVITY_STEP = 0.001


def merge_demands(
    given: list[Demand], nodes: NodeIndex, draft: Draft, what: str = "demand", prefix: str = ""
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The flows, each from the earlier of its nodes, and the flow that each id in the files went into.

    Repeats in one direction add up. Of the two directions the larger counts, since capacity is two-way.
    """
    usable = _usable(given, nodes, draft, what)
    directed = defaultdict[tuple[str, str], list[float]](list)
    first_id: dict[tuple[str, str], str] = {}
    pair_of_id: dict[str, tuple[str, str]] = {}
    for _, source, target, volume, name in usable:
        pair = (source, target) if nodes.position[source] < nodes.position[target] else (target, source)
        directed[source, target].append(volume)
        first_id.setdefault(pair, name)
        pair_of_id.setdefault(name, pair)
    draft.note_all(f"Added up repeated {what}s", [f"{a} to {b}" for (a, b), row in directed.items() if len(row) > 1])
    draft.note_all(
        f"Made one flow, of the larger volume, of {what}s listed in both directions",
        [f"{a}-{b}" for a, b in first_id if (a, b) in directed and (b, a) in directed],
    )
    ids = fill_ids(list(first_id.values()), [f"{prefix}{a}-{b}" for a, b in first_id])
    renamed = [new for old, new in zip(first_id.values(), ids, strict=True) if old and old != new]
    draft.note_all(f"Numbered the {what} ids that several node pairs share", renamed)
    flow_of = dict(zip(first_id, ids, strict=True))
    rows = [
        (flow, a, b, max(math.fsum(directed.get((a, b), ())), math.fsum(directed.get((b, a), ()))))
        for (a, b), flow in flow_of.items()
    ]
    aliases = {name: flow_of[pair] for name, pair in pair_of_id.items() if name}
    return pd.DataFrame(rows, columns=list(COLUMNS["demands"])), aliases


def _usable(given: list[Demand], nodes: NodeIndex, draft: Draft, what: str) -> list[Demand]:
    usable, loops, zeros = [], [], []
    for place, source, target, volume, name in given:
        ends = nodes.ends(source, target, place)
        if name:
            check_id(name, "id", place, draft)
        if volume < 0:
            draft.refuse(place, f"the volume {volume:.15g} is negative")
        elif ends and ends[0] == ends[1]:
            loops.append(source)
        elif ends and volume == 0:
            zeros.append(f"{source} to {target}")
        elif ends:
            usable.append(Demand(place, *ends, volume, name))
    draft.note_all(f"Dropped {what}s from a node to itself", loops)
    draft.note_all(f"Dropped {what}s of zero", zeros)
    if given and len(loops) + len(zeros) == len(given):
        draft.refuse(given[0].place, f"this {what} and all the others are zero, or go from a node to itself")
    return usable


def generate_demands(nodes: pd.DataFrame, options: ReadOptions, draft: Draft) -> pd.DataFrame:
    """Flows between all node pairs, or ``demand_count`` random ones: a unit each, or by the gravity model."""
    pairs = math.comb(len(nodes), 2)
    count = options.demand_count or pairs
    if count > pairs:
        raise InputError(f"{draft.origin}: demand_count is {count:,}, but there are only {pairs:,} node pairs")
    if count > MOST_GENERATED_DEMANDS:
        raise InputError(
            f"{draft.origin}: {count:,} node pairs are past the limit of {MOST_GENERATED_DEMANDS:,} generated demands. "
            "Give a file of demands, or a demand_model and a demand_count."
        )
    for_pairs, for_weights = np.random.default_rng(options.demand_seed).spawn(2)
    ranks = np.arange(pairs) if count == pairs else np.sort(for_pairs.choice(pairs, count, replace=False))
    first, second = _pairs_ranked(ranks, len(nodes))
    which = "each node pair" if count == pairs else f"{count:,} random node pairs (seed {options.demand_seed})"
    if options.demand_model == "gravity":
        weights, basis = _weights(nodes, for_weights, options.demand_seed, draft)
        pull = weights[first] * weights[second]
        volume = np.maximum(np.round(pull / (pull.mean() or 1), 3), _GRAVITY_STEP)
        draft.notes.append(f"Generated gravity demands, of mean 1, for {which} from {basis}.")
    else:
        volume = np.ones(count)
        draft.notes.append(
            f"Generated one unit for {which}." if options.demand_model or options.demand_count else MESH_NOTE
        )
    source, target = (nodes["node"].take(ends).reset_index(drop=True) for ends in (first, second))
    flow = source + "-" + target
    if nodes["node"].str.contains("-").any() and not flow.is_unique:
        flow = pd.Series(distinct(flow.tolist()))
    return pd.DataFrame({"flow": flow, "source": source, "target": target, "volume": volume})


def _pairs_ranked(ranks: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The pairs at these positions of ``itertools.combinations(range(nodes), 2)``."""
    starts = np.concatenate([[0], np.cumsum(np.arange(nodes - 1, 0, -1))])
    first = np.searchsorted(starts, ranks, side="right") - 1
    return first, first + 1 + ranks - starts[first]


def _weights(nodes: pd.DataFrame, random: np.random.Generator, seed: int, draft: Draft) -> tuple[np.ndarray, str]:
    if "population" not in nodes:
        return random.exponential(size=len(nodes)), f"random node weights (seed {seed})"
    lacking = nodes["node"][~(nodes["population"] >= 0)].tolist()
    if lacking:
        draft.refuse(draft.origin, f"gravity demands need every population: missing or negative at {lacking[:9]}")
    return nodes["population"].to_numpy(float), "the populations"
