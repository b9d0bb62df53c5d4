"""What a report is made of. The page decides how each part looks, and saves tables and figures as files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd
from matplotlib.figure import Figure as Drawing


@dataclass(frozen=True, eq=False)
class Table:
    """A table, shown without its index, and saved as ``name.csv`` and ``name.tex``.

    In a column whose heading has the word ``verdict``, a cell that starts with ``matches``, ``better``, ``worse`` or
    ``not comparable`` gets a mark.

    Attributes:
        most_rows: the page shows only so many, and says so. The files have all.
        on_page: the same rows in words for people, where the files have the settings' own.
        units: by heading, for the page.
        failures: the columns whose cells name a scenario. On a page with one plan, each leads to it in the explorer.
    """

    name: str
    caption: str
    frame: pd.DataFrame
    most_rows: int | None = None
    on_page: pd.DataFrame | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    failures: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Figure:
    """A figure or its SVG, saved as ``name.svg``. Draw it under :func:`sparecap.report.drawing.figure_style`."""

    name: str
    caption: str
    figure: Drawing | bytes


@dataclass(frozen=True, eq=False)
class Gallery:
    """Small ``figures``, as many side by side as the screen has room for."""

    figures: Sequence[Figure]


@dataclass(frozen=True, eq=False)
class Explorer:
    """A network's failure explorer: the packed data of its ``plans`` by name, and the names of those ``left_out``."""

    plans: dict[str, str]
    left_out: Sequence[str]


@dataclass(frozen=True, eq=False)
class Caution:
    """A warning, which stands out from the paragraphs."""

    text: str


@dataclass(frozen=True, eq=False)
class Point:
    """A ``question``, its ``answer`` in a few words, and the ``detail`` in sentences."""

    question: str
    answer: str
    detail: str
    tone: Literal["", "good", "mixed", "bad"] = ""


@dataclass(frozen=True, eq=False)
class Opening:
    """A first screen: its ``points``, and a ``figure`` beside them. A narrow screen may have the ``figure_first``."""

    points: Sequence[Point]
    figure: Figure | None
    figure_first: bool = False


@dataclass(frozen=True, eq=False)
class Section:
    """A heading and what follows it. A string is a paragraph of plain text. One that is ``folded`` opens on a click."""

    title: str
    blocks: Sequence["Block"]
    folded: bool = False


Block = str | Caution | Table | Figure | Gallery | Opening | Explorer | Section
