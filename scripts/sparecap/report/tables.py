"""How a table's cells are worded, on the page and in LaTeX."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparecap.files import atomic
from sparecap.report.content import Table

_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"{{{letter}}}" for letter in "[]*`"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\textquotedbl{}", "–": "--"}
)


def as_text(value: Any) -> str:
    """A cell as the page shows it."""
    if isinstance(value, list | tuple | np.ndarray):
        return ", ".join(map(as_text, value))
    if pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
    return str(value)


def percent_survived(survived: float, scenarios: float) -> float:
    """The share of the scenarios, rounded down to two decimals, so that 100 means all."""
    return math.floor(10_000 * survived / scenarios) / 100 if scenarios else 100.0


def numeric_columns(frame: pd.DataFrame) -> list[bool]:
    """For each column, whether it holds numbers."""
    return [kind.kind in "iuf" for kind in frame.infer_objects().dtypes]


def write_latex(table: Table, path: Path) -> None:
    """Write ``table`` as a ``longtable`` with the rules of ``booktabs``."""

    def row(cells: Any) -> str:
        return " & ".join(_latex(as_text(cell)) for cell in cells) + r" \\"

    alignment = "".join("r" if numeric else "l" for numeric in numeric_columns(table.frame))
    lines = [
        r"% Needs \usepackage{booktabs,longtable} and \usepackage[T1]{fontenc}.",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{_latex(table.caption)}}} \\",
        *(r"\toprule", row(table.frame.columns), r"\midrule"),
        *map(row, table.frame.itertuples(index=False, name=None)),
        *(r"\bottomrule", r"\end{longtable}"),
    ]
    with atomic(path) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _latex(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return "-{}-".join(part.translate(_LATEX) for part in printable.split("--"))
