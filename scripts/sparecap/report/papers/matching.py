"""Find, among the collected results, those that solve a paper's problem."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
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
    plans, wanted = bundled(plans[plans["network"] == network]), _DEFAULTS | problem
    given = plans[list(wanted)].to_numpy(object, na_value=None)
    return plans[(given == np.array(list(wanted.values()), object)).all(axis=1)]


def plain(plans: pd.DataFrame, *solvers: str) -> pd.DataFrame:
    """The ``plans`` on fixed shortest routes with neutral ties, as the papers have them; by ``solvers``, if given."""
    plans = plans[(plans["working"] == "fixed") & (plans["ties"] == "first")]
    return plans[plans["solver"].isin(solvers)] if solvers else plans


def best_of(plans: pd.DataFrame) -> pd.DataFrame:
    """The plan, if there is one, that loses the fewest flows, and then has the least spare capacity."""
    return plans.iloc[_ranking(plans)[:1]]


def value_of(plans: pd.DataFrame, column: str) -> float:
    """A number of the best of ``plans``; NaN if there is none."""
    return float(plans[column].iloc[_ranking(plans)[0]]) if len(plans) else math.nan


def _ranking(plans: pd.DataFrame) -> np.ndarray:
    return np.lexsort([plans[key] for key in ("working_capacity", "spare", "flow_scenarios_lost")])


def bound_of(plans: pd.DataFrame) -> float:
    """The highest bound that holds for all ``plans``: that of the joint problem, or else that of each set of routes.

    ``ties`` also moves a computed mapping, so a plan on another mapping may lie below the joint bound.
    """
    bounds, joint = plans["lower_bound"].astype(float), plans["working"] == "joint"
    if joint.any() and bounds[joint].max() <= plans["spare"].min():
        return float(bounds[joint].max())
    return float(bounds.groupby(plans["ties"]).max().min())
