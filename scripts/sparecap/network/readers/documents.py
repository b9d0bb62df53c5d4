"""Recognise what an XML, JSON or YAML document or a zip archive holds, and hand it to its reader.

A graph is read into the draft. A map is returned, since its sites may be in another file.
"""

import re
from pathlib import Path
from typing import Any

from sparecap.errors import InputError
from sparecap.network.draft import Draft
from sparecap.network.readers.archive import opened
from sparecap.network.readers.graphs.common import add_demands
from sparecap.network.readers.graphs.graphml import read_graphml
from sparecap.network.readers.graphs.netgraph import is_netgraph, read_netgraph
from sparecap.network.readers.graphs.nodelink import DEMAND_LISTS, LINK_LISTS, list_key, read_node_link
from sparecap.network.readers.maps.geojson import read_geojson
from sparecap.network.readers.maps.kml import read_kml, read_kmz
from sparecap.network.readers.maps.model import Map
from sparecap.network.readers.maps.ofds import read_ofds_json
from sparecap.network.readers.markup import object_at, parse_xml
from sparecap.network.readers.sheets.ods import read_ods
from sparecap.network.readers.sheets.sheet import Numeral, Row, Sheet, make_sheet
from sparecap.network.readers.sheets.xlsx import read_xlsx
from sparecap.network.readers.tools.gnpy import gnpy_parts, read_gnpy_json, read_gnpy_requests
from sparecap.network.readers.tools.net2plan import read_net2plan
from sparecap.network.readers.tools.netbox import is_netbox, read_netbox
from sparecap.network.readers.tools.sndlib import read_sndlib_xml

_WRAPPERS = re.compile(r"(?i)network|graph|topology|elements|data")


def read_zip(content: bytes, path: Path, draft: Draft) -> list[Sheet] | Map:
    """The sheets of a workbook, or the map in a KMZ file."""
    with opened(content, path) as archive:
        names = archive.namelist()
        if "content.xml" in names:
            return read_ods(archive, path, draft)
        if "_rels/.rels" not in names and any(name.lower().endswith(".kml") for name in names):
            return read_kmz(archive, path, draft)
        return read_xlsx(archive, path, draft)


def read_xml(text: str, path: Path, draft: Draft) -> Map | None:
    """Read GraphML, SNDlib, Net2Plan or KML."""
    root = parse_xml(text, path)
    if root.tag in ("kml", "Document", "Folder"):
        return read_kml(root, draft)
    if root.tag == "graphml":
        read_graphml(root, draft)
    elif root.tag == "network" and (root.all("networkStructure") or root.all("demands")):
        read_sndlib_xml(root, draft)
    elif root.tag == "network":
        read_net2plan(root, draft)
    else:
        raise InputError(f"{path}: XML that starts with <{root.tag}> is not GraphML, SNDlib, Net2Plan or KML")
    return None


def read_objects(document: Any, draft: Draft, wanted: str) -> list[Sheet] | Map | None:
    """Read what a JSON or YAML file gave. A bare list holds the table that is ``wanted``, or is a matrix."""
    if _is_matrix(document):
        rows = (Row(number, [Numeral(value) for value in row]) for number, row in enumerate(document, 1))
        return [make_sheet(draft.name, draft.origin, rows)]
    if is_netbox(document):
        read_netbox(document, draft)
        return None
    if isinstance(document, list):
        document = {"demands" if wanted.endswith("demands") else "links": document}
    if not isinstance(document, dict):
        raise InputError(f"{draft.origin}: cut off, or not a network in any known format")
    if document.get("type") in ("FeatureCollection", "Feature"):
        return read_geojson(document, draft)
    if _is_ofds(document):
        return read_ofds_json(document, draft)
    parts = gnpy_parts(document)
    if "elements" in parts:
        read_gnpy_json(parts, draft)
    if "path-request" in parts:
        read_gnpy_requests(parts, draft)
    if not parts.keys() & {"elements", "path-request"}:
        _read_lists(document, draft)
    return None


def _is_matrix(document: Any) -> bool:
    """Whether this is a square of numbers. One of two rows would be two links."""
    size = len(document) if isinstance(document, list) else 0
    is_square = size > 2 and all(isinstance(row, list) and len(row) == size for row in document)
    return is_square and all(type(value) in (int, float) for row in document for value in row)


def _is_ofds(document: dict[str, Any]) -> bool:
    spans = document.get("spans")
    is_network = isinstance(spans, list) and any(isinstance(s, dict) and s.keys() & {"start", "route"} for s in spans)
    return is_network or (isinstance(document.get("networks"), list) and "nodes" not in document)


def _read_lists(document: dict[str, Any], draft: Draft) -> None:
    """Read lists of nodes, links and demands, at the top or in one object such as ``network``."""
    wrappers = [key for key in document if _WRAPPERS.fullmatch(key)]
    wrappers = [key for key in wrappers if list_key(object_at(document, key), LINK_LISTS, draft)]
    demands = list_key(document, DEMAND_LISTS, draft)
    if "nodes" in document or list_key(document, LINK_LISTS, draft):
        read_node_link(document, draft)
    elif is_netgraph(document):
        read_netgraph(document, draft)
    elif len(wrappers) == 1:
        read_node_link(document | document[wrappers[0]], draft)
    elif demands:
        add_demands(document[demands], {}, draft, demands)
    else:
        raise InputError(
            f"{draft.origin}: this has no 'nodes' and 'links', and is not GeoJSON, OFDS, GNPy or NetBox's circuits or "
            "cables"
        )
