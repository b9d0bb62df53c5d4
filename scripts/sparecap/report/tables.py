"""The report's tables: what they show, and how a cell is written on the page and in CSV."""

from pathlib import Path
from typing import Any

import pandas as pd

from sparecap.files import atomic
from sparecap.settings import Settings

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def variants(plans: pd.DataFrame) -> list[str]:
    """A name for each plan: its scheme, and the other settings in which ``plans`` differ."""
    differing = [key for key in Settings.model_fields if key != "scheme" and plans[key].nunique(dropna=False) > 1]
    return [
        ", ".join([plan["scheme"], *(f"{key} {as_text(plan[key])}" for key in differing)])
        for plan in plans.to_dict("records")
    ]


def plan_table(plans: pd.DataFrame) -> pd.DataFrame:
    """The main results of a study's plans."""
    return pd.DataFrame(
        {
            "network": plans["network"],
            "provenance": plans["provenance"],
            "plan": variants(plans),
            "working": plans["working_capacity"],
            "spare": plans["spare"],
            "lower bound": plans["lower_bound"].astype(float),
            "gap, %": 100 * plans["gap"].astype(float),
            "status": plans["status"],
            "scenarios": plans["scenarios"],
            "survived": plans["scenarios_survived"],
            "avoidable losses": plans["flow_scenarios_lost"] - plans["flow_scenarios_unavoidable"],
        }
    )


def as_text(value: Any) -> str:
    """A cell as the page shows it."""
    if pd.isna(value):
        return "–"
    if isinstance(value, float):
        return f"{value:.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
    return str(value)


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write ``table``. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with atomic(path) as scratch:
        table.map(_csv_cell).to_csv(scratch, index=False, lineterminator="\n")


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " ".join(value)
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
