"""Judge each printed number by ours. docs/reproduction.md states the rules."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import pandas as pd

from sparecap.report.papers.matching import bound_of, plain, value_of

VERDICTS = ("better", "matches", "worse", "not comparable")
COLUMNS = [
    *("table", "network", "provenance", "case", "quantity", "printed", "by method", "at best", "bound"),
    *("verdict by method", "verdict", "remarks", "headline"),
]
NONE = math.nan


class Ours(NamedTuple):
    """Our side of a cell: the value by the paper's ``method`` and at ``best``, and a lower bound on each.

    Values within ``margin`` match. ``extra_working`` is by how much the two plans exceed the printed working capacity.
    ``cause`` helps to explain a worse value. A ``headline`` is a paper's best total for a problem.
    """

    method: float
    best: float = NONE
    method_bound: float = NONE
    bound: float = NONE
    wanted: Literal["less", "more", "same"] = "less"
    margin: float = 1e-9
    extra_working: tuple[float, float] = (0, 0)
    cause: str = ""
    remark: str = ""
    headline: bool = False


def spare_of(plans: pd.DataFrame, by_method: pd.DataFrame, directions: int = 1, working: float = NONE) -> Ours:
    """The spare capacity of ``plans`` for one problem, of which ``by_method`` used the paper's method."""
    method, best = (directions * value_of(part, "spare") for part in (by_method, plans))
    extra = [directions * value_of(part, "working_capacity") - working for part in (by_method, plans)]
    method_bound, bound = (directions * bound_of(part) for part in (plain(plans), plans))
    return Ours(method, best, method_bound, bound, extra_working=(extra[0], extra[1]), headline=True)


def score(cells: pd.DataFrame, provenance: dict[str, str], ours: Callable[[Any], Ours | None]) -> pd.DataFrame:
    """The scorecard of the printed ``cells`` for which ``ours`` has a value. ``provenance`` is by network."""
    rows = []
    for cell in cells[cells["network"].isin(provenance)].itertuples():
        if (own := ours(cell)) and not (math.isnan(own.method) and math.isnan(own.best)):
            rows.append(_row(cell, provenance[cell.network], own))
    return pd.DataFrame(rows, columns=COLUMNS).astype({"headline": bool, "verdict": str, "verdict by method": str})


def kinds(verdicts: pd.Series) -> pd.Series:
    """``verdicts`` without their qualifications."""
    return verdicts.str.extract(f"^({'|'.join(VERDICTS)})", expand=False)


def _row(cell: Any, provenance: str, own: Ours) -> list[Any]:
    by_method, at_best = (
        _verdict(cell, provenance, own, value, extra)
        for value, extra in zip((own.method, own.best), own.extra_working, strict=True)
    )
    remarks = [cell.erratum, own.remark]
    if at_best == "worse":
        remarks.append(_cause(cell.printed, own, own.bound, "any shortest working routes"))
    elif by_method == "worse":
        remarks.append(_cause(cell.printed, own, own.method_bound, "the plain shortest routes"))
    numbers = [float(cell.printed), own.method, own.best, own.bound]
    verdicts = [by_method, at_best or by_method, " ".join(filter(None, remarks)), own.headline]
    return [cell.table, cell.network, provenance, cell.case, cell.quantity, *numbers, *verdicts]


def _verdict(cell: Any, provenance: str, own: Ours, value: float, extra_working: float) -> str:
    if math.isnan(value):
        return ""
    if provenance == "stand-in":
        return "not comparable: stand-in"
    if cell.erratum:
        return "not comparable: erratum"
    saved = {"less": cell.printed - value, "more": value - cell.printed, "same": -abs(value - cell.printed)}[own.wanted]
    if saved < -own.margin:
        return "worse"
    if extra_working > 0 and extra_working >= saved:
        return "not comparable: more working capacity"
    if saved <= own.margin:
        return "matches"
    return "better (completed network)" if provenance == "completed" else "better"


def _cause(printed: float, own: Ours, bound: float, routes: str) -> str:
    if math.isnan(bound):
        return own.cause
    if bound > printed + own.margin:
        return f"Out of reach: on {routes}, no plan needs less than {bound:g}. {own.cause}".strip()
    return f"Not ruled out: on {routes}, the bound is {bound:g}. {own.cause}".strip()
