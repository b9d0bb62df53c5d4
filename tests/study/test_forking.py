"""A job that the fork server does behaves as it would in its own process."""

import json
import os
import signal
import socket
import subprocess
import sys

import pandas as pd
import psutil
import pytest

from sparecap.stages.handover import SERVER, check_peer
from sparecap.study.forking.control import ForkServer
from sparecap.study.forking.usage import correct_benchmark

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

PROBE = """
import json, os, time
from pathlib import Path
from sparecap.errors import InputError
from sparecap.stages.job import log, run_stage

def probe(act: Path, megabytes: int):
    held = b"x" * (megabytes << 20)
    log.warning(json.dumps({"pid": os.getpid(), "folder": os.getcwd(), "word": os.environ["WORD"], "act": str(act)}))
    if act.name == "fail":
        raise InputError("no good")
    if act.name == "wait":
        time.sleep(120)

run_stage(probe)
"""


@pytest.fixture(scope="module")
def probes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("probes")
    (folder / "probe").mkdir()
    (folder / "probe/__init__.py").write_text("import sparecap.stages\n")
    (folder / "probe/job.py").write_text(PROBE)
    return folder


@pytest.fixture
def server(probes, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(probes))
    server = ForkServer()
    server.start()
    yield server
    server.stop()


def start(act, folder=None, megabytes=0, **environment):
    """A job's process, and what the process that does its work says of itself."""
    command = [sys.executable, "-P", "-m", "probe.job", "--act", act, "--megabytes", str(megabytes)]
    environment = os.environ | {"WORD": "plain"} | environment
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    job = subprocess.Popen(command, cwd=folder, env=environment, text=True, **pipes)
    return job, json.loads(job.stdout.readline())


def test_a_fork_has_the_jobs_arguments_folder_environment_and_streams(server, tmp_path):
    act = "it's\n$here é " + "x" * 100_000
    job, told = start(act, tmp_path, WORD="ünusual")
    log = job.communicate(timeout=30)[1]
    assert told.pop("pid") != job.pid
    assert told == {"folder": str(tmp_path), "word": "ünusual", "act": act}
    assert job.returncode == 0 and "nusual" in log


def test_a_fault_gives_its_message_and_exit_code_and_harms_no_later_job(server):
    job, _ = start("fail")
    assert job.communicate(timeout=30)[1].endswith("error: no good\n")
    assert job.returncode == 2
    job, told = start("end")
    job.communicate(timeout=30)
    assert job.returncode == 0 and told["pid"] != job.pid


@pytest.mark.parametrize(
    ("whom", "number", "code"),
    [("job", signal.SIGINT, 130), ("job", signal.SIGKILL, -9), ("fork", signal.SIGKILL, 137)],
)
def test_a_signal_to_either_process_ends_both(server, whom, number, code):
    job, told = start("wait")
    fork = psutil.Process(told["pid"])
    os.kill(job.pid if whom == "job" else fork.pid, number)
    assert "Traceback" not in job.communicate(timeout=30)[1]
    assert job.returncode == code
    assert not fork.is_running()


def test_a_job_runs_in_its_own_process_when_the_server_is_gone(server):
    name = os.environ[SERVER]
    server.stop()
    job, told = start("end", **{SERVER: name})
    job.communicate(timeout=30)
    assert (told["pid"], job.returncode) == (job.pid, 0)


def test_another_users_process_is_refused(monkeypatch):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        check_peer(ours)
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
        with pytest.raises(PermissionError):
            check_peer(ours)


def test_the_benchmark_file_gets_the_forks_figures(server, tmp_path):
    log, benchmark = tmp_path / "job.log", tmp_path / "job.tsv"
    sampled = "s\tmax_rss\tmax_pss\tmean_load\tcpu_time\tthreads\n2.0\t9.0\t7.0\t0.00\t0.00\t1\n"
    benchmark.write_text(sampled)
    log.write_text("of a job in its own process\n")
    correct_benchmark(benchmark, log)
    assert benchmark.read_text() == sampled

    log.write_text(start("end", megabytes=300)[0].communicate(timeout=30)[1])
    correct_benchmark(benchmark, log)
    [row] = pd.read_csv(benchmark, sep="\t").itertuples()
    assert 300 < row.max_rss < 500 and pd.isna(row.max_pss)
    assert row.cpu_time > 0 and row.mean_load == pytest.approx(50 * row.cpu_time)
    assert (row.s, row.threads) == (2, 1)
