"""Traffic that is sampled over time. What must be carried is each pair's peak, not the sum of its samples."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from sparecap.network.draft import UNUSABLE, Demand, Draft, shown
from sparecap.network.readers.tables.header import Table
from sparecap.network.readers.tables.headings import FIELDS, matching
from sparecap.network.readers.tables.unclear import assigned, set_columns

MOMENT = re.compile(r"(\d{4}[-/]\d\d?([-/]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4})([T _-].*)?|\d\d?:\d\d(:\d\d)?")
_MAY_BE_TIME = ("year|quarter|scenario|(?!max|min).*(time|timestamp|epoch|date)|time.*|(interval|period)(start|end)",)


def peaks(demands: list[Demand], times: Sequence[Hashable], title: str, draft: Draft) -> list[Demand]:
    """Of ``demands`` at ``times``, those at the busiest time of their direction and class."""
    totals = defaultdict[Hashable, dict[Hashable, float]](lambda: defaultdict(float))
    for demand, time in zip(demands, times, strict=True):
        totals[_stream(demand)][time] += demand.volume
    busiest = {stream: max(total, key=total.__getitem__) for stream, total in totals.items()}
    if (count := len(set(times))) > 1:
        draft.notes.append(f"{title!r} holds traffic at {count:,} times. Each pair got its peak.")
    return [
        demand
        for demand, time in zip(demands, times, strict=True)
        if time == busiest[_stream(demand)] or demand.volume < 0 or math.isnan(demand.volume)
    ]


def _stream(demand: Demand) -> Hashable:
    return demand.source, demand.target, demand.service


def time_columns(table: Table) -> list[int]:
    """The columns that say when a row holds, by their headings or their cells."""
    patterns = (*FIELDS["time"], *FIELDS["period"], *_MAY_BE_TIME)
    return [
        i
        for i in table.others()
        if matching(patterns, [table.headings[i]]) or all(_is_moment(row.cells[i]) for row in table.rows[:20])
    ]


def _is_moment(cell: str) -> bool:
    return bool(MOMENT.fullmatch(cell)) or (cell.startswith(UNUSABLE) and "date" in cell)


def is_series(table: Table, columns: list[int], demands: list[Demand]) -> bool:
    """Whether the rows of one pair are samples at the times in ``columns``. They could be orders, which add up."""
    times = list(zip(*map(table.column, columns), strict=True))
    samples = set(zip(map(_stream, demands), times, strict=True)) if columns else set()
    streams = {stream for stream, _ in samples}
    if len(samples) == len(streams):
        return False
    headings = [table.headings[i] for i in columns]
    if matching(FIELDS["time"], headings) or _is_grid(demands, times, 0.8):
        return True
    raise table.unclear(
        f"node pairs repeat with another {shown(headings[0])}: their rows may be samples, or add up",
        assigned(headings[0], "time"),
        "with the role 'skip' to add them up, or 'time' for each pair's peak",
    )


def _is_grid(demands: list[Demand], keys: Sequence[Hashable], share: float) -> bool:
    """Whether there are several pairs and several ``keys``, and at least this ``share`` of their combinations."""
    streams, columns = len(set(map(_stream, demands))), len(set(keys))
    filled = len(set(zip(map(_stream, demands), keys, strict=True)))
    return min(streams, columns) > 1 and filled >= share * streams * columns


def warn_of_grid(table: Table, unused: list[int], demands: list[Demand], draft: Draft) -> None:
    """Warn if every pair has a row for each value of an ``unused`` column, which may be a time by another name."""
    if unused and len(demands) >= 2 * len(set(map(_stream, demands))):
        for heading in [table.headings[i] for i in unused if _is_grid(demands, table.column(i), 1)][:1]:
            advice = set_columns(table.sheet, assigned(heading, "time"), "if they are samples")
            draft.warn(f"Added up the rows that each pair has for every {heading!r}. {advice}")


def in_one_spelling(demands: list[Demand], draft: Draft) -> list[Demand]:
    """``demands`` with their ends in the letter case of the links, so that the samples of a pair are found."""
    nodes = draft.linked_nodes()
    cases = Counter(node.casefold() for node in nodes)
    usual = {node.casefold(): node for node in nodes if cases[node.casefold()] == 1}
    ends = {end for demand in demands for end in (demand.source, demand.target)} - nodes
    if not (right := {end: usual[end.casefold()] for end in ends if end.casefold() in usual}):
        return demands
    draft.note_all("Read names in another letter case", [f"{end} as {right[end]}" for end in sorted(right)])
    return [d._replace(source=right.get(d.source, d.source), target=right.get(d.target, d.target)) for d in demands]
