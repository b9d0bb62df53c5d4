"""SNDlib networks and demand matrices, in the native format and in XML.

A link keeps its pre-installed capacity and its routing and set-up costs, and the size and cost of its first module.
"""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from sparecap.errors import InputError
from sparecap.network.draft import Demand, Draft, Link, Node, clean, shown
from sparecap.network.readers.markup import Element

_VALUES = ("capacity", "capacity_cost", "routing_cost", "setup_cost", "module_capacity", "module_cost")
_XML_VALUES = (
    ("preInstalledModule", "capacity"),
    ("preInstalledModule", "cost"),
    ("routingCost",),
    ("setupCost",),
    ("additionalModules", "addModule", "capacity"),
    ("additionalModules", "addModule", "cost"),
)
_WORD = r"([^\s()]+)"
_PAIR = rf"\( {_WORD} {_WORD} \)"
_ENTRIES = {
    "NODES": (re.compile(rf"{_WORD}(?: {_PAIR})?"), "NAME ( X Y )"),
    "LINKS": (
        re.compile(rf"{_WORD} {_PAIR} {_WORD} {_WORD} {_WORD} {_WORD} \((?: {_WORD} {_WORD}(?: [^\s()]+)*)? \)"),
        "ID ( SOURCE TARGET ) CAPACITY COST ROUTING_COST SETUP_COST ( MODULES )",
    ),
    "DEMANDS": (re.compile(rf"{_WORD} {_PAIR} \S+ {_WORD} \S+"), "ID ( SOURCE TARGET ) UNIT VOLUME MAX_LENGTH"),
}
_PATHS_IGNORED = "SNDlib's admissible paths and hop limits are not used: any route is allowed."


def is_sndlib(text: str) -> bool:
    """Whether ``text`` has the native format's first line, or opens its section of nodes."""
    return bool(re.search(r"(?im)^\?SNDlib|^[ \t]*NODES[ \t]*\([ \t]*$", text[:20_000]))


def read_sndlib_native(text: str, path: Path, draft: Draft) -> None:
    """Fill ``draft`` from the native format."""
    limited = False
    for section, place, entry in _entries(text, path, draft):
        limited |= section == "ADMISSIBLE_PATHS" or (section == "DEMANDS" and entry.split()[-1].isdigit())
        if section not in _ENTRIES:
            continue
        pattern, form = _ENTRIES[section]
        if not (match := pattern.fullmatch(entry)):
            draft.refuse(place, f"{shown(entry)} is not of the form {form}")
        elif section == "NODES":
            draft.nodes.append(_node(place, match[1], match[2], match[3], draft))
        elif section == "LINKS":
            draft.links.append(Link(place, match[2], match[3], _values(match.groups()[3:], place, draft), match[1]))
        else:
            draft.demands.append(Demand(place, match[2], match[3], draft.volume(match[4], place), match[1]))
    draft.notes += [_PATHS_IGNORED] * limited


def _entries(text: str, path: Path, draft: Draft) -> Iterator[tuple[str, str, str]]:
    """The section, place and evenly spaced text of each line inside a section."""
    section, depth, place, seen = "", 0, str(path), set()
    for number, line in enumerate(text.split("\n"), 1):
        words = clean(line.partition("#")[0]).replace("(", " ( ").replace(")", " ) ").split()
        if not words or words[0].startswith("?"):
            continue
        place = f"{path}, line {number}"
        if depth == 0 and words[1:] in (["("], ["(", ")"]):
            section, depth = words[0].upper(), 3 - len(words)
            seen.add(section)
        elif depth == 0:
            raise InputError(f"{place}: {shown(line.strip())} is outside every section")
        elif depth == 1 and words == [")"]:
            depth = 0
        else:
            depth += 0 if section in _ENTRIES else words.count("(") - words.count(")")
            yield section, place, " ".join(words)
    if depth:
        raise InputError(f"{place}: the file is cut off inside the section {section}")
    if "DEMANDS" not in seen:
        draft.notes.append(f"{path.name} has no section DEMANDS, not even an empty one. Is it cut off?")


def read_sndlib_xml(root: Element, draft: Draft) -> None:
    """Fill ``draft`` from the XML format."""
    for nodes in root.all("networkStructure", "nodes"):
        draft.geographic = {"geographical": True, "pixel": False}.get(nodes.get("coordinatesType"))
    for node in root.all("networkStructure", "nodes", "node"):
        x, y = node.text("coordinates", "x"), node.text("coordinates", "y")
        draft.nodes.append(_node(node.place, node.get("id"), x, y, draft))
    for link in root.all("networkStructure", "links", "link"):
        values = _values([link.text(*tags) for tags in _XML_VALUES], link.place, draft)
        draft.links.append(Link(link.place, link.text("source"), link.text("target"), values, link.get("id")))
    demands = root.all("demands", "demand")
    for demand in demands:
        volume = draft.volume(demand.text("demandValue"), demand.place)
        draft.demands.append(
            Demand(demand.place, demand.text("source"), demand.text("target"), volume, demand.get("id"))
        )
    draft.notes += [_PATHS_IGNORED] * any(d.all("admissiblePaths") or d.all("maxPathLength") for d in demands)


def _node(place: str, name: str, x: str | None, y: str | None, draft: Draft) -> Node:
    return Node(place, name, draft.number(x, place, "coordinate"), draft.number(y, place, "coordinate"))


def _values(words: Sequence[str | None], place: str, draft: Draft) -> dict[str, float]:
    """A link's numbers. XML leaves out the first four when they are zero."""
    values = {name: draft.number(word, place, name) for name, word in zip(_VALUES, words, strict=True)}
    return values | {name: 0.0 for name in _VALUES[:4] if math.isnan(values[name])}
