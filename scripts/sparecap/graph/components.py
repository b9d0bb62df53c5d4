"""Connected components: of one graph, or of a graph under many failures at once."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_CELLS_AT_ONCE = 2_000_000


def component_labels(nodes: int, ends: np.ndarray) -> np.ndarray:
    """For each of ``nodes`` nodes, the number of its component in the graph with the links ``ends``."""
    matrix = coo_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), shape=(nodes, nodes))
    return connected_components(matrix, directed=False)[1]


def parts(ends: np.ndarray, down: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """By scenario, a label for the component of each node in ``pairs``, once the links that are ``down`` are gone."""
    nodes = np.union1d(ends, pairs)
    ends, pairs = np.searchsorted(nodes, ends), np.searchsorted(nodes, pairs)
    labels = [np.empty((0, *pairs.shape), np.int32)]
    step = max(1, _CELLS_AT_ONCE // max(1, len(ends), len(nodes)))
    for first in range(0, len(down), step):
        chunk = down[first : first + step]
        scenario, link = np.nonzero(~chunk)
        copies = component_labels(len(chunk) * len(nodes), ends[link] + len(nodes) * scenario[:, None])
        labels.append(copies.reshape(len(chunk), len(nodes))[:, pairs])
    return np.concatenate(labels)


def separated(ends: np.ndarray, down: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """By scenario and pair of nodes: whether the links that are ``down`` leave no way between the two."""
    labels = parts(ends, down, pairs)
    return labels[..., 0] != labels[..., 1]
