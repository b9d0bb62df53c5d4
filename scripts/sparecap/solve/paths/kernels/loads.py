"""The load matrix: change it, and price a change.

A resource needs the maximum of its loads. That is flat, so that most moves cost exactly nothing. The smoothed maximum
``log(sum(exp(beta * load))) / beta`` also feels the loads just below the peak.
"""

import math

import numpy as np

from sparecap.solve.compiling import inlined, inner, kernel
from sparecap.solve.paths.kernels.state import BLOCK, EXACT, SMOOTH, UNWATCHED, Loads, Mode

_LEAST_EXPONENT = -300.0
_LARGE_EXPONENT, _HUGE_EXPONENT = 30.0, 200.0
_LOST_DIGITS = 1e-7
_UNKNOWN_PEAK = -math.inf
_BITS_OF_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))


@inner
def shift(loads: Loads, mode: Mode, scenarios: np.ndarray, resources: np.ndarray, amount: float) -> None:
    """Add ``amount`` to the load of each of ``resources`` in each of ``scenarios``. ``PLAIN`` keeps no peaks."""
    if mode.pricing == SMOOTH:
        _shift_weights(loads, mode, scenarios, resources, amount)
        return
    peak, exact = loads.peak, mode.pricing == EXACT
    for scenario in scenarios:
        row = loads.row[scenario]
        if row == UNWATCHED:
            continue
        load, ceiling = loads.load[np.uint32(row)], loads.ceiling[np.uint32(row // BLOCK)]
        for signed in resources:
            resource = np.uint32(signed)
            before = load[resource]
            load[resource] = before + amount
            if exact and amount > 0:
                ceiling[resource] = max(ceiling[resource], before + amount)
                peak[resource] = max(peak[resource], before + amount)
            elif exact and before >= peak[resource]:
                peak[resource] = _UNKNOWN_PEAK
    for resource in resources:
        if peak[resource] == _UNKNOWN_PEAK:
            _find_peak(loads, resource)


@inner
def _find_peak(loads: Loads, resource: int) -> None:
    """Look only into the blocks whose ceiling is above the highest load so far, and lower those ceilings."""
    peak = 0.0
    while True:
        block, highest = -1, peak
        for other in range(len(loads.ceiling)):
            if loads.ceiling[other, resource] > highest:
                block, highest = other, loads.ceiling[other, resource]
        if block < 0:
            break
        found = 0.0
        for row in range(block * BLOCK, min((block + 1) * BLOCK, len(loads.load))):
            found = max(found, loads.load[row, resource])
        loads.ceiling[block, resource], peak = found, max(peak, found)
    loads.peak[resource] = peak


@inner
def _shift_weights(loads: Loads, mode: Mode, scenarios: np.ndarray, resources: np.ndarray, amount: float) -> None:
    large, total = abs(mode.beta * amount) > _LARGE_EXPONENT, loads.total
    factor = 1.0 if large else math.exp(mode.beta * amount)
    for scenario in scenarios:
        row = loads.row[scenario]
        if row == UNWATCHED:
            continue
        load, weight = loads.load[row], loads.weight[row]
        for signed in resources:
            resource = np.uint32(signed)
            load[resource] += amount
            old = weight[resource]
            weight[resource] = _weight(loads, mode, row, signed) if large else old * factor
            total[resource] += weight[resource] - old
    for resource in resources:
        loads.high[resource] = max(loads.high[resource], total[resource])
        if not _LOST_DIGITS * loads.high[resource] < total[resource] < 1e40:
            _rebase(loads, mode, resource)


@inlined
def _weight(loads: Loads, mode: Mode, row: int, resource: int) -> float:
    excess = loads.load[row, resource] - loads.peak[resource]
    return math.exp(max(mode.beta * excess + loads.bias[row, resource], _LEAST_EXPONENT))


@inner
def _rebase(loads: Loads, mode: Mode, resource: int) -> None:
    peak, total = 0.0, 0.0
    for row in range(len(loads.load)):
        peak = max(peak, loads.load[row, resource])
    loads.peak[resource] = peak
    for row in range(len(loads.load)):
        loads.weight[row, resource] = _weight(loads, mode, row, resource)
        total += loads.weight[row, resource]
    loads.total[resource] = loads.high[resource] = total


@kernel
def refresh(loads: Loads, mode: Mode) -> None:
    """Recompute the peaks and, when pricing is smooth, the weights."""
    rows, resources = loads.load.shape
    for resource in range(resources):
        loads.peak[resource] = loads.total[resource] = 0.0
    for block in range(len(loads.ceiling)):
        ceiling = loads.ceiling[block]
        for resource in range(resources):
            ceiling[resource] = 0.0
        for row in range(block * BLOCK, min((block + 1) * BLOCK, rows)):
            for resource in range(resources):
                ceiling[resource] = max(ceiling[resource], loads.load[row, resource])
        for resource in range(resources):
            loads.peak[resource] = max(loads.peak[resource], ceiling[resource])
    for row in range(rows if mode.pricing == SMOOTH else 0):
        for resource in range(resources):
            weight = _weight(loads, mode, row, resource)
            loads.weight[row, resource] = weight
            loads.total[resource] += weight
    for resource in range(resources):
        loads.high[resource] = loads.total[resource]


@kernel
def learn(loads: Loads, rate: float, least: float) -> None:
    """Lower the bias of each load by ``rate`` times its distance from the peak, which must be up to date.

    This is the exponential method of multipliers. Each resource's highest bias stays 0, and none falls below ``least``.
    """
    rows, resources = loads.load.shape
    highest = loads.high
    for resource in range(resources):
        highest[resource] = -np.inf
    for row in range(rows):
        for resource in range(resources):
            loads.bias[row, resource] += rate * (loads.load[row, resource] - loads.peak[resource])
            highest[resource] = max(highest[resource], loads.bias[row, resource])
    for row in range(rows):
        for resource in range(resources):
            loads.bias[row, resource] = max(least, loads.bias[row, resource] - highest[resource])


@inlined
def level_of(loads: Loads, mode: Mode, resource: int) -> float:
    """The peak of a resource, as the mode sees it."""
    return loads.peak[resource] + (math.log(loads.total[resource]) / mode.beta if mode.pricing == SMOOTH else 0.0)


@inlined
def _rough_log(value: float) -> float:
    """The logarithm to six digits, in a form that the compiler can vectorise: a power of two, and a short series."""
    bits = np.float64(value).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    rest = np.int64(bits - (power << 52)).view(np.float64)
    ratio = (rest - 1) / (rest + 1)
    square = ratio * ratio
    return np.int32(power) * math.log(2) + ratio * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@inner
def price_rise(
    loads: Loads, mode: Mode, scenarios: np.ndarray, volume: float, crossings: np.ndarray, rise: np.ndarray
) -> None:
    """How far each resource's peak rises if ``volume`` is added ``crossings`` times in ``scenarios``: (9), (23)."""
    if mode.pricing == SMOOTH and mode.beta * volume < _HUGE_EXPONENT:
        for resource in range(len(rise)):
            rise[resource] = 0.0
        for scenario in scenarios:
            if loads.row[scenario] != UNWATCHED:
                weight = loads.weight[loads.row[scenario]]
                for resource in range(len(rise)):
                    rise[resource] += weight[resource]
        growth, width = math.expm1(mode.beta * volume), 1 / mode.beta
        for resource in range(len(rise)):
            rise[resource] = width * _rough_log(1 + growth * rise[resource] / loads.total[resource])
        return
    for resource in range(len(rise)):
        rise[resource] = -np.inf
    for scenario in scenarios:
        if loads.row[scenario] != UNWATCHED:
            load = loads.load[loads.row[scenario]]
            for resource in range(len(rise)):
                rise[resource] = max(rise[resource], load[resource])
    for resource in range(len(rise)):
        rise[resource] = max(0.0, rise[resource] + volume * crossings[resource] - level_of(loads, mode, resource))


@inlined
def pressure(loads: Loads, mode: Mode, scenarios: np.ndarray, resources: np.ndarray) -> float:
    """How far these loads set their resources' peaks: 0 if none does, and about 1 for each that does alone."""
    found = 0.0
    for scenario in scenarios:
        row = loads.row[scenario]
        for index in range(0 if row == UNWATCHED else len(resources)):
            resource = resources[index]
            if mode.pricing == SMOOTH:
                found += loads.weight[row, resource] / loads.total[resource]
            else:
                found += loads.load[row, resource] >= loads.peak[resource]
    return found
