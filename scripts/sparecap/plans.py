"""The plan format: a folder with ``summary.json``, Parquet tables and the network that was planned."""

import json
import math
import os
from collections.abc import Container, Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from sparecap.errors import InputError
from sparecap.files import check_format, columns_in, read_json, read_table, write_json, write_table
from sparecap.network.equipment import unused_capacity_notes
from sparecap.network.model import COLUMNS, Network
from sparecap.network.services import planned_flows
from sparecap.network.sources import own_tables
from sparecap.network.store import read_network, write_network
from sparecap.outputs.folder import FolderOutput
from sparecap.outputs.refusals import not_ours
from sparecap.outputs.single import PAGE
from sparecap.settings import Settings

FORMAT = 1
TABLES = {
    "links": ("link", "source", "target", "working", "spare"),
    "routes": ("flow", "source", "target", "volume", "rank", "links"),
    "switching": ("flow", "failed", "rank"),
    "tunnels": (
        *("tunnel", "source", "target", "protects", "class", "part", "volume"),
        *("rank", "links", "length", "over_limit"),
    ),
    "tunnel_switching": ("tunnel", "failed", "rank"),
    "mapping": ("link", "source", "target", "role", "fibres"),
    "losses": ("flow", "scenario", "failed", "volume", "cause"),
    "classes": (
        *("class", "failures", "flows", "volume", "scenarios", "scenarios_without_avoidable_loss"),
        *("flow_scenarios_lost", "flow_scenarios_unavoidable"),
        *("longest_backup", "most_backup_hops", "worst_stretch", "flows_over_limit"),
    ),
    "purchases": ("link", "module", "count", "added", "cost", "scenario"),
    "baseline": ("flow", "layer", "rank", "links"),
    "directions": ("link", "source", "target", "working", "peak", "scenario"),
    "weights": ("resource", "scenario", "weight"),
    "cases": ("case", "flow", "scenario", "link", "taken"),
    "case_weights": ("case", "resource", "scenario", "weight"),
    "shares": ("flow", "failed", "resource", "weight"),
    "cuts": ("nodes", "scenario", "weight"),
    "trace": ("phase", "work", "plan", "bound"),
    "cycles": ("cycle", "copies", "nodes", "links"),
    "protection": ("link", "source", "target", "channels", "cycles"),
}
"""Every table that a plan may have, with the columns that it has at least. The first two are always there."""
_LISTS = {"links", "failed", "fibres", "nodes", "cycles", "protects"}
COUNTS = ("scenarios", "scenarios_survived", "flow_scenarios_lost", "flow_scenarios_unavoidable")
_KEYS = ("format", "settings", "working", "spare", "spare_cost", "lower_bound", "gap", "status", *COUNTS)
TOLERANCE = 1e-9
"""Relative difference below which two amounts of capacity or cost are the same."""
THIS_MAPPING, ALL_MAPPINGS = "this mapping", "all mappings"
"""What the lower bound of a plan with a joint mapping may cover."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A plan: the ``network``, the ``summary`` (``summary.json``) and the ``tables`` by name (``links``, ...)."""

    network: Network
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    def __repr__(self) -> str:
        return f"<Plan for {self.network.name}: spare {self.summary['spare']}, {self.summary['status']}>"

    @property
    def settings(self) -> Settings:
        """The settings that it was made with."""
        return _settings_in(json.dumps(self.summary["settings"]))

    @property
    def links(self) -> pd.DataFrame:
        """Working and spare capacity by link."""
        return self.tables["links"]

    @property
    def routes(self) -> pd.DataFrame:
        """Working routes (rank 0) and backups."""
        return self.tables["routes"]


@lru_cache(maxsize=16)
def _settings_in(text: str) -> Settings:
    """An audit asks for the settings a hundred times, and the summary may be edited in between."""
    return Settings.checked(json.loads(text), "summary.json: settings")


def assemble_plan(
    network: Network,
    settings: Settings,
    tables: dict[str, pd.DataFrame],
    scenarios: int,
    lower_bound: float | None = None,
    timed_out: bool = False,
    details: dict[str, Any] | None = None,
) -> Plan:
    """Make a plan of any scheme from its ``tables``, among them the ``losses`` in that many ``scenarios``.

    ``lower_bound`` is on the cost that ``settings`` minimise. ``details`` are further keys for the summary.
    """
    links, counts = tables["links"], loss_counts(tables["losses"], scenarios)
    routes = with_lengths(tables["routes"], network, tables.get("mapping"))
    tables = tables | {"routes": routes.assign(**{"class": _classes(routes, network, settings)})}
    working, spare = float(links["working"].sum()), float(links["spare"].sum())
    prices = pd.Series(network.link_values(settings.cost), index=network.links["link"])
    spare_cost, working_cost = prices[links["link"]].to_numpy() @ links[["spare", "working"]].to_numpy(float)
    costs = {"spare_cost": float(spare_cost), "total_cost": float(working_cost + spare_cost)}
    if "purchases" in tables:
        costs["added_cost"] = float(tables["purchases"]["cost"].sum())
    cost = costs[settings.minimised]
    proven = lower_bound is not None and abs(cost - lower_bound) <= TOLERANCE * cost
    # A bound is a difference of sums as large as the whole network's cost, and carries their rounding.
    proven |= lower_bound is not None and 0 <= lower_bound - cost <= 1e-12 * costs["total_cost"]
    if proven:
        lower_bound = cost
    summary = {
        "format": FORMAT,
        "network": network.name,
        "provenance": network.provenance,
        "volume_unit": network.volume_unit,
        "warnings": list(network.warnings),
        "settings": settings.model_dump(),
        "working": _tidy(working),
        "spare": _tidy(spare),
        **{key: _tidy(value) for key, value in costs.items()},
        "minimised": settings.minimised,
        **bound_figures(cost, lower_bound, True, timed_out),
        **counts,
        "recovery_index": 100 * counts["scenarios_survived"] / counts["scenarios"] if counts["scenarios"] else 100.0,
        "relative_spare": 100 * spare / working if working else 0.0,
        **(details or {}),
    }
    summary["notes"] = [*summary.get("notes", ()), *unused_capacity_notes(network, settings)]
    return Plan(network, summary, tables)


def bound_figures(cost: float, bound: float | None, covers_all: bool, timed_out: bool) -> dict[str, Any]:
    """The summary's ``lower_bound``, ``gap`` and ``status``. Only a bound that ``covers_all`` choices proves a plan."""
    met = bound is not None and abs(cost - bound) <= TOLERANCE * cost
    return {
        "lower_bound": None if bound is None else _tidy(bound),
        "gap": None if bound is None else (cost - bound) / cost if cost else 0.0,
        "status": "optimal" if met and covers_all else "time_limit" if timed_out else "feasible",
    }


def loss_counts(losses: pd.DataFrame, scenarios: int) -> dict[str, int]:
    """The summary's counts. A flow that is ``unconnected`` has one loss, which stands for all scenarios."""
    unconnected = int((losses["cause"] == "unconnected").sum())
    separated = losses["cause"].isin(["disconnected", "end-node"])
    avoidable = losses["scenario"][~separated & (losses["cause"] != "unconnected")]
    return {
        "scenarios": scenarios,
        "scenarios_without_avoidable_loss": scenarios - avoidable.nunique(),
        "scenarios_survived": 0 if unconnected else scenarios - losses["scenario"].nunique(),
        "flow_scenarios_lost": len(losses) + unconnected * (scenarios - 1),
        "flow_scenarios_unavoidable": int(separated.sum()) + unconnected * scenarios,
    }


def with_lengths(routes: pd.DataFrame, network: Network, mapping: pd.DataFrame | None) -> pd.DataFrame:
    """``routes`` with the column ``length``, in km. It is NaN unless every link of the network has a length."""
    if "length" in routes or not network.has_lengths():
        return routes.assign(length=routes.get("length", math.nan))
    length = dict(zip(network.links["link"], network.links["length"], strict=True))
    if mapping is not None:
        primary = mapping[mapping["role"] == "primary"]
        length |= {
            link: sum(map(length.__getitem__, fibres)) for link, fibres in primary[["link", "fibres"]].to_numpy()
        }
    lengths = [
        sum(map(length.__getitem__, links)) if isinstance(links, list) else math.nan for links in routes["links"]
    ]
    return routes.assign(length=pd.Series(lengths, routes.index, float))


def _classes(routes: pd.DataFrame, network: Network, settings: Settings) -> pd.Series:
    """The class of each of ``routes``, or null. Where they do not say, it is that of the demand."""
    by_flow = planned_flows(network, settings).set_index("flow")["class"]
    classes = routes["class"] if "class" in routes else routes["flow"].map(by_flow)
    return classes.astype("string").replace("", pd.NA)


def _tidy(amount: float) -> int | float:
    return round(amount) if math.isclose(amount, round(amount), rel_tol=1e-12) else float(amount)


PAGE_FILE = "report.html"
_FILES = {
    "summary.json": _KEYS,
    **{f"{name}.parquet": columns for name, columns in TABLES.items()},
    "network/network.json": ("format", "name", "provenance", "geographic"),
    **{f"network/{name}.parquet": columns for name, columns in COLUMNS.items()},
}
"""Every file that :func:`read_plan` may open, with its keys or columns."""


def _recognised(folder: Path, listed: Container[str] | None) -> list[str]:
    """The files that have the format's keys and columns, and the page, which must not outlive its plan.

    Without a list, only a plan's summary shows that the files beside it belong to a plan.
    """
    if listed is None:
        listed = _FILES if _has(folder / "summary.json", _KEYS) else ()
    files = [name for name, fields in _FILES.items() if name in listed and _has(folder / name, fields)]
    return [*files, PAGE_FILE] if listed and PAGE.wrote(folder / PAGE_FILE) else files


def _has(path: Path, fields: Iterable[str]) -> bool:
    if not path.is_file():
        return False
    if path.suffix != ".json":
        return set(fields) <= set(columns_in(path))
    try:
        read_json(path, fields)
    except InputError:
        return False
    return True


PLAN = FolderOutput("plan", "summary.json", _recognised)


def check_plan_folder(folder: Path) -> None:
    """Refuse a ``folder`` in which a plan would replace the user's files, or be mixed up with them."""
    PLAN.check(folder, _FILES)
    network = folder / "network"
    if not network.is_dir():
        return
    if tables := own_tables(network):
        raise InputError(
            f"{tables[0]}: a plan keeps its own copy of the network in {network}, and your tables must not be mixed "
            "with that. Give the plan another folder."
        )
    visible = [name for name in os.listdir(network) if not name.startswith(".")]
    if visible and not PLAN.exists(folder):
        raise not_ours(network)


def write_plan(plan: Plan, folder: str | Path) -> None:
    """Store ``plan`` in ``folder``, in place of any plan there. Other files stay; one that is in the way is refused.

    >>> sparecap.write_plan(sparecap.make_plan("liu-net0", solver="ssr"), "my-plan")
    >>> Path("my-plan/summary.json").is_file()
    True
    """
    check_plan_folder(Path(folder))
    with PLAN.writing(Path(folder)) as draft:
        write_network(plan.network, draft / "network")
        for name, table in plan.tables.items():
            write_table(table, draft / f"{name}.parquet")
        write_json(plan.summary, draft / "summary.json")


def read_plan(folder: str | Path) -> Plan:
    """Open the plan in ``folder``.

    >>> sparecap.write_plan(sparecap.make_plan("liu-net0", solver="ssr"), "my-plan")
    >>> sparecap.read_plan("my-plan").summary["working"]
    13
    """
    with PLAN.reading(Path(folder)) as whole:
        return _read_plan(whole)


def _read_plan(folder: Path) -> Plan:
    path = Path(folder, "summary.json")
    if not path.is_file():
        raise InputError(f"{folder}: not a plan, since it has no summary.json")
    summary = read_json(path, ("format",))
    check_format(summary, FORMAT, path)
    if missing := [key for key in _KEYS if key not in summary]:
        raise InputError(f"{path}: no key {', '.join(map(repr, missing))}")
    files = {name: Path(folder, f"{name}.parquet") for name in TABLES}
    tables = {
        name: read_table(file, TABLES[name], plain=set(TABLES[name]) - _LISTS)
        for name, file in files.items()
        if file.exists() or name in ("links", "routes")
    }
    return Plan(read_network(Path(folder, "network")), summary, tables)
