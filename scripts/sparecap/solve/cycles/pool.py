"""Make, enlarge and read the kernels' pool of cycles."""

import numpy as np

from sparecap.solve.cycles.kernels.pool import NONE, Pool
from sparecap.solve.cycles.model import Arcs, Design


def empty_pool(graph: Arcs, room: np.ndarray, cycles: int, units: int, overdraft: float = np.inf) -> Pool:
    """A pool with vacant rows for that many ``cycles`` and ``units``."""
    nodes = len(graph.start) - 1
    return Pool(
        arcs=np.zeros((cycles, nodes), np.int32),
        length=np.zeros(cycles, np.int64),
        position=np.zeros((cycles, nodes), np.int32),
        holder=np.zeros((cycles, len(graph.tail)), np.int32),
        users=np.zeros(cycles, np.int64),
        offered=np.zeros(cycles, bool),
        unit_arc=np.full(units, NONE, np.int64),
        unit_cycles=np.full((units, 2), NONE, np.int64),
        room=room.astype(np.int64),
        overdraft=float(overdraft),
        moved=np.full(units, NONE, np.int64),
        trail=np.zeros((units + 1, 2), np.int64),
    )


def enlarged(graph: Arcs, pool: Pool, cycles: int, units: int) -> Pool:
    """A copy of ``pool`` with rows for at least that many ``cycles`` and ``units``."""
    larger = empty_pool(graph, pool.room, max(cycles, len(pool.length)), max(units, len(pool.moved)), pool.overdraft)
    for old, new in zip(pool, larger, strict=True):
        if isinstance(old, np.ndarray) and isinstance(new, np.ndarray):
            new[: len(old)] = old
    return larger


def design_of(pool: Pool) -> Design:
    """The cycles and the protected units that ``pool`` holds now."""
    rows = np.flatnonzero(pool.length).tolist()
    number = {row: index for index, row in enumerate(rows)}
    protection = [
        (arc, 1, [number[cycle] for cycle in cycles if cycle != NONE])
        for arc, cycles in zip(pool.unit_arc.tolist(), pool.unit_cycles.tolist(), strict=True)
        if cycles[0] != NONE
    ]
    return Design([pool.arcs[row, : pool.length[row]].tolist() for row in rows], [1] * len(rows), protection)
