"""Put sections together as one HTML page that needs no other file."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import count
from pathlib import Path

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from sparecap.files import atomic
from sparecap.outputs.single import PAGE
from sparecap.planner.spreadsheet import write_csv
from sparecap.report.content import Explorer, Figure, Opening, Section, Table
from sparecap.report.drawing import as_svg, figure_style
from sparecap.report.effort import effort_sections
from sparecap.report.kinds import described
from sparecap.report.latex import write_latex
from sparecap.report.networks import network_drawers, overview_table
from sparecap.report.papers.sections import PAPERS
from sparecap.report.results import studies_section, traceability_section
from sparecap.report.studies import study_opening
from sparecap.report.sweeps import sweep_table, sweeps_of
from sparecap.report.tables import for_reading, numeric_columns
from sparecap.report.workers import started

_MARKS = {"matches": "=", "better": "▲", "worse": "▼", "not comparable": "○"}
DEFINITIONS = Section(
    "Definitions",
    [
        "Every plan here passed an audit: an independent replay of each failure, or scenario, that it was made for.",
        "A loss is avoidable if the flow's ends are still connected, so a plan whose scenarios are all without "
        "avoidable loss protects all that can be protected. A scenario is survived only if no flow is lost at all, "
        "so a node's failure seldom is.",
        "Working capacity carries the traffic while nothing is down. Spare capacity is held for failures.",
        "A backup's stretch is its length over that of the shortest that could replace it.",
        "No plan with the same settings costs less than the lower bound. The gap is the share of the cost that a "
        "plan minimised that lies above that bound.",
        "Tables and charts of plans count each link once, so p-cycle totals are per direction there.",
    ],
    folded=True,
)


def write_report(
    plans: pd.DataFrame,
    networks: pd.DataFrame,
    sections: Iterable[Section],
    titles: dict[str, str],
    page: Path,
    tables: Path,
    figures: Path,
    charts: Mapping[str, Sequence[str]] | None = None,
    threads: int = 1,
) -> None:
    """Write the ``page`` for the collected ``plans`` and ``networks``, and its ``tables`` and ``figures`` as files.

    ``sections`` are the findings and the answers to the studies' questions. A generator makes them while further
    ``threads`` draw the networks. By a study's name, ``titles`` has its heading, and ``charts`` the settings to chart
    its costs against.
    """
    write_csv(plans, tables / "plans.csv")
    write_csv(networks, tables / "networks.csv")
    figures.mkdir(parents=True, exist_ok=True)
    title = next(iter(titles.values())) if len(titles) == 1 else "Sparecap report"
    warned = networks[["network", "warnings"]].explode("warnings").dropna().to_numpy() if len(networks) else ()
    with figure_style():
        if len(plans):
            sections = _arranged(described(plans), networks, sections, titles, charts or {}, threads)
        write_page(title, list(sections), page, tables, figures, warnings=[f"{name}: {text}" for name, text in warned])


def _arranged(
    plans: pd.DataFrame,
    networks: pd.DataFrame,
    findings: Iterable[Section],
    titles: dict[str, str],
    charts: Mapping[str, Sequence[str]],
    threads: int,
) -> list[Section]:
    """The papers' verdicts if ``findings`` open with them, each other study's comparison, and then the detail."""
    with started(network_drawers(plans, networks), threads) as drawn:
        sections, of_networks = list(findings), drawn()
    opening = sections[:1] if sections and isinstance(sections[0].blocks[0], Opening) else []
    rest, comparisons, swept = sections[len(opening) :], [], {}
    for study, title in titles.items():
        if len(rows := plans[plans["study"] == study]):
            sweeps = sweeps_of(rows, networks, charts.get(study, ()))
            swept[study] = [sweep_table(sweep, study) for sweep in sweeps]
            if not (opening and study in PAPERS):
                comparisons.append(study_opening(study, title if len(titles) > 1 else "The comparison", rows, sweeps))
    of_papers = [section for section in rest if opening and section.folded]
    answers = [section for section in rest if not section.folded]
    return [
        *opening,
        *of_papers,
        *comparisons,
        *answers,
        studies_section(plans, titles, swept),
        Section("Networks", [overview_table(networks), *of_networks]),
        *(section for section in rest if section.folded and not opening),
        DEFINITIONS,
        *effort_sections(plans),
        traceability_section(plans, networks),
    ]


def write_page(
    title: str,
    sections: Sequence[Section],
    page: Path,
    tables: Path | None = None,
    figures: Path | None = None,
    *,
    subtitle: str = "",
    warnings: Sequence[str] = (),
) -> None:
    """Write the ``page``. Given folders for its ``tables`` and ``figures``, save each of them there too.

    ``warnings`` about the input stand above all else.
    """
    environment = Environment(
        loader=PackageLoader("sparecap.report"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "text": for_reading,
        "numeric_columns": numeric_columns,
        "kind": lambda block: type(block).__name__,
        "mark": _mark,
        "image": partial(_image, folder=figures, taken=set()),
        "saved": partial(_saved, folder=tables, taken={"plans", "networks"}),
    }
    explored = [block for section in sections for block in section.blocks if isinstance(block, Explorer)]
    html = environment.get_template("report.html").render(
        title=title, subtitle=subtitle, warnings=warnings, sections=sections, leads_to_failures=len(explored) == 1
    )
    PAGE.write(html.encode(), page)


def _mark(cell: object) -> str:
    return next((mark for verdict, mark in _MARKS.items() if str(cell).startswith(verdict)), "")


def _image(figure: Figure, folder: Path | None, taken: set[str]) -> str:
    """Save ``figure`` if there is a ``folder``, and return it as a data URL."""
    svg = as_svg(figure.figure)
    if folder:
        with atomic(folder / f"{_stem(figure.name, taken)}.svg") as scratch:
            scratch.write_bytes(svg)
    return f"data:image/svg+xml;base64,{b64encode(svg).decode()}"


def _saved(table: Table, folder: Path | None, taken: set[str]) -> str:
    """Save ``table`` if there is a ``folder``, and return the name of its CSV file."""
    if not folder:
        return ""
    stem = _stem(table.name, taken)
    write_csv(table.frame, folder / f"{stem}.csv")
    write_latex(table, folder / f"{stem}.tex")
    return f"{folder.name}/{stem}.csv"


def _stem(name: str, taken: set[str]) -> str:
    """A safe file name that is not yet ``taken``, even on a file system that ignores case."""
    stem = base = re.sub(r"[^a-z0-9_]+", "-", name.lower()).strip("-")[:100]
    repeats = count(2)
    while stem in taken:
        stem = f"{base}-{next(repeats)}"
    taken.add(stem)
    return stem
