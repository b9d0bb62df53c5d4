"""What an operator's inventory, such as NetBox, says beyond a link's ends: its circuit id, and whether it is in use."""

import re
from collections import defaultdict

from sparecap.network.draft import Draft, Link, shown
from sparecap.network.readers.sheets.numerals import is_blank
from sparecap.network.readers.sheets.sheet import Row
from sparecap.network.readers.tables.ends import is_inventory
from sparecap.network.readers.tables.header import Table
from sparecap.network.readers.tables.headings import FIELDS, letters, matching
from sparecap.network.readers.tables.unclear import assigned, set_columns
from sparecap.network.status import in_service

_TERMINATION = re.compile("(.+): Termination [AZ]")
_KINDS = "((side|termination)[abz])?type"
_NO_TRAFFIC = re.compile(r"(?i)power|(dcim\.)?(power ?(port|outlet|feed)|console ?(server ?)?port)")
_ANSWERS = {"yes": True, "y": True, "true": True, "1": True, "no": False, "n": False, "false": False, "0": False}


def id_column(table: Table) -> int | None:
    """An inventory's column of circuit ids, if no id is there twice."""
    found = matching(["circuitid|cid"], table.headings) if _is_inventory(table) else []
    return found[0] if found and len(set(table.column(found[0]))) == len(table.rows) else None


def leave_out_unusable(table: Table, draft: Draft) -> list[int]:
    """Take out the rows of links that are out of service or lack an end. Returns the columns that gave a state."""
    states = [i for i in table.others() if _gives_state(table, i)]
    source, target = table.columns["source"], table.columns["target"]
    kept, retired, unknown = list[Row](), [], []
    for row in table.rows:
        ends, verdicts = (row.cells[source], row.cells[target]), {row.cells[i]: _verdict(table, row, i) for i in states}
        if faults := [word for word, verdict in verdicts.items() if verdict is False]:
            retired.append(f"{'-'.join(ends)} ({faults[0]})")
            name = row.cells[table.columns["link"]] if "link" in table.columns else ""
            draft.retired.append(Link(table.sheet.place(row), *ends, {}, name))
        else:
            kept.append(row)
            unknown += [shown(word) for word, verdict in verdicts.items() if verdict is None]
    if retired and not kept:
        heading = table.headings[states[0]]
        raise table.unclear("every link is out of service", assigned(heading, "skip"), "to plan on them all the same")
    draft.warn_all("Left out links that are not in service", retired)
    draft.warn_all("Took links of an unknown status to be in service", list(dict.fromkeys(unknown)))
    if retired:
        skipped = ",".join(assigned(table.headings[i], "skip") for i in states)
        draft.notes.append(set_columns(table.sheet, skipped, "to keep links whatever their status"))
    table.rows = _with_both_ends(table, kept, draft) if _is_inventory(table) else kept
    return states


def _with_both_ends(table: Table, rows: list[Row], draft: Draft) -> list[Row]:
    """The ``rows`` that join two places. The two cables that end at one circuit become a row for the circuit."""
    ends = table.columns["source"], table.columns["target"]
    whole, loose, halves = [], [], defaultdict[str, list[tuple[Row, str]]](list)
    kinds = matching([_KINDS], table.headings)
    no_traffic = {row.number for row in rows if any(_NO_TRAFFIC.fullmatch(row.cells[i]) for i in kinds)}
    draft.note_all("Left out power and console cables, in rows", list(map(str, sorted(no_traffic))))
    for row in (row for row in rows if row.number not in no_traffic):
        circuits = [found[1] for found in map(_TERMINATION.fullmatch, row.cells) if found]
        places = [row.cells[end] for end in ends if row.cells[end] not in ("", "-", "—", *circuits)]
        if len(circuits) == 1 and len(set(places)) == 1:
            halves[circuits[0]].append((row, places[0]))
        elif len(places) == 2:
            whole.append(row)
        else:
            loose.append(row.number)
    for cables in halves.values():
        if len(cables) == 2:
            # The length and the id are those of a patch cable, and not the circuit's.
            cells = dict(zip(ends, (place for _, place in cables), strict=True))
            whole.append(Row(cables[0][0].number, [cells.get(i, "") for i in range(len(table.headings))]))
        else:
            loose += [row.number for row, _ in cables]
    draft.note_all("Made a link of the two cables at each circuit", [name for name in halves if len(halves[name]) == 2])
    draft.warn_all(f"Left out the rows of {table.sheet.title!r} that lack an end", list(map(str, sorted(loose))))
    return whole


def _is_inventory(table: Table) -> bool:
    return is_inventory(table.headings, (table.columns["source"], table.columns["target"]))


def _gives_state(table: Table, position: int) -> bool:
    """Whether a column says if links are in use. A ``state`` may be a part of a country instead."""
    heading = table.headings[position]
    if not matching((*FIELDS["status"], *FIELDS["in_service"]), [heading]):
        return False
    words = [row for row in table.rows if not is_blank(row.cells[position])]
    known = sum(_verdict(table, row, position) is not None for row in words)
    return letters(heading) != "state" or 2 * known > len(words)


def _verdict(table: Table, row: Row, position: int) -> bool | None:
    cell = row.cells[position]
    if cell.lower() in _ANSWERS and matching(FIELDS["in_service"], [table.headings[position]]):
        return _ANSWERS[cell.lower()]
    return is_blank(cell) or in_service(cell)
