"""Our totals beside printed ones.

Y. Liu, D. Tipper and K. Vajanapoom, "Spare Capacity Allocation in Two-Layer Networks", Table IV.
"""

from pathlib import Path

import pandas as pd

from sparecap.settings import Settings

_METHOD = {"solver", "effort", "orders", "milp_solver", "time_limit", "seed"}
"""The settings that change how a problem is solved, and not the problem."""


def table_four(plans: pd.DataFrame, printed: Path) -> pd.DataFrame:
    """A row per network of the table for which ``plans`` solve the paper's problem: that of the default settings."""
    for key, value in Settings.checked({}).model_dump(exclude=_METHOD).items():
        plans = plans[plans[key].isna() if value is None else plans[key] == value]
    rows = []
    for paper in pd.read_csv(printed).itertuples():
        # Only a bundled network, read as it is, has a folder of its bare name.
        ours = (
            plans[[Path(folder).name == paper.network for folder in plans["network_folder"]]] if len(plans) else plans
        )
        if len(ours):
            ssr = ours[ours["solver"] == "ssr"]
            rows.append(
                {
                    "network": paper.network,
                    "provenance": ours["provenance"].iloc[0],
                    "printed working": paper.working,
                    "our working": ours["working_capacity"].iloc[0],
                    "printed optimum": paper.optimum,
                    "printed SSR best": paper.ssr_best,
                    "printed SSR worst": paper.ssr_worst,
                    "our SSR best": ssr["ssr_best"].min() if len(ssr) else float("nan"),
                    "our SSR worst": ssr["ssr_worst"].max() if len(ssr) else float("nan"),
                    "our best": ours["spare"].min(),
                    "our lower bound": ours["lower_bound"].astype(float).max(),
                }
            )
    return pd.DataFrame(rows)
