"""Find, among the collected results, those that solve a paper's problem."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sparecap.settings import Settings

Tables = Mapping[str, pd.DataFrame]
_HOW = {"solver", "effort", "orders", "milp_solver", "time_limit", "seed", "ties", "working"}
"""The settings that the papers leave open, or that change only how a problem is solved."""
_DEFAULTS = Settings.checked({}).model_dump(exclude=_HOW)


def bundled(rows: pd.DataFrame) -> pd.DataFrame:
    """The ``rows`` about bundled networks that were read as they are: only those have a folder of their bare name."""
    return rows[rows["network_folder"].str.rpartition("/")[2] == rows["network"]] if len(rows) else rows


def solving(plans: pd.DataFrame, network: str, **problem: Any) -> pd.DataFrame:
    """The ``plans`` for a bundled ``network`` that have the settings of ``problem``, and the defaults otherwise."""
    plans = bundled(plans[plans["network"] == network])
    wanted = pd.Series(True, plans.index)
    for key, value in (_DEFAULTS | problem).items():
        wanted &= plans[key].isna() if value is None else plans[key] == value
    return plans[wanted]


def plain(plans: pd.DataFrame, *solvers: str) -> pd.DataFrame:
    """The ``plans`` on fixed shortest routes with neutral ties, as the papers have them; by ``solvers``, if given."""
    plans = plans[(plans["working"] == "fixed") & (plans["ties"] == "first")]
    return plans[plans["solver"].isin(solvers)] if solvers else plans


def best_of(plans: pd.DataFrame) -> pd.DataFrame:
    """The plan, if there is one, that loses the fewest flows, and then has the least spare capacity."""
    return plans.sort_values(["flow_scenarios_lost", "spare", "working_capacity"], kind="stable").head(1)


def value_of(plans: pd.DataFrame, column: str) -> float:
    """A number of the best of ``plans``; NaN if there is none."""
    return float(best_of(plans)[column].astype(float).max()) if column in plans else float("nan")


def bound_of(plans: pd.DataFrame) -> float:
    """The highest bound that holds for all ``plans``: that of the joint problem, or else the best plan's own."""
    joint = plans[plans["working"] == "joint"]
    if len(joint):
        return float(joint["lower_bound"].astype(float).max())
    return float(plans.groupby("ties")["lower_bound"].max().astype(float).min())
