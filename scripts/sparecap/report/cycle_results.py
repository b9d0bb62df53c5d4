"""Aggregate the rounds of p-cycle simulations, and judge the claims of Feng et al. by them."""

from collections.abc import Iterator
from math import ceil, floor

import pandas as pd
from scipy.special import stdtrit

from sparecap.report.papers.printed import printed_cells

CONFIDENCE = 0.95
_KEYS = ["network", "traffic", "method", "point", "metric"]
_ABOUT = 0.1

_Claim = tuple[str, str, str, bool]


def aggregate_rounds(rounds: pd.DataFrame) -> pd.DataFrame:
    """From the results or the timings of many rounds, a row per network, traffic, method, point and metric.

    It has the number of ``rounds``, the ``mean``, the ``max``, and the ends ``low`` and ``high`` of Student's 95%
    interval for the mean, which are NaN for a single round.
    """
    rounds = rounds.reindex(columns=[*_KEYS, "value"]).astype({"value": float})  # No rounds leave no columns.
    table = rounds.groupby(_KEYS)["value"].agg(rounds="count", mean="mean", max="max", error="sem").reset_index()
    margin = table.pop("error") * stdtrit(table["rounds"] - 1, (1 + CONFIDENCE) / 2)
    return table.assign(low=table["mean"] - margin, high=table["mean"] + margin)


def judge_claims(summary: pd.DataFrame) -> pd.DataFrame:
    """A row of ``claim``, ``network``, ``ours`` (in words) and ``holds`` for each claim that ``summary`` bears on.

    ``summary`` comes from :func:`aggregate_rounds`. The verdicts rest on its means.
    """
    rows: list[_Claim] = []
    printed = printed_cells("p-cycles")
    for network in summary["network"].unique():
        own = summary[summary["network"] == network]
        for judge in (_optimum, _saving, _rejects, _unprotected, _arpanet):
            rows += judge(network, own, printed)
    return pd.DataFrame(rows, columns=["claim", "network", "ours", "holds"])


def _by_method(summary: pd.DataFrame, traffic: str, metric: str, *methods: str, value: str = "mean") -> pd.DataFrame:
    """A column for each of ``methods``, and a row for each point at which all of them were measured."""
    rows = summary[(summary["traffic"] == traffic) & (summary["metric"] == metric)]
    return rows.pivot(index="point", columns="method", values=value).reindex(columns=list(methods)).dropna()


def _printed(printed: pd.DataFrame, quantity: str) -> pd.Series:
    """The printed values of ``quantity`` for the paper's own methods, by network."""
    own = printed["case"].isin(["sppp", "sfpp", "least", "most"])
    return printed[own & (printed["quantity"] == quantity)].set_index("network")["printed"]


def _optimum(network: str, summary: pd.DataFrame, printed: pd.DataFrame) -> Iterator[_Claim]:
    table = _by_method(summary, "incremental", "redundancy", "exact", "sppp", "sfpp")
    if len(table):
        exact, sppp, sfpp = table.iloc[-1]
        ours = f"{exact:.0f}% against {sppp:.0f}% and {sfpp:.0f}% at {table.index[-1]:g} connections"
        holds = bool((table["exact"] <= table.min(axis=1)).all())
        yield "The static optimum needs no more than SPPP or SFPP", network, ours, holds


def _saving(network: str, summary: pd.DataFrame, printed: pd.DataFrame) -> Iterator[_Claim]:
    spare = _by_method(summary, "incremental", "spare_channels", "sppp", "sfpp")
    claimed = _printed(printed, "channel_saving")
    if network not in claimed or spare.empty:
        return
    least, most = floor(claimed.min()), ceil(claimed.max())
    saving = 100 * (1 - spare["sfpp"] / spare["sppp"])
    ours = f"{saving.min():.1f}% to {saving.max():.1f}%, over {spare.index[0]:g} to {spare.index[-1]:g} connections"
    ours += f" (printed: {claimed[network].min():g}% to {claimed[network].max():g}%)"
    claim = f"SFPP saves {least}-{most}% over SPPP under incremental traffic"
    yield claim, network, ours, bool(saving.round().between(least, most).all())
    efficiency = _by_method(summary, "incremental", "cycle_efficiency", "sppp", "sfpp")
    sppp, sfpp = efficiency.iloc[-1]
    ours = f"{sfpp:.2f} against {sppp:.2f} at {efficiency.index[-1]:g} connections"
    yield "SFPP's cycles are more efficient than SPPP's", network, ours, bool(sfpp > sppp)


def _rejects(network: str, summary: pd.DataFrame, printed: pd.DataFrame) -> Iterator[_Claim]:
    """Compare the mean reject ratios over the loads up to the paper's crossover, and over those above it."""
    mean, low, high = (
        _by_method(summary, "dynamic", "reject_ratio", "sppp", "sfpp", value=value) for value in ("mean", "low", "high")
    )
    crossovers = _printed(printed, "crossover_erlangs")
    crossover, apart = crossovers.get(network, crossovers.min()), low.index[low.max(axis=1) > high.min(axis=1)]
    claims = [("sppp", "sfpp", "at low load", mean[mean.index <= crossover])]
    if network in crossovers:
        claims.append(("sfpp", "sppp", f"above {crossover:g} erlangs", mean[mean.index > crossover]))
    for better, worse, when, ratios in claims:
        if ratios.any(axis=None):
            fewer, more, loads = ratios[better].mean(), ratios[worse].mean(), ratios.index
            ours = f"{fewer:.2%} against {more:.2%} at {', '.join(f'{load:g}' for load in loads)} erlangs"
            ours += "" if loads.isin(apart).any() else "; the intervals do not separate them"
            yield f"{better.upper()} rejects less than {worse.upper()} {when}", network, ours, bool(fewer < more)


def _unprotected(network: str, summary: pd.DataFrame, printed: pd.DataFrame) -> Iterator[_Claim]:
    ratios = _by_method(summary, "dynamic", "reject_ratio", "unprotected")["unprotected"]
    if len(ratios):
        ours = f"at most {ratios.max():.3%}, up to {ratios.index[-1]:g} erlangs"
        yield "Without protection nothing is rejected", network, ours, not ratios.any()


def _arpanet(network: str, summary: pd.DataFrame, printed: pd.DataFrame) -> Iterator[_Claim]:
    switches = _by_method(summary, "incremental", "xc_max_signalled", "sppp", value="max")["sppp"]
    if network != "arpanet" or switches.empty:
        return
    claimed, most = (_printed(printed, quantity)[network] for quantity in ("redundancy", "xc_max_signalled"))
    protected = _by_method(summary, "incremental", "protection_ratio", "sppp")["sppp"].min()
    yield "SPPP protects against 100% of double cuts", network, f"{protected:.4g}%", bool(protected == 100)
    redundancy = _by_method(summary, "incremental", "redundancy", "sppp")["sppp"]
    ours = f"{redundancy.iloc[-1]:.0f}% at {redundancy.index[-1]:g} connections"
    near = abs(redundancy.iloc[-1] / claimed - 1) <= _ABOUT
    yield f"SPPP needs about {claimed:g}% redundancy (within {_ABOUT:.0%})", network, ours, bool(near)
    ours = f"{switches.max():g} for a pair of working units, the most that the switching rule allows"
    claim = f"SPPP sets at most {most:g} cross-connects"
    yield claim, network, ours, bool(switches.max() <= most)
