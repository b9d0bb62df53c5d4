"""Charts that compare plans."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from sparecap.report.tables import variants


def spare_chart(plans: pd.DataFrame) -> Figure:
    """The spare capacity of a study's plans."""
    bars = pd.DataFrame({"network": plans["network"], "kind": variants(plans), "value": plans["relative_spare"]})
    return _bar_chart(bars, "spare capacity, % of working")


def comparison_chart(compared: pd.DataFrame) -> Figure:
    """Our totals and the printed ones, each over its working capacity."""
    table = pd.DataFrame({"network": compared["network"] + " (" + compared["provenance"] + ")"})
    for column in ("printed SSR best", "our SSR best", "printed optimum", "our best"):
        table[column] = 100 * compared[column] / compared[f"{column.split()[0]} working"]
    return _bar_chart(table.melt("network", var_name="kind"), "spare capacity, % of working")


def _bar_chart(bars: pd.DataFrame, label: str) -> Figure:
    figure = Figure(figsize=(6, min(0.8 + 0.17 * len(bars), 40)))
    axes = figure.subplots()
    sns.barplot(bars, x="value", y="network", hue="kind", orient="y", errorbar=None, palette="colorblind", ax=axes)
    axes.set(xlabel=label, ylabel=None)
    if axes.get_legend():
        sns.move_legend(axes, "upper left", bbox_to_anchor=(1, 1), title=None, frameon=False)
    return figure
