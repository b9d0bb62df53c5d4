"""Put the tables and figures together as one HTML page that needs no other file."""

from base64 import b64encode
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from sparecap.files import atomic, read_table
from sparecap.plans import read_plan
from sparecap.report.charts import spare_chart
from sparecap.report.content import Section
from sparecap.report.drawing import as_svg, figure_style
from sparecap.report.maps import network_map
from sparecap.report.tables import as_text, plan_table, variants, write_csv

_NETWORK_COLUMNS = ["network", "provenance", "nodes", "links", "demands", "components", "bridges", "cut_pairs"]


def write_report(
    plans: pd.DataFrame,
    networks: pd.DataFrame,
    sections: list[Section],
    titles: dict[str, str],
    page: Path,
    tables: Path,
    figures: Path,
) -> None:
    """Write the ``page`` for the collected ``plans`` and ``networks``, and its ``tables`` and ``figures`` as files.

    ``sections`` open the page. ``titles`` has the heading of each study, by name.
    """

    def image(figure: Figure, name: str) -> str:
        svg = as_svg(figure)
        with atomic(figures / f"{name}.svg") as scratch:
            scratch.write_bytes(svg)
        return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"

    write_csv(plans, tables / "plans.csv")
    write_csv(networks, tables / "networks.csv")
    content: dict[str, Any] = {"plans": plans, "overview": networks[_NETWORK_COLUMNS], "comparison": None}
    with figure_style():
        content["studies"] = [
            {"title": titles[name], "table": plan_table(rows), "chart": image(spare_chart(rows), f"spare-{name}")}
            for name, rows in plans.groupby("study", sort=False)
        ]
        content["networks"] = []
        for network in networks.itertuples():
            section, figure = _network_section(network, plans[plans["network_folder"] == network.network_folder])
            content["networks"].append(section | {"map": image(figure, f"map-{Path(network.network_folder).name}")})
    with atomic(page) as scratch:
        scratch.write_text(_render(content), encoding="utf-8")


def _network_section(network: Any, plans: pd.DataFrame) -> tuple[dict[str, Any], Figure]:
    """The words about a network, and the map of its first plan."""
    plan_notes = [
        f"{name}: {note}" for name, notes in zip(variants(plans), plans["notes"], strict=True) for note in notes
    ]
    cuts = read_table(Path(network.network_folder, "cuts", "cuts.parquet"))
    section = {"facts": network, "shown": plans.iloc[0], "notes": list(dict.fromkeys([*network.notes, *plan_notes]))}
    return section, network_map(read_plan(plans["folder"].iloc[0]), cuts)


def _render(content: dict[str, Any]) -> str:
    environment = Environment(
        loader=PackageLoader("sparecap.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters["text"] = as_text
    return environment.get_template("report.html").render(content)
