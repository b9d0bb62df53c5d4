"""CSV files that are safe to open in a spreadsheet."""

from pathlib import Path
from typing import Any

import pandas as pd

from sparecap.files import atomic

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write ``table``. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    with atomic(path) as scratch:
        table.map(_cell).rename(columns=_cell).to_csv(scratch, index=False, lineterminator="\n")


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        value = " ".join(map(str, value))
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
