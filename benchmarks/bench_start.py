"""Starting, compiling and the whole workflow"""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml

from harness import THREADS, Row, timed
from released import HERE, released_checkout
from turns import seconds_in_turns

_QUICK = ("--solver", "search", "--effort", "0.05")
_RELEASED_STUDIES = ("two-layer", "partial-disjoint", "restoration", "synergy", "p-cycles", "real-networks")
_PLAN_KEY = [
    *("study", "network", "scheme", "failures", "solver", "working", "metric", "ties", "layer", "top", "mapping"),
    *("excuse", "stub_release", "max_backups", "cost", "module", "cycle_method", "objective", "capacity", "one_way"),
]


def _environment(checkout: Path) -> dict[str, str]:
    environment = os.environ | {"PYTHONPATH": str(checkout / "scripts")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    return environment


def _seconds(checkout: Path, folder: str | Path, *arguments: str) -> float:
    """The wall time of Python with these ``arguments``, in ``folder``, with the code of ``checkout``."""
    command, environment = [sys.executable, *arguments], _environment(checkout)
    return timed(subprocess.run, command, cwd=folder, env=environment, check=True, capture_output=True)[1]


def _plan(network: str, *flags: str) -> tuple[str, ...]:
    return "-m", "sparecap.cli", "plan", network, "--out", "plan", "--threads", str(THREADS), *flags


def _ratio_row(case: str, most: float, new: float, old: float) -> Row:
    measured = f"{new / old:.2f} times: {new:.1f} s. Last release: {old:.1f} s"
    return Row(case, f"{most:g} times the last release's time", measured, new <= most * old)


def _start(checkout: Path, folder: str, *arguments: str, **variables: str) -> subprocess.Popen[bytes]:
    """Start Python as for :func:`_seconds`, in a process group of its own, so that it can take turns."""
    command, environment = [sys.executable, *arguments], _environment(checkout) | variables
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True, **quiet)


def case_first_plan() -> Iterator[Row]:
    """A first plan, and what the first with unequal volumes then takes more than a second one."""
    with TemporaryDirectory() as before, TemporaryDirectory() as after:
        sides = (HERE, after), (released_checkout(), before)

        def seconds(network: str) -> list[float]:
            runs = [_start(*side, *_plan(network, *_QUICK), NUMBA_CACHE_DIR=f"{side[1]}/kernels") for side in sides]
            return seconds_in_turns(runs, turns=(0.5, 1))

        first, unequal, again = map(seconds, ["liu-net1", *["topohub:sndlib/nobel-us"] * 2])
    yield _ratio_row("The first plan after installing", 0.5, *first)
    yield _ratio_row("Compiling for the first unequal volumes", 0.5, unequal[0] - again[0], unequal[1] - again[1])


def case_three_nodes() -> Iterator[Row]:
    imports, plan = ("-c", "import pandas, pyarrow.parquet, numba"), _plan("triangle.csv")
    runs = (HERE, imports), (HERE, plan), (released_checkout(), plan)
    with TemporaryDirectory() as folder:
        Path(folder, "triangle.csv").write_text("source,target\na,b\nb,c\nc,a\n")
        rounds = [[_seconds(checkout, folder, *arguments) for checkout, arguments in runs] for _ in range(7)]
    bare, new, old = map(statistics.median, zip(*rounds, strict=True))
    measured = f"{new / bare:.2f} times: {new:.2f} s. Last release: {old / bare:.2f} times"
    yield Row("Three nodes, the whole process", f"1.7 times `{imports[1]}`", measured, new <= 1.7 * bare)


def _start_studies(checkout: Path, folder: str) -> subprocess.Popen[bytes]:
    """Run the studies with the grids that they were released with."""
    bundled = released_checkout() / "config" / "studies"
    studies = {name: yaml.safe_load((bundled / f"{name}.yaml").read_text()) for name in _RELEASED_STUDIES}
    Path(folder, "config.yaml").write_text(yaml.safe_dump({"run": list(studies), "studies": studies}))
    return _start(checkout, folder, "-m", "sparecap.cli", "run", "--cores", str(THREADS))


def _spare_costs(folder: str) -> pd.Series:
    plans = pd.read_parquet(Path(folder, "results", "plans.parquet"))
    settings = plans[_PLAN_KEY].astype(object).fillna("")
    keys = [" ".join(str(value).removesuffix(".0") for value in row) for row in settings.to_numpy()]
    return plans["spare_cost"].fillna(plans["spare"]).groupby(keys).min()


def case_released_studies() -> Iterator[Row]:
    with TemporaryDirectory() as before, TemporaryDirectory() as after:
        runs = _start_studies(released_checkout(), before), _start_studies(HERE, after)
        old_seconds, new_seconds = seconds_in_turns(runs, turns=(5, 3))
        old, new = _spare_costs(before), _spare_costs(after)
    yield _ratio_row("The six released studies of `./run`", 0.6, new_seconds, old_seconds)
    new = new.reindex(old.index)
    worse, missing = (new > 1.005 * old).sum(), new.isna().sum()
    measured = f"of {len(old)}, {worse} worse and {missing} missing; at worst {(new / old).max() - 1:+.2%}"
    yield Row("Their spare costs", "none worse by over 0.5%", measured, not (worse or missing))
