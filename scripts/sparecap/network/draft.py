"""What a reader found in the files, before any rule is applied. Every record knows its place, for messages."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sparecap.errors import InputError
from sparecap.network.limits import LARGEST_NUMBER, MOST_PROBLEMS_SHOWN

SUPPLIED = "supplied"
"""The name of a mapping that its file leaves unnamed."""
UNUSABLE = "(unusable: "
"""Starts the text of a spreadsheet cell that is neither a name nor a number, and says why."""
_PLAINER = {
    **dict.fromkeys(map(ord, "\ufeff\u200b\u2060\u200e\u200f"), ""),
    **dict.fromkeys(map(ord, "\xa0\u202f"), " "),
    **dict.fromkeys(range(0xD800, 0xE000), "\ufffd"),  # halves of a character, which no file can store
}


class Node(NamedTuple):
    """A node. ``alias`` is another word by which tables may name it; ``kind`` is its equipment."""

    place: str
    name: str
    x: float = math.nan
    y: float = math.nan
    population: float = math.nan
    alias: str = ""
    kind: str = ""


class Link(NamedTuple):
    """A link or a one-way arc, with its numeric columns. Arcs with the same ``twin`` are each other's reverse.

    ``two_way`` marks a link that is no arc, in a file that has both.
    """

    place: str
    source: str
    target: str
    values: dict[str, float]
    id: str = ""
    twin: str = ""
    two_way: bool = False


class Demand(NamedTuple):
    """A demand in one direction, with the name of its class (``service``) and its own limits on backups."""

    place: str
    source: str
    target: str
    volume: float
    id: str = ""
    service: str = ""
    max_length: float = math.nan
    max_hops: float = math.nan


class Risk(NamedTuple):
    """Members of a risk group: a text that lists ``links``, the link between ``ends``, or the link of a ``record``."""

    place: str
    srlg: str
    links: str = ""
    ends: tuple[str, str] | None = None
    record: Link | None = None


class Route(NamedTuple):
    """The path of a flow or an IP link, which is named by its id (``owner``), its ``ends``, or the path's own ends.

    ``path`` is a text that lists nodes or links; ``links`` is a text that lists links, or their ids.
    """

    place: str
    owner: str = ""
    ends: tuple[str, str] | None = None
    path: str = ""
    links: str | Sequence[str] = ""
    mapping: str = SUPPLIED
    role: str = "primary"


@dataclass
class Draft:
    """A network as its files give it. ``directed`` and ``geographic`` are None where the files do not say.

    ``volume_units`` has the unit of ``demands`` and of ``top_demands``, and ``link_units`` that of each column of the
    links that holds rates, where the files name one. ``notes`` are routine; ``warnings`` need the user's eye.
    """

    name: str
    origin: str
    nodes: list[Node] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    srlgs: list[Risk] = field(default_factory=list)
    cables: list[Risk] = field(default_factory=list)
    """Risk groups that count only if several links share them."""
    retired: list[Link] = field(default_factory=list)
    """Links that were left out, and that risk groups may still name."""
    pinned: list[Route] = field(default_factory=list)
    top_links: list[Link] = field(default_factory=list)
    top_demands: list[Demand] = field(default_factory=list)
    mappings: list[Route] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Further words for nodes, each with the node's name."""
    directed: bool | None = None
    geographic: bool | None = None
    provenance: str = "user"
    description: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    volume_units: dict[str, str] = field(default_factory=dict)
    link_units: dict[str, str] = field(default_factory=dict)
    tables_read: set[str] = field(default_factory=set)
    problems: list[str] = field(default_factory=list)

    def linked_nodes(self) -> set[str]:
        """The ends of the links that have been read so far."""
        return {end for link in self.links for end in (link.source, link.target)}

    def refuse(self, place: str, cause: str) -> None:
        """Record an error, and go on so that the user gets all of them at once."""
        self.problems.append(f"{place}: {cause}")

    def note_all(self, what: str, cases: Sequence[str]) -> None:
        """Note ``what`` happened to the ``cases``, if there are any, with their count and the first few."""
        if cases:
            self.notes.append(_counted(what, cases))

    def warn(self, sentence: str) -> None:
        """Record that data was left out, or that a doubt remains which could change the plan."""
        self.warnings.append(sentence)

    def warn_all(self, what: str, cases: Sequence[str]) -> None:
        """Like :meth:`note_all`, for a warning."""
        if cases:
            self.warn(_counted(what, cases))

    def number(self, value: object, place: str, what: str) -> float:
        """A number as programs write it. NaN stands for none, and for one that was refused."""
        if value is None or (isinstance(value, str) and not value.strip()):
            return math.nan
        try:
            number = float(str(value))
        except ValueError:
            self.refuse(place, f"the {what} {shown(value)} is not a number")
            return math.nan
        if abs(number) > LARGEST_NUMBER:
            self.refuse(place, f"the {what} {shown(value)} is past the limit of {LARGEST_NUMBER:g}")
            return math.nan
        return number

    def volume(self, value: object, place: str) -> float:
        """The volume of a demand, which must be there."""
        known = len(self.problems)
        number = self.number(value, place, "volume")
        if math.isnan(number) and len(self.problems) == known:
            self.refuse(place, "the volume is missing")
        return number

    def check(self) -> None:
        """Raise one error with all the problems so far."""
        if problems := list(dict.fromkeys(self.problems)):
            more = len(problems) - MOST_PROBLEMS_SHOWN
            raise InputError("\n".join(problems[:MOST_PROBLEMS_SHOWN] + [f"... and {more:,} more"] * (more > 0)))


def _counted(what: str, cases: Sequence[str]) -> str:
    return f"{what} ({len(cases):,}): {', '.join(cases[:5])}{', ...' if len(cases) > 5 else '.'}"


def clean(value: object) -> str:
    """A name without the spaces around it and without invisible marks, its accents composed."""
    text = "" if value is None else str(value)
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_PLAINER))).strip()


def shown(value: object) -> str:
    """A value in quotes for a message, cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= 80 else text[:77] + "...")
