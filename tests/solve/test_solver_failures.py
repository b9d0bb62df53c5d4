"""Solvers that fail, stop early or are interrupted."""

import os
import shutil
import signal
import subprocess
import sys
import time
from types import SimpleNamespace

import highspy
import numpy as np
import psutil
import pulp
import pytest

import sparecap
from helpers import network_of, quick_plan
from sparecap.settings import Settings
from sparecap.solve.budget import Budget
from sparecap.solve.milp import run_milp
from two_layers import layered, random_layers

needs_glpk = pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol: .ci/run installs it")
GLPK = pytest.param("GLPK_CMD", marks=needs_glpk)
TRAP = ["sa", "ab", "bt", "sc", "cd", "db", "ae", "ef", "ft"]


def market_split():
    """Tiny, and hopeless for branch and bound."""
    random, model = np.random.default_rng(0), pulp.LpProblem("market_split")
    taken = [model.add_variable(f"x{item}", 0, 1, pulp.LpInteger) for item in range(50)]
    misses = [model.add_variable(f"miss{row}", 0) for row in range(6)]
    for miss, sizes in zip(misses, random.integers(100, size=(6, 50)).tolist(), strict=True):
        model.addConstraint(pulp.lpDot(sizes, taken) + miss == sum(sizes) // 2)
    model.setObjective(pulp.lpSum(misses))
    return model


def one_number(least, most):
    model = pulp.LpProblem("number")
    number = model.add_variable("x", 0, 9, pulp.LpInteger)
    model.addConstraint(number >= least)
    model.addConstraint(number <= most)
    model.setObjective(number + 7)
    return model


def program(path, script):
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


@pytest.fixture
def crashing_cbc(tmp_path, monkeypatch):
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", program(tmp_path / "cbc", "kill -KILL $$"))


@pytest.fixture
def failing_highs(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kSolveError)


def failures_in(plan):
    return [note for note in plan.summary.get("notes", ()) if " failed (" in note]


@pytest.mark.parametrize("solver", ["HiGHS", "CBC", GLPK])
def test_proofs_are_read_and_a_time_limit_is_no_proof(solver):
    budget = Budget(Settings(milp_solver=solver, time_limit=100))
    assert run_milp(one_number(2.5, 9), budget)[:3] == (10, 10, True)
    assert run_milp(one_number(2.2, 2.8), budget).infeasible
    assert run_milp(one_number(5, 3), budget).infeasible
    assert (budget.timed_out, budget.notes) == (False, [])
    stopped = run_milp(market_split(), budget := Budget(Settings(milp_solver=solver, time_limit=0.5)))
    assert budget.timed_out
    assert not (stopped.optimal or stopped.infeasible)


@needs_glpk
def test_glpks_unproven_solution_is_kept_and_not_called_optimal(tmp_path, monkeypatch):
    hasty = program(tmp_path / "glpsol", f'exec {shutil.which("glpsol")} "$@" --mipgap 10')
    monkeypatch.setattr(pulp.GLPK_CMD, "defaultPath", lambda _: hasty)
    outcome = run_milp(model := market_split(), Budget(Settings(milp_solver="GLPK_CMD")))
    assert model.status == pulp.LpStatusOptimal
    assert outcome.objective > 0
    assert (outcome.optimal, outcome.bound) == (False, None)


@needs_glpk
@pytest.mark.parametrize(
    "settings", [{"failures": "node"}, {"scheme": "p-cycle"}, {"layer": "synergy", "failures": "dual"}]
)
def test_glpk_finds_the_optimum_that_highs_finds(settings):
    plans = [quick_plan("liu-net0", solver="exact", milp_solver=name, **settings) for name in ("GLPK_CMD", "HiGHS")]
    assert [plan.summary["status"] for plan in plans] == ["optimal"] * 2
    assert plans[0].summary["spare"] == plans[1].summary["spare"]
    assert not failures_in(plans[0])


@pytest.mark.parametrize(("status", "optimal"), [("optimal solution found", True), ("node limit reached", False)])
def test_scip_gets_only_its_options_and_its_status_is_read(tmp_path, monkeypatch, status, optimal):
    """The program here is a stand-in, which answers in SCIP's format."""
    script = (
        f'cp "$2" {tmp_path}/options\n'
        'for word; do case $word in "write solution "*) eval "to=${word#write solution }";; esac; done\n'
        f'printf "solution status: {status}\\nobjective value: 3\\nx 3\\n" > "$to"'
    )
    monkeypatch.setattr(pulp.SCIP_CMD, "defaultPath", lambda _: program(tmp_path / "scip", script))
    outcome = run_milp(one_number(2.5, 9), Budget(Settings(milp_solver="SCIP_CMD")), node_limit=5)
    assert (outcome.objective, outcome.optimal) == (10, optimal)
    assert "limits/nodes=5" in (tmp_path / "options").read_text()


@pytest.mark.parametrize(("solver", "fault"), [("CBC", "crashing_cbc"), ("HiGHS", "failing_highs")])
@pytest.mark.parametrize(
    ("network", "settings"),
    [
        ("liu-net1", {}),
        ("liu-net1", {"scheme": "p-cycle"}),
        ("liu-net0", {"layer": "synergy", "failures": "dual"}),
        (layered(*random_layers(3, 14, 9, 8, 3)), {"layer": "top", "solver": "ssr"}),
    ],
    ids=["paths", "p-cycles", "synergy", "mapping"],
)
def test_a_failure_leaves_the_plan_in_hand_with_a_note(network, settings, solver, fault, request):
    request.getfixturevalue(fault)
    plan = quick_plan(network, **{"solver": "exact", "milp_solver": solver, "time_limit": 1000} | settings)
    assert f"The solver {solver} failed" in failures_in(plan)[0]
    assert plan.summary["status"] != "time_limit"
    assert "notes" not in plan.tables.get("mapping", ())


@pytest.mark.parametrize("failures", ["link", "dual"])
def test_p_cycles_do_without_their_lp(failures, monkeypatch):
    sound = quick_plan("liu-net0", scheme="p-cycle", failures=failures)
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: SimpleNamespace(success=False))
    plan = quick_plan("liu-net0", scheme="p-cycle", failures=failures)
    assert failures_in(plan)
    assert plan.summary["lower_bound"] <= sound.summary["spare"]


def test_a_failure_does_not_prove_a_trap(monkeypatch, request):
    monkeypatch.setattr("sparecap.schemes.working.STEPS", 0)
    network = network_of(TRAP, [("s", "t", 1)])
    assert len(quick_plan(network).routes["links"][0]) == 4
    request.getfixturevalue("failing_highs")
    plan = quick_plan(network)
    assert failures_in(plan)
    assert "not proven" in plan.summary["notes"][-1]


def test_a_failure_does_not_prove_that_no_design_exists(failing_highs):
    with pytest.raises(sparecap.InputError, match=r"no p-cycles were found.*HiGHS failed"):
        quick_plan(network_of(["ab", "bc", "ca"]), scheme="p-cycle", capacity=1, solver="exact")


def start_solving(work):
    """The command line, in which planning is replaced by ``work`` that does not end."""
    code = (
        "import sys, numpy as np, scipy.optimize, sparecap.api, sparecap.cli, test_solver_failures as t\n"
        "def plan_and_trust(*arguments):\n"
        "    print(flush=True)\n"
        f"    {work}\n"
        "sparecap.api.plan_and_trust = plan_and_trust\n"
        "sys.exit(sparecap.cli.main())"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    process = subprocess.Popen(
        [sys.executable, "-c", code, "plan", "liu-net0", "--out", "plan"],
        env=environment,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    process.stdout.readline()
    time.sleep(1)
    return process


@pytest.mark.parametrize(
    "work",
    [
        "t.run_milp(t.market_split(), t.Budget(t.Settings()))",
        "scipy.optimize.linprog(np.ones(900), -np.random.rand(900, 900), -np.ones(900), integrality=np.ones(900))",
    ],
    ids=["milp", "any compiled code"],
)
def test_ctrl_c_ends_highs(work, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with start_solving(work) as process:
        try:
            process.send_signal(signal.SIGINT)
            assert process.wait(10) == 130
        finally:
            process.kill()


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_cbc_and_its_files_end_with_their_parent(sent, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with start_solving(
        "t.run_milp(t.market_split(), t.Budget(t.Settings(milp_solver='CBC', time_limit=60)))"
    ) as process:
        children = psutil.Process(process.pid).children()
        process.send_signal(sent)
        assert process.wait(10) == code
    assert len(children) == 2
    deadline = time.monotonic() + 20
    while any(map(is_alive, children)):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert list(tmp_path.iterdir()) == []


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
