"""The workflow from end to end: its results, what it reruns, and how it fails."""

import hashlib
import json
import os
import re
import shlex
import shutil
import signal
import sys
import time
from contextlib import suppress
from importlib.metadata import version
from types import SimpleNamespace

import pandas as pd
import psutil
import pytest
from snakemake.scheduling.job_scheduler import JobRateLimiter
from snakemake.settings.types import MaxJobsPerTimespan

import sparecap
from sparecap.settings import Settings
from sparecap.study.supervision import drop_default_rate_limit
from workflow_helpers import RING, Folder, copy_project, jobs_in, needs_namespaces, small_config

TO_THE_END = {"collect_all": 1, "report_all": 1}
ONE_NETWORK = {"parse": 1, "cuts": 1, "route": 1, "solve": 1, "audit": 1} | TO_THE_END
PLANS = "results/plans.parquet"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return copy_project(tmp_path_factory.mktemp("workflow") / "the project")


@pytest.fixture(scope="module")
def built(project):
    folder = Folder.new(project.with_name("built"), project)
    assert jobs_in(folder.run()) == ONE_NETWORK
    return folder


@pytest.fixture
def folder(built, tmp_path):
    """A finished run, moved to a folder with an awkward name."""
    return built.copy(tmp_path / "it's $here")


def test_plans_are_those_of_the_api_and_can_be_traced(built):
    table = built.table()
    assert list(table["scheme"]) == ["shared", "dedicated"]
    assert set(Settings.model_fields) < set(table)
    for row in table.itertuples():
        stored = sparecap.read_plan(built.path / row.folder)
        direct = sparecap.make_plan(built.path / "ring.csv", scheme=row.scheme, solver="ssr", orders=row.orders)
        pd.testing.assert_frame_equal(stored.routes, direct.routes, check_dtype=False)
        assert (row.working_capacity, row.spare, row.working) == (7, direct.summary["spare"], "fixed")
        assert (row.study, row.network, row.provenance, row.seed) == ("small", "ring", "user", 0)
        assert json.loads(row.input_sha256) == {"ring.csv": hashlib.sha256(RING.encode()).hexdigest()}
        assert json.loads(row.packages)["numba"] == version("numba")
    assert list(built.table("timings")["plan"]) == list(table["plan"])
    assert (built.table("timings")["seconds"] > 0).all()
    assert built.table("networks")[["nodes", "links", "cut_pairs"]].to_numpy().tolist() == [[4, 5, 2]]


def test_jobs_are_forked_and_their_benchmarks_measure_the_fork(built):
    log = built.one("results/logs/solve/*/*/*.log").read_text()
    [used] = pd.read_csv(built.one("results/benchmarks/solve/*/*/*.tsv"), sep="\t").itertuples()
    assert ("The forked job used" in log) == (sys.platform == "linux")
    assert sys.platform != "linux" or (used.max_rss > 50 and f"cpu_time={used.cpu_time:.2f}" in log)


def test_moving_touching_and_reordering_rerun_nothing(folder):
    config = small_config()
    folder.configure(dict(reversed(config.items())) | {"threads": 2})
    for path in [folder.path / "ring.csv", *folder.project.glob("scripts/**/*.py"), *folder.project.glob("*/*.csv")]:
        if "solve" not in path.parts:  # Numba would compile a touched kernel again.
            path.touch()
    assert folder.pending() == {}


def test_changed_content_is_noticed_whatever_its_time(folder):
    (folder.path / "ring.csv").write_text(RING + "b,d\n")
    os.utime(folder.path / "ring.csv", (0, 0))
    assert folder.pending() == ONE_NETWORK


def test_a_solver_setting_solves_only_its_plans_again(folder):
    before = folder.solved_at()
    folder.configure(small_config(orders=5))
    assert jobs_in(folder.run(PLANS)) == {"solve": 1, "audit": 1, "collect_all": 1}
    assert list(folder.table()["orders"]) == [5, 64]
    [new] = folder.solved_at().items() - before.items()
    assert new[0] == folder.table()["plan"][0]


def test_eight_plans_print_few_plain_lines_and_the_log_has_the_rest(folder):
    config = small_config()
    config["studies"]["small"]["grids"] = [{"scheme": ["shared", "dedicated"], "seed": [0, 1, 2, 3], "orders": 4}]
    folder.configure(config)
    output = folder.run()
    assert len(folder.table()) == 8
    assert len(output.splitlines()) <= 25
    assert "\x1b" not in output
    assert output.endswith("The report is results/report.html\n")
    log = (folder.path / re.search(r"^Finished: .* Snakemake's log is (.*)", output, re.M)[1]).read_text()
    assert "rule solve:" in log
    assert "rule solve:" not in output
    assert jobs_in(log) == jobs_in(output)
    assert folder.run().endswith("The report is results/report.html\n")


def test_a_new_network_runs_only_its_jobs(folder):
    folder.configure(small_config(["liu-net0", "ring.csv"]))
    assert folder.pending() == ONE_NETWORK


def test_an_edited_module_reruns_the_stages_that_import_it(folder, tmp_path):
    folder.project = copy_project(tmp_path / "edited", folder.project)

    def edit(name):
        with (folder.project / "scripts/sparecap" / name).open("a") as file:
            file.write("\n")

    edit("cli.py")
    edit("report/templates/report.html")
    assert folder.pending() == {"report_all": 1}
    edit("audit/failures.py")
    assert folder.pending() == {"audit": 1} | TO_THE_END
    edit("solve/budget.py")
    assert folder.pending().keys() - {"route"} == {"solve", "audit", *TO_THE_END}
    before = folder.solved_at()
    folder.run(str(folder.one("results/**/batch-1.json").relative_to(folder.path)))
    assert not folder.solved_at().items() & before.items()


def test_forcing_solves_again_with_the_same_result(folder, built):
    before = folder.solved_at()
    (mine := folder.one("results/**/shared-*/summary.json").with_name("mine.txt")).write_text("mine")
    folder.run(PLANS, "--forcerun", "solve", "--set-threads", "solve=2", "--config", "fork_jobs=false")
    assert "forked" not in folder.one("results/logs/solve/*/*/*.log").read_text()
    assert mine.read_text() == "mine"
    assert not folder.solved_at().items() & before.items()
    pd.testing.assert_frame_equal(folder.table(), built.table())


def test_a_study_is_a_target_and_snakemake_reports_it(folder):
    output = folder.run("small", "--full-output")
    assert jobs_in(output) == {"collect": 1, "report": 1, "small": 1}
    assert "rule collect:" in output
    assert "Report created" in folder.run("small", "--report", "snakemake.html")
    page = (folder.path / "snakemake.html").read_text()
    assert "plans.csv" in page
    assert "a row per audited plan" in " ".join(page.replace("\\n", " ").split())


def test_simulation_rounds_are_jobs_and_reach_the_report(folder):
    config = small_config() | {"rounds": 2}
    config["studies"]["small"]["simulations"] = {"few": {"connections": [2, 4]}}
    folder.configure(config)
    assert jobs_in(folder.run()) == {"simulate": 2} | TO_THE_END
    results, timings = folder.table("simulations"), folder.table("simulation_timings")
    assert set(results["round"]) == {0, 1}
    assert set(timings["metric"]) == {"ms_per_request"} - set(results["metric"])
    shown = pd.read_csv(folder.path / "results/tables/simulation-small-few.csv")
    assert shown.loc[shown["metric"] == "redundancy", "rounds"].tolist() == [2] * 4


def test_a_users_file_among_the_outputs_stops_the_run_before_any_job(project, folder, tmp_path):
    fresh = Folder.new(tmp_path / "fresh", project)
    for study, name in ((fresh, PLANS), (folder, "results/figures/mine.svg")):
        (mine := study.path / name).parent.mkdir(exist_ok=True)
        mine.write_text("mine")
        assert f"error: {name}: already exists" in study.run("--forceall", code=2)
        assert mine.read_text() == "mine"
    assert not (fresh.path / "results/logs").exists()


def test_folders_do_not_shadow_the_bundled_profiles_and_null_is_a_value(folder):
    for name in ("default", "slurm"):
        (folder.path / name).mkdir()
    assert folder.pending("--config", "settings={time_limit: null}") == {}
    assert str(folder.project / "profiles/slurm") in folder.run("--dry-run", "--workflow-profile", "slurm")


def test_ctrl_c_ends_a_run_and_its_jobs(folder):
    folder.configure({"studies": {"hard": {"networks": ["liu-net8"], "grids": [{"solver": "exact", "effort": 100}]}}})
    with folder.start(folder.command) as run:
        try:
            log = wait_for(lambda: next(folder.path.glob("results/logs/solve/hard/*/*.log"), None))
            wait_for(lambda: "solving" in log.read_text())
            children = psutil.Process(run.pid).children(recursive=True)
            # From Python 3.14 on, multiprocessing keeps a helper of its own, which ends only after its parent.
            jobs = [child for child in children if "resource_tracker" not in " ".join(child.cmdline())]
            run.send_signal(signal.SIGINT)
            output = run.communicate(timeout=20)[0]
        finally:
            run.kill()
    assert run.returncode == 130
    assert "Traceback" not in output
    assert not any(job.is_running() for job in jobs)


def test_the_scheduler_rests_while_jobs_wait_for_a_core(folder):
    folder.configure(small_config() | {"fork_jobs": False})
    output = folder.run("--verbose", "--cores", "1", "--forcerun", "parse", "--until", "solve", "cuts")
    assert output.count("Resources before job selection") == sum(jobs_in(output).values()) == 4


def test_a_users_own_limit_on_the_rate_of_jobs_stays():
    scheduler = SimpleNamespace(job_rate_limiter=JobRateLimiter(MaxJobsPerTimespan.parse_choice("100/1m")))
    drop_default_rate_limit(scheduler)
    assert scheduler.job_rate_limiter.timespan == 60


def test_a_bad_config_gets_one_message(folder):
    folder.configure(small_config(["liu-net88"]))
    output = folder.run(code=2)
    assert "config.yaml: studies.small.networks.0: unknown network 'liu-net88'" in output
    assert "Did you mean 'liu-net8'?" in output
    assert "Traceback" not in output


def test_failing_jobs_stop_no_others_and_are_listed_last(project, tmp_path):
    config = small_config(["broken.csv", "spur.csv"])
    config["studies"]["small"]["grids"][0]["cost"] = "price"
    folder = Folder.new(tmp_path / "study", project, config)
    (folder.path / "broken.csv").write_text("source,target\n")
    (folder.path / "spur.csv").write_text(RING + "d,e\n")
    output = folder.run("--cores", "1", code=1)
    last = output.partition("These jobs failed:")[2]
    assert "results/logs/parse/broken-" in last
    assert "broken.csv" in last
    assert "no column 'price'" in last
    assert "Traceback" not in output
    summary = json.loads(folder.one("results/**/dedicated-*/summary.json").read_text())
    assert summary["flow_scenarios_unavoidable"] == 4
    assert summary["notes"][0] in output
    assert not (folder.path / PLANS).exists()


def test_a_damaged_plan_is_named_and_made_again_once_deleted(folder, built):
    summary = folder.one("results/**/shared-*/summary.json")
    summary.write_text(summary.read_text().replace('"spare": ', '"spare": 1'))
    output = folder.run("--forcerun", "collect_all", code=1)
    assert f"{summary.relative_to(folder.path)}: damaged" in output
    assert f"Delete the folder {summary.parent.relative_to(folder.path)}" in output
    assert not (folder.path / PLANS).exists()
    shutil.rmtree(summary.parent)
    folder.run(PLANS)
    pd.testing.assert_frame_equal(folder.table(), built.table())


def test_a_full_disk_is_a_clear_error(project, tmp_path):
    needs_namespaces()
    folder = Folder.new(tmp_path / "study", project)
    script = f"mkdir results && mount -t tmpfs -o size=16k tmpfs results && {shlex.join(folder.command)}"
    output = folder.call(["unshare", "-m", "sh", "-c", f"{script} || {{ ls results; exit 1; }}"], code=1)
    assert re.search(r"error: results/.*: cannot be written: .*No space left on device", output)
    assert "plans.parquet" not in output.splitlines()


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def test_a_live_run_is_respected_and_a_killed_one_is_finished(project, built, tmp_path):
    folder = Folder.new(tmp_path / "study", project)
    with (tmp_path / "output").open("w") as output, folder.start(folder.command, output) as first:
        try:
            log = wait_for(lambda: next(folder.path.glob("results/logs/solve/*/*/*.log"), None))
            wait_for(lambda: "solving" in log.read_text())
            processes = [psutil.Process(first.pid), *psutil.Process(first.pid).children(recursive=True)]
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.suspend()
            try:
                assert "another run is at work" in folder.run(code=2)
            finally:
                first.kill()
                for job in processes[1:]:
                    with suppress(psutil.NoSuchProcess):
                        job.resume()
        finally:
            first.kill()
    folder.run()
    for name in ("plans.parquet", "networks.parquet", "tables/plans.csv", "report.html"):
        assert (folder.path / "results" / name).read_bytes() == (built.path / "results" / name).read_bytes()


def test_a_job_ends_when_its_parent_is_killed(tmp_path):
    job = "import time; from sparecap.stages.job import *; run_stage(lambda: (log.warning('up'), time.sleep(120)))"
    folder = Folder(tmp_path, tmp_path)
    with folder.start(["sh", "-c", f"{shlex.join([sys.executable, '-c', job])}; true"]) as parent:
        assert parent.stdout.readline() == "up\n"
        parent.kill()
        parent.communicate(timeout=30)  # Returns once the job, too, has closed the pipe.


def test_the_workflow_is_a_module(project, tmp_path):
    folder = Folder.new(tmp_path / "study", project, {"not": "for sparecap"})
    config = {"studies": {"layers": {"networks": ["liu-net0"], "grids": [{"layer": "top", "solver": "ssr"}]}}}
    (folder.path / "Snakefile").write_text(
        "from sparecap import SNAKEFILE\n"
        f"module planning:\n    snakefile: SNAKEFILE\n    config: {config}\n    prefix: 'inner'\n"
        "use rule * from planning as planning_*\n"
    )
    output = folder.call([sys.executable, "-m", "snakemake", "--cores", "1", "planning_all"])
    assert jobs_in(output)["planning_map"] == 1
    [row] = pd.read_parquet(folder.path / "inner" / PLANS).itertuples()
    assert sparecap.audit_plan(folder.path / row.folder).passed
    assert (folder.path / "inner/results/report.html").is_file()
