"""The two moves of every heuristic, and a sweep of them over all flows.

``reroute`` gives one backup a new route for the same scenarios: a step of successive survivable routing.
``rebuild`` chooses all of a flow's backups anew, perhaps for another working route, and undoes that if it is worse.
"""

import math

import numpy as np

from sparecap.solve.compiling import inlined, inner, kernel
from sparecap.solve.paths.kernels.costs import total_cost
from sparecap.solve.paths.kernels.cover import cover
from sparecap.solve.paths.kernels.home import charged, leaving_charge
from sparecap.solve.paths.kernels.limits import cheapest_allowed, goes_over, length_of
from sparecap.solve.paths.kernels.loads import pressure, shift
from sparecap.solve.paths.kernels.paths import bar
from sparecap.solve.paths.kernels.placing import (
    list_duty,
    list_resources,
    mark_own,
    move_working,
    place_backups,
    restore_flow,
    save_flow,
    set_backup,
    slot_count,
)
from sparecap.solve.paths.kernels.pricing import below, price_links, set_tolls, uniform
from sparecap.solve.paths.kernels.state import EXACT, LOST, PLAIN, SMOOTH, Choice, Loads, Mode, Problem, Scratch

_IDLE_PRESSURE = 1e-3
_REAL_GAIN = 1e-11
_MOST_LONGER = 24


@inner
def find_route(
    problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int, rank: int
) -> int:
    """Put the cheapest allowed route for a backup that is off the loads in ``scratch.route``. Return its hops."""
    flows, duty = problem.flows, scratch.duty[: list_duty(problem, choice, flow, rank, scratch.duty)]
    mark_own(problem, choice, scratch, flow, rank)
    price_links(problem, loads, scratch, mode, duty, flow, rank)
    set_tolls(scratch, mode, flows.volume[flow])
    for scenario in duty:
        bar(problem.failed, scenario, scratch.toll)
    return cheapest_allowed(problem, scratch, flow)


@inner
def reroute(
    problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int, rank: int, charge: float
) -> bool:
    """Steps 2 to 5 of SSR for one backup. Return whether it took a new route, which must save more than ``charge``."""
    flows, slot = problem.flows, problem.flows.first_slot[flow] + rank
    volume = flows.volume[flow]
    duty = scratch.duty[: list_duty(problem, choice, flow, rank, scratch.duty)]
    mark_own(problem, choice, scratch, flow, rank)
    resources = scratch.resources[: list_resources(problem, choice.links[slot, : choice.hops[slot]], scratch)]
    may_idle = choice.hops[slot] > 0 and (problem.rules.per_scenario if mode.pricing == SMOOTH else not mode.at_once)
    if len(duty) == 0 or (may_idle and pressure(loads, mode, duty, resources) < _IDLE_PRESSURE):
        return False

    shift(loads, mode, duty, resources, -volume)
    route = scratch.route[: find_route(problem, choice, loads, scratch, mode, flow, rank)]
    changed = True
    if (mode.pricing == EXACT or charge) and choice.hops[slot]:
        changed = _is_cheaper(scratch, route, choice.links[slot, : choice.hops[slot]], charge)
    if changed:
        set_backup(choice, slot, route)
    used = list_resources(problem, choice.links[slot, : choice.hops[slot]], scratch)
    shift(loads, mode, duty, scratch.resources[:used], volume)
    return changed


@inlined
def _is_cheaper(scratch: Scratch, route: np.ndarray, old_route: np.ndarray, charge: float) -> bool:
    """Whether ``route``, with the ``charge``, costs strictly less than ``old_route``."""
    new, old = length_of(scratch.price, route), length_of(scratch.price, old_route)
    return new + charge < old - 1e-6 * old - _REAL_GAIN * length_of(scratch.toll, route)


@inlined
def movable_ranks(problem: Problem, choice: Choice, flow: int) -> tuple[int, int]:
    """The range of backups of ``flow`` whose route can change without changing which scenarios others serve."""
    rules, slots = problem.rules, slot_count(problem, flow)
    first = 0 if rules.per_scenario or slots == 1 else rules.free_from if rules.free_from else slots
    return max(first, rules.dedicated), slots if choice.lost[flow] == 0 else 0


@inner
def _reroute_all(problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int) -> int:
    first, stop = movable_ranks(problem, choice, flow)
    charge = leaving_charge(problem, choice, flow)
    changes = 0
    for rank in range(max(first, mode.keep), min(stop, mode.ranks)):
        changes += reroute(problem, choice, loads, scratch, mode, flow, rank, 0.0 if changes else charge)
    return changes


@inner
def rebuild(
    problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int, option: int, loaded: int
) -> bool:
    """Move ``flow`` to the working route ``option``, with new backups. Return whether that was kept.

    Surviving more scenarios comes first, then staying within the limits, then the total. The flow's first ``loaded``
    backups are on the loads; while those are not all, any rise of the total is accepted.
    """
    fresh = loaded < mode.ranks
    old = choice.option[flow]
    before = np.inf if fresh else _objective(problem, choice, loads, mode, flow)
    faults = _faults(problem, choice, flow)
    save_flow(problem, choice, scratch.saved, flow)
    place_backups(problem, choice, loads, scratch, mode, flow, loaded, -1.0)
    must_save = mode.pricing == EXACT and option == old and not (fresh or faults or mode.heat or problem.home.active)
    if must_save and _objective(problem, choice, loads, mode, flow) >= before:  # Even no backups would save nothing.
        place_backups(problem, choice, loads, scratch, mode, flow, loaded, 1.0)
        return False
    move_working(problem, choice, loads, scratch, mode, flow, option)
    _choose_backups(problem, choice, loads, scratch, mode, flow, option == old)
    if _faults(problem, choice, flow) <= faults:
        place_backups(problem, choice, loads, scratch, mode, flow, mode.ranks, 1.0)
        _settle(problem, choice, loads, scratch, mode, flow)
        mended = faults - _faults(problem, choice, flow)
        if mended > 0 or (
            mended == 0
            and (fresh or _is_acceptable(scratch, mode, before, _objective(problem, choice, loads, mode, flow)))
        ):
            return True
        place_backups(problem, choice, loads, scratch, mode, flow, mode.ranks, -1.0)
    move_working(problem, choice, loads, scratch, mode, flow, old)
    restore_flow(problem, choice, scratch.saved, flow)
    place_backups(problem, choice, loads, scratch, mode, flow, mode.ranks, 1.0)
    return False


@inlined
def _choose_backups(
    problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int, same_working: bool
) -> None:
    """Choose the preplanned backups of ``flow``. Those of restoration are left empty, for :func:`_settle` to route."""
    if problem.rules.per_scenario:
        _clear_backups(problem, choice, flow)
        return
    keep = mode.keep
    if problem.rules.free_from == 0 and mode.noise and same_working:
        keep = _keep_some(problem, choice, scratch, flow)
    cover(problem, choice, loads, scratch, mode, flow, keep)


@inlined
def _settle(problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, flow: int) -> None:
    """Route each new backup for just the scenarios that it serves, where that can change much."""
    several = slot_count(problem, flow) > 2
    if problem.rules.per_scenario or (several and mode.pricing == SMOOTH):
        _reroute_all(problem, choice, loads, scratch, mode, flow)


@inlined
def _objective(problem: Problem, choice: Choice, loads: Loads, mode: Mode, flow: int) -> float:
    """All of the objective that a move of ``flow`` can change."""
    total = total_cost(loads, mode, problem.cost, problem.tariff, problem.rules.pays_working)
    return total + charged(problem, choice, flow)


@inlined
def _is_acceptable(scratch: Scratch, mode: Mode, before: float, after: float) -> bool:
    """Whether the total has fallen or, in a warm search, has risen by at most a random amount."""
    allowed = -mode.heat * math.log(1 - uniform(scratch.random)) if mode.heat else -_REAL_GAIN * abs(before)
    return after - before < allowed


@inlined
def _faults(problem: Problem, choice: Choice, flow: int) -> int:
    """Two for each scenario that ``flow`` loses, and one if it is over a limit."""
    return 2 * choice.lost[flow] + goes_over(problem, choice, flow)


@inner
def _clear_backups(problem: Problem, choice: Choice, flow: int) -> None:
    """Give ``flow`` an empty backup for each scenario that hits it."""
    flows, hits, option = problem.flows, problem.options.hits, choice.option[flow]
    for rank in range(flows.first_slot[flow + 1] - flows.first_slot[flow]):
        choice.hops[flows.first_slot[flow] + rank] = 0
        choice.serve[flows.first_duty[flow] + rank] = (
            rank if rank < hits.start[option + 1] - hits.start[option] else LOST
        )
    choice.lost[flow] = 0


@inner
def _keep_some(problem: Problem, choice: Choice, scratch: Scratch, flow: int) -> int:
    """Where ranks have no meaning: move a random backup to the last rank, and return how many before it to keep."""
    first, last = problem.flows.first_slot[flow], problem.flows.first_slot[flow + 1] - 1
    slot = first + below(scratch.random, last - first + 2)
    if slot > last:
        return 0
    set_backup(choice, slot, choice.links[last, : choice.hops[last]])
    return last - first


@kernel
def sweep(
    problem: Problem, choice: Choice, loads: Loads, scratch: Scratch, mode: Mode, order: np.ndarray, loaded: int
) -> int:
    """Try to improve each flow in ``order``, and return the number of changes.

    If only the first ``loaded`` ranks are on the loads so far, route and place the others instead.
    """
    fresh = loaded < mode.ranks
    changes = 0
    for flow in order:
        current = choice.option[flow]
        rerouting_suffices = not fresh and _rerouting_suffices(problem, choice, mode, flow)
        first, stop = (current, current + 1) if fresh else _options_to_try(problem, scratch, mode, flow, current)
        for option in range(first, stop):
            if problem.options.usable[option] and not (option == current and rerouting_suffices):
                changes += rebuild(problem, choice, loads, scratch, mode, flow, option, loaded)
        if not fresh and mode.pricing != PLAIN:
            changes += _reroute_all(problem, choice, loads, scratch, mode, flow)
    return changes


@inlined
def _rerouting_suffices(problem: Problem, choice: Choice, mode: Mode, flow: int) -> bool:
    """Whether a rebuild on the present working route could reach nothing that rerouting each backup cannot."""
    lone = slot_count(problem, flow) == 1 and choice.lost[flow] == 0 and not problem.rules.dedicated
    return lone or problem.rules.per_scenario or mode.keep > 0


@inlined
def _options_to_try(problem: Problem, scratch: Scratch, mode: Mode, flow: int, current: int) -> tuple[int, int]:
    """A range of working routes: the ``current`` one while ranks are kept, a random one in the search, else all.

    Of routes that differ in cost, the short ones, which come first, are far more often worth a try.
    """
    first, stop = problem.flows.first_option[flow], problem.flows.first_option[flow + 1]
    if mode.keep:
        return current, current + 1
    if mode.pricing == SMOOTH and problem.rules.longer:
        drawn = first + int((stop - first + 1) ** uniform(scratch.random)) - 1
        return drawn, drawn + 1
    if mode.pricing == SMOOTH:
        drawn = first + below(scratch.random, stop - first)
        return drawn, drawn + 1
    return first, min(stop, first + _MOST_LONGER) if problem.rules.longer else stop
