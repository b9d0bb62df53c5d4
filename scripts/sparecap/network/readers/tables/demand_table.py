"""A table of demands: a list, a matrix, or either at many times."""

import re
from itertools import pairwise

from sparecap.network.columns import MATRIX, Column
from sparecap.network.draft import Demand, Draft, shown
from sparecap.network.model import LIMITS
from sparecap.network.readers.sheets.numerals import is_blank, is_number, is_whole
from sparecap.network.readers.sheets.sheet import Sheet
from sparecap.network.readers.tables.bare import are_consecutive, bare_pair_table
from sparecap.network.readers.tables.counts import check_row_count
from sparecap.network.readers.tables.header import Table, find_header, headed_table
from sparecap.network.readers.tables.heading_units import volume_unit
from sparecap.network.readers.tables.headings import FIELDS, letters, matching
from sparecap.network.readers.tables.matrix import find_matrix, read_matrix
from sparecap.network.readers.tables.nameless import nameless_demands
from sparecap.network.readers.tables.naming import with_named_columns
from sparecap.network.readers.tables.quantities import Quantities, holds_amounts, split_amount
from sparecap.network.readers.tables.series import MOMENT, in_one_spelling, is_series, peaks, time_columns, warn_of_grid
from sparecap.network.readers.tables.unclear import assigned, set_columns, unclear
from sparecap.network.units import gbps_per

_FIELDS = ("source", "target", "volume", "flow", "class", *LIMITS)
_NO_VOLUME = re.compile(
    r"(?i)(?<![a-z])(year|date|time|month|week|day|hour|id|no|nr|number|priority|prio|rank|order|level|tier|cost|price|"
    r"length|distance|km|delay|latency|ms|hops|metric|availability|sla|vlan|port|type|protection|duration)s?(?![a-z])"
)
_LIKE_VOLUME = re.compile(r"(?i)forecast|peak|total|demand|traffic|volume|bandwidth|throughput|^(fy ?)?(19|20)\d\d$")
_OF_ONE_CIRCUIT = ("(bit|data|line|client|port)?(rate|speed).*|size.*",)
_YEAR = re.compile(r"199\d|20[0-5]\d")


def read_demands(sheet: Sheet, columns: list[Column], decimal: str, draft: Draft) -> list[Demand]:
    """The demands in ``sheet``. Their unit goes into ``draft``."""
    draft.volume_units[sheet.table] = ""
    if columns and columns[0].role == MATRIX:
        return _named_matrix(sheet, columns[0].unit, decimal, draft)
    sheet = with_named_columns(sheet, columns, draft)
    found = find_header(sheet, _FIELDS, [{"source", "target"}])
    if not found and (demands := nameless_demands(sheet, False, decimal, draft)) is not None:
        return demands
    if (position := find_matrix(sheet)) is not None:
        return read_matrix(sheet, position, decimal, draft)
    table = headed_table(sheet, *found, draft) if found else bare_pair_table(sheet, "flow", "volume", draft)
    check_row_count(table, draft)
    table.drop_repeated_names("flow")
    return _listed(table, decimal, draft)


def _named_matrix(sheet: Sheet, unit: str, decimal: str, draft: Draft) -> list[Demand]:
    """The demands of a sheet that the user calls a matrix, in ``unit``."""
    demands = nameless_demands(sheet, True, decimal, draft)
    if demands is None:
        position = find_matrix(sheet)
        if position is None:
            raise unclear(sheet, sheet.rows, [], "this is no matrix of the nodes", "Give each a row and a column.")
        demands = read_matrix(sheet, position, decimal, draft)
    if unit:
        draft.volume_units[sheet.table] = volume_unit(f"({unit})") or ""
        if not draft.volume_units[sheet.table]:
            draft.refuse(sheet.origin, f"the unit {shown(unit)} is not known")
    return demands


def _listed(table: Table, decimal: str, draft: Draft) -> list[Demand]:
    times = time_columns(table)
    samples = _choose_volume(table, times, draft)
    fields = [table.columns.get(name) for name in ("quantity", *LIMITS)]
    quantities = Quantities(table, [*samples, *fields], decimal, draft)
    volumes = _volumes(table, samples, quantities, draft)
    lengths = quantities.lengths(table.columns.get("max_length"), "max_length")
    hops = quantities.plain(table.columns.get("max_hops"), "max_hops")
    sources, targets, flows, classes = map(table.field, ("source", "target", "flow", "class"))
    demands = list(map(Demand, table.places, sources, targets, volumes, flows, classes, lengths, hops))
    if times:
        demands = in_one_spelling(demands, draft)
    if not is_series(table, times, demands):
        table.note_unused([*samples, *quantities.used], draft)
        warn_of_grid(table, [i for i in table.others() if i not in (*samples, *quantities.used)], demands, draft)
        return demands
    table.note_unused([*samples, *quantities.used, *times], draft)
    return peaks(demands, list(zip(*map(table.column, times), strict=True)), table.sheet.title, draft)


def _volumes(table: Table, samples: list[int], quantities: Quantities, draft: Draft) -> list[float]:
    """The volume of each row: the largest in the columns ``samples``, times any quantity."""
    if not samples:
        return [1.0] * len(table.rows)
    columns, units = zip(*(quantities.rates(i, "volume") for i in samples), strict=True)
    if len(set(units)) > 1:
        raise table.unclear(
            "the columns of volumes differ in their unit", assigned(table.headings[samples[0]], "volume")
        )
    draft.volume_units[table.sheet.table] = units[0]
    volumes = list(map(max, *columns)) if len(columns) > 1 else columns[0]
    required = [("volume", i) for i in samples] + [item for item in table.columns.items() if item[0] == "quantity"]
    for what, position in required:
        for row in table.rows:
            if is_blank(cell := row.cells[position]):
                ends = " to ".join(row.cells[table.columns[end]] for end in ("source", "target"))
                draft.refuse(table.sheet.place(row), f"the {what} is missing ({shown(cell)}) from {ends}")
    if "quantity" not in table.columns:
        return volumes
    counts = quantities.plain(table.columns["quantity"], "quantity")
    return [volume * count for volume, count in zip(volumes, counts, strict=True)]


def _choose_volume(table: Table, times: list[int], draft: Draft) -> list[int]:
    """The column of the volumes; several if they are samples, or none if each row is one unit."""
    first = table.columns.pop("volume", None)
    others = [i for i in table.others() if i not in times]
    numeric = [i for i in others if holds_amounts(table, i, gbps_per)]
    named = [i for i in others if matching(FIELDS["volume"], [table.headings[i]])]
    rivals = [i for i in named if _may_hold_volumes(table, i)]
    counts = [i for i in numeric if matching(FIELDS["quantity"], [table.headings[i]])]
    rates = [i for i in rivals if i not in counts]
    if len(rates) == len(counts) == 1 and _is_of_one_circuit(table, rates[0]):
        table.columns["quantity"], rivals = counts[0], rates
        factors = " times ".join(repr(table.headings[i]) for i in (*rates, *counts))
        draft.notes.append(f"Each volume of {table.sheet.title!r} is {factors}.")
    elif rivals and len({*rivals, *counts}) > 1:
        raise _which(table, sorted({*rivals, *counts}))
    if first is None and not rivals:
        _check_flow_is_id(table, draft)
    if rivals:
        chosen = rivals[0]
    elif first is not None and not (numeric and letters(table.headings[first]) in ("demand", "traffic", "units")):
        chosen = first
    elif len(numeric) > 1 and all(MOMENT.fullmatch(table.headings[i]) for i in numeric):
        draft.notes.append(f"{table.sheet.title!r} holds traffic at {len(numeric):,} times. Each row got its peak.")
        return numeric
    elif numeric:
        chosen = _only_numeric(table, numeric, draft)
    elif unread := [i for i in table.others() if _starts_like_number(table, i, times)]:
        raise _which(table, unread)
    else:
        draft.notes.append(f"{table.sheet.title!r} has no volumes, so each of its rows is one unit.")
        return []
    table.columns["volume"] = chosen
    return [chosen]


def _check_flow_is_id(table: Table, draft: Draft) -> None:
    """Numbers under ``flow``, after the ends, may be volumes. They pass for ids if they are whole and rise."""
    position, cells = table.columns.get("flow", 0), table.field("flow")
    if position <= table.columns["target"] or letters(heading := table.headings[position]) != "flow":
        return
    if not holds_amounts(table, position, gbps_per) or (are_consecutive(cells) and len(set(cells)) == len(cells)):
        return
    example = assigned(heading, "volume")
    if not all(map(is_whole, cells)) or any(int(a) >= int(b) for a, b in pairwise(cells)):
        raise table.unclear(
            f"{shown(heading)} may hold the volumes, or ids", example, "to give it the role 'id' or 'volume'"
        )
    draft.warn(f"Took the numbers under {heading!r} as ids. {set_columns(table.sheet, example, 'for volumes')}")


def _may_hold_volumes(table: Table, position: int) -> bool:
    """Whether a column that is headed as a volume is more than ids or one label, even if its cells are faulty."""
    cells = set(table.column(position)[:1000])
    if matching(_OF_ONE_CIRCUIT, [table.headings[position]]) and len(cells) > 1:
        return True
    return any(is_number(split_amount(cell)[1]) for cell in cells)


def _starts_like_number(table: Table, position: int, times: list[int]) -> bool:
    """Whether a column that gives no numbers starts like one. A time may stand beside rows of one unit each."""
    return bool(re.match(r"\W?\d", table.rows[0].cells[position])) and (
        position not in times or table.mostly_numbers(position)
    )


def _is_of_one_circuit(table: Table, position: int) -> bool:
    has_units = all(split_amount(cell)[2] for cell in table.column(position)[:100])
    return has_units or bool(matching(_OF_ONE_CIRCUIT, [table.headings[position]]))


def _only_numeric(table: Table, numeric: list[int], draft: Draft) -> int:
    """The one column of numbers, unless its heading or its numbers say that it is something else."""
    heading = table.headings[numeric[0]]
    is_likely = bool(_LIKE_VOLUME.search(heading) or volume_unit(heading))
    is_other = _NO_VOLUME.search(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)) or all(
        map(_YEAR.fullmatch, table.column(numeric[0]))
    )
    if len(numeric) > 1 or (is_other and not is_likely):
        raise _which(table, numeric)
    draft.notes.append(f"Took the column {heading!r} as the volume.")
    if not is_likely:
        draft.warn(f"Nothing in the heading {heading!r} says that it is the volume. The option columns can confirm it.")
    return numeric[0]


def _which(table: Table, choices: list[int]) -> Exception:
    headings = [table.headings[i] for i in choices]
    if len(choices) == 1:
        cause = f"no column is headed as a volume, and {shown(headings[0])} does not look like one"
        purpose = "with the role 'skip' if each row is one unit, or else to name the volume"
    else:
        cause = f"it is unclear which of {', '.join(map(shown, headings[:9]))} holds the volumes"
        purpose = "to name it"
    return table.unclear(cause, assigned(headings[0], "volume"), purpose)
