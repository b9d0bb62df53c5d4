"""The papers' printed results. Only the report reads them."""

import pandas as pd

from sparecap.locations import WORKFLOW_ROOT

FOLDER = WORKFLOW_ROOT / "published"
CELL = ["network", "case", "quantity"]


def read_printed(name: str) -> pd.DataFrame:
    """A file of ``published/``. Tables are numbered by text, and an empty text stays one."""
    return pd.read_csv(FOLDER / f"{name}.csv", dtype={"table": str}, keep_default_na=False)


def printed_cells(paper: str) -> pd.DataFrame:
    """A row of ``table``, ``network``, ``case``, ``quantity``, ``printed`` and the errata for each printed number."""
    return with_errata(read_printed(paper), paper)


def with_errata(cells: pd.DataFrame, paper: str) -> pd.DataFrame:
    """``cells`` with the texts ``erratum``, which spoils a cell, and ``suspected``, which does not."""
    for name, column in (("errata", "erratum"), ("suspected-errata", "suspected")):
        listed = read_printed(name)
        listed = listed[listed["paper"] == paper].drop(columns="paper")
        cells = cells.merge(listed, how="left", on=CELL, validate="many_to_one").fillna({column: ""})
    return cells
