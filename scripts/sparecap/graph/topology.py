"""A multigraph as arrays, with nodes and links numbered by their rows in the network's tables."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array


class Ragged(NamedTuple):
    """A list of lists of numbers: list ``i`` is ``items[start[i]:start[i + 1]]``."""

    start: np.ndarray
    items: np.ndarray


def starts(counts: Sequence[int] | np.ndarray) -> np.ndarray:
    """Where each of consecutive runs of these lengths starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def ragged(lists: Sequence[Sequence[int]]) -> Ragged:
    """Pack ``lists`` into two arrays."""
    start = starts([len(one) for one in lists])
    return Ragged(start, np.fromiter(chain.from_iterable(lists), np.int32, start[-1]))


def incidence(lists: Sequence[Sequence[int]] | Ragged, columns: int) -> csr_array:
    """A 0/1 matrix with a row for each of ``lists``."""
    start, items = lists if isinstance(lists, Ragged) else ragged(lists)
    return csr_array((np.ones(len(items), np.int32), items, start), shape=(len(start) - 1, columns))


def row(packed: Ragged, number: int) -> list[int]:
    """One of the lists."""
    return packed.items[packed.start[number] : packed.start[number + 1]].tolist()


def unpack(packed: Ragged) -> list[list[int]]:
    """The lists that :func:`ragged` packed."""
    items, start = packed.items.tolist(), packed.start.tolist()
    return [items[first:stop] for first, stop in pairwise(start)]


def owners(packed: Ragged) -> np.ndarray:
    """For each item, the number of the list that holds it."""
    return np.repeat(np.arange(len(packed.start) - 1, dtype=np.int32), np.diff(packed.start))


def grouped(keys: np.ndarray, items: np.ndarray, lists: int) -> Ragged:
    """Sort each of ``items`` into the list that its key numbers, keeping their order."""
    start = starts(np.bincount(keys, minlength=lists))
    return Ragged(start, items[np.argsort(keys, kind="stable")].astype(np.int32))


def transposed(packed: Ragged, columns: int) -> Ragged:
    """For each number below ``columns``, the lists that hold it."""
    return grouped(packed.items, owners(packed), columns)


class Topology(NamedTuple):
    """``ends[link]`` are a link's two nodes. Slots ``start[node]:start[node + 1]`` list a node's links, in order."""

    ends: np.ndarray
    start: np.ndarray
    link: np.ndarray
    neighbour: np.ndarray


def topology(nodes: int, ends: np.ndarray) -> Topology:
    """The multigraph on ``nodes`` nodes with a link for each row of ``ends``."""
    ends = np.array(ends, np.int32, order="C").reshape(-1, 2)
    start, half = grouped(ends.ravel(), np.arange(ends.size), nodes)
    return Topology(ends, start, half // 2, ends.ravel()[half ^ 1])


def numbered_ends(nodes: Iterable[str], table: pd.DataFrame) -> np.ndarray:
    """The ``source`` and ``target`` of each row of ``table``, as positions in ``nodes``."""
    index = pd.Index(list(nodes), dtype=object)
    return np.column_stack([index.get_indexer(table[end]) for end in ("source", "target")]).astype(np.int32)


def topology_of(nodes: Iterable[str], links: pd.DataFrame) -> Topology:
    """The multigraph of a table of ``links`` (fibres, or IP links) on the named ``nodes``."""
    names = list(nodes)
    return topology(len(names), numbered_ends(names, links))
