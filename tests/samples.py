"""Other people's real input files. They are not part of the project: what needs them is skipped without them."""

import csv
import os
import re
from pathlib import Path

FOLDER = Path(os.environ.get("SPARECAP_SAMPLES") or Path(__file__).resolve().parents[2] / "shared" / "samples")


def listed():
    """The rows of the samples' index, each with its ``path`` and with the ``facts`` that its notes state."""
    index = FOLDER / "SOURCES.tsv"
    rows = csv.DictReader(index.read_text().splitlines(), delimiter="\t") if index.exists() else []
    return [
        row | {"path": FOLDER / row["file"], "facts": {k: int(v) for k, v in re.findall(r"(\w+)=(\d+)", row["notes"])}}
        for row in rows
    ]


def expected_counts(row):
    """What the index's own counts imply once arcs are paired, self-loops dropped and demands merged."""
    facts, nodes = row["facts"], int(row["nodes"])
    links, demands = (int(re.search(r"\d+", row[column])[0]) for column in ("links", "demands"))
    if "links are one-way" in row["notes"]:
        return {"nodes": nodes, "links": links // 2}
    demands -= facts.get("repeated_demand_pairs", 0)
    return {
        "nodes": nodes,
        "links": facts.get("two_way_links", links) - facts.get("self_loops", 0),
        "demands": (demands // 2 if "demands_with_reverse_twin" in facts else demands) or nodes * (nodes - 1) // 2,
        "bridges": facts.get("bridges"),
        "components": facts.get("components", 1),
        "demand_volume": None if "demands_with_reverse_twin" in facts else facts.get("demand_sum"),
    }


def wrong_counts(row, measured):
    """The counts in ``measured`` that differ from the index, as (measured, expected)."""
    expected = {key: value for key, value in expected_counts(row).items() if value is not None}
    return {key: (measured[key], value) for key, value in expected.items() if measured[key] != value}
