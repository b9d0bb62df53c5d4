"""A pool of cycles and of the working units that they protect."""

from typing import NamedTuple

import numpy as np

from sparecap.solve.compiling import inner, kernel
from sparecap.solve.cycles.model import Arcs

NONE = -1
OPEN, UNABLE = -1, -2


class Pool(NamedTuple):
    """The cycles of a network, each one channel wide, and the working units that they protect.

    Attributes:
        arcs, length: a cycle's arcs are ``arcs[cycle, :length[cycle]]``. Length 0 marks a vacant row.
        position: ``[cycle, node]``: where in its list the cycle leaves the node, or ``NONE``.
        holder: ``[cycle, arc]``: the unit that it protects there, or ``OPEN``, or ``UNABLE``.
        users: the number of units on each cycle. A cycle takes channels only while it has some.
        offered: whether a cycle may take more units.
        unit_arc, unit_cycles: each unit's arc (``NONE`` for a vacant row), and its two cycles (the second may be
            ``NONE``).
        room: the channels left on each arc.
        overdraft: the price of a channel beyond the room; infinite where that is forbidden.
        moved, trail: scratch space of :func:`can_switch`.
    """

    arcs: np.ndarray
    length: np.ndarray
    position: np.ndarray
    holder: np.ndarray
    users: np.ndarray
    offered: np.ndarray
    unit_arc: np.ndarray
    unit_cycles: np.ndarray
    room: np.ndarray
    overdraft: float
    moved: np.ndarray
    trail: np.ndarray


@kernel
def open_cycle(graph: Arcs, pool: Pool, arcs: np.ndarray) -> int:
    """Put the cycle ``arcs`` in the first vacant row, and return its number."""
    cycle = 0
    while pool.length[cycle]:
        cycle += 1
    pool.length[cycle], pool.offered[cycle] = len(arcs), True
    pool.position[cycle, :] = NONE
    for index, arc in enumerate(arcs):
        pool.arcs[cycle, index], pool.position[cycle, graph.tail[arc]] = arc, index
    for arc in range(len(graph.tail)):
        visited = pool.position[cycle, graph.tail[arc]] >= 0 and pool.position[cycle, graph.tail[arc ^ 1]] >= 0
        pool.holder[cycle, arc] = OPEN if visited else UNABLE
    for arc in arcs:
        pool.holder[cycle, arc] = UNABLE
    return cycle


@inner
def _count_user(pool: Pool, cycle: int, change: int) -> None:
    before = pool.users[cycle]
    pool.users[cycle] += change
    if before == 0 or pool.users[cycle] == 0:
        for index in range(pool.length[cycle]):
            pool.room[pool.arcs[cycle, index]] -= change


@kernel
def attach(pool: Pool, unit: int, side: int, cycle: int) -> None:
    if cycle != NONE:
        pool.unit_cycles[unit, side], pool.holder[cycle, pool.unit_arc[unit]] = cycle, unit
        _count_user(pool, cycle, 1)


@inner
def detach(pool: Pool, unit: int) -> None:
    for side in range(2):
        cycle = pool.unit_cycles[unit, side]
        if cycle != NONE:
            pool.unit_cycles[unit, side], pool.holder[cycle, pool.unit_arc[unit]] = NONE, OPEN
            _count_user(pool, cycle, -1)


@inner
def close_if_idle(pool: Pool, cycle: int) -> None:
    if cycle != NONE and pool.users[cycle] == 0:
        pool.length[cycle], pool.offered[cycle] = 0, False


@inner
def unprotect(pool: Pool, units: np.ndarray) -> None:
    for unit in units:
        first, second = pool.unit_cycles[unit, 0], pool.unit_cycles[unit, 1]
        detach(pool, unit)
        close_if_idle(pool, first)
        close_if_idle(pool, second)
