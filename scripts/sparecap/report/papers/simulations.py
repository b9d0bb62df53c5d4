"""The results of p-cycle traffic simulations, whichever study they belong to."""

from collections.abc import Iterator

import pandas as pd

from sparecap.report.charts import curve_panels
from sparecap.report.content import Figure, Section, Table
from sparecap.report.cycle_results import CONFIDENCE, aggregate_rounds

_ACROSS = {"incremental": "connections", "dynamic": "load, erlangs"}
_LABELS = {"spare_channels": "spare channels", "redundancy": "redundancy, %", "reject_ratio": "share rejected"}


def curves(summary: pd.DataFrame, traffic: str, metric: str, name: str, title: str) -> Iterator[Figure]:
    """A figure of ``metric`` under ``traffic``, if the aggregated rounds have it."""
    if len(rows := summary[(summary["traffic"] == traffic) & (summary["metric"] == metric)]):
        caption = f"{title}: {_LABELS[metric]}, under {traffic} traffic. Bars are {CONFIDENCE:.0%} intervals."
        yield Figure(name, caption, curve_panels(rows, _ACROSS[traffic], _LABELS[metric]))


def simulation_section(rounds: pd.DataFrame, study: str, simulation: str) -> Section:
    """All the ``rounds`` of one simulation."""
    summary, name = aggregate_rounds(rounds), f"simulation-{study}-{simulation}"
    drawn = [("incremental", "redundancy"), ("dynamic", "reject_ratio")]
    figures = [figure for traffic, metric in drawn for figure in curves(summary, traffic, metric, name, simulation)]
    caption = f"Each metric over the rounds. Low and high end the {CONFIDENCE:.0%} interval of the mean."
    return Section(f"Simulation {simulation} of study {study}", [*figures, Table(name, caption, summary)])
