"""The report, made by calling the stages in this process."""

import csv
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest

from sparecap.stages.audit import audit
from sparecap.stages.collect import collect
from sparecap.stages.cuts import cuts
from sparecap.stages.parse import parse
from sparecap.stages.report import report
from sparecap.stages.route import route
from sparecap.stages.solve import solve
from sparecap.study.config import Config
from sparecap.study.jobs import Jobs, told_of_batch
from workflow_helpers import ROOT

SOFTWARE = {"code": "0", "packages": {}}
NAME = "=<script>$\\oops$"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    (out / "odd.csv").write_text(
        "source,target\n<b>,$\\x$\n$\\x$,東京\n東京,<b>\n東京,<b>\n東京,spur\n", encoding="utf-8"
    )
    networks = ["liu-net0", {"source": str(out / "odd.csv"), "name": NAME}, {"source": "njlata", "name": "liu-net1"}]
    grid = {"solver": "ssr", "orders": 8, "scheme": ["dedicated", "shared"]}
    jobs = Jobs(Config([("config", {"studies": {"mine": {"networks": networks, "grids": [grid]}}})]))
    homes = []
    for key in jobs.batches_of(["mine"]):
        home, tasks = out / key.network, jobs.batches[key]
        [routes] = {task.routes for task in tasks.values()}
        parse(jobs.networks[key.network], SOFTWARE, home / "parsed")
        cuts(home / "parsed", SOFTWARE, home / "cuts")
        route(home / "parsed", None, jobs.routes[routes].told(), SOFTWARE, home / routes)
        solve(home / "parsed", [], [home / routes], told_of_batch(tasks), SOFTWARE, 1, home / "batch.json")
        audit(home / "batch.json", home / "parsed", {"study": "mine"}, SOFTWARE, home / "audit")
        homes.append(home)
    tables = [out / f"{name}.parquet" for name in ("plans", "networks", "timings")]
    collect([home / "audit" for home in homes], [home / "cuts" for home in homes], *tables)
    published, titles = list(ROOT.glob("published/*.csv")), {"titles": [("mine", "<i>Mine")]}
    report(*tables[:2], published, titles, out / "report.html", out / "tables", out / "figures")
    return out


def test_the_page_needs_no_other_file(out):
    sources = re.findall(r'(?:src|href)="([^"]*)"', (out / "report.html").read_text(encoding="utf-8"))
    assert len(sources) == len(list(out.glob("figures/*.svg"))) == 5
    assert all(source.startswith("data:image/svg+xml") for source in sources)


def test_names_stay_text(out):
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert not re.search("<(script|b|i)>", page)
    [figure] = out.glob("figures/map-script*.svg")
    assert {"<b>", "$\\x$", "東京", "bridge"} <= set(ElementTree.parse(figure).getroot().itertext())
    with Path(out, "tables/plans.csv").open(encoding="utf-8") as file:
        assert f"'{NAME}" in {row["network"] for row in csv.DictReader(file)}


def test_only_the_papers_own_problem_stands_beside_its_table(out):
    [row] = pd.read_csv(out / "tables/two-layer-table-4.csv").to_dict("records")
    plans = pd.read_parquet(out / "plans.parquet").set_index(["network", "scheme"])
    assert (row["network"], row["provenance"], row["printed optimum"]) == ("liu-net0", "exact", 11)
    assert row["our SSR worst"] == plans.loc[("liu-net0", "shared"), "ssr_worst"]
    assert row["our best"] == plans.loc[("liu-net0", "shared"), "spare"]
