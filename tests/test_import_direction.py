"""Imports run one way, and the audit shares no code with the solvers."""

import subprocess
import sys

import pytest

from sparecap.locations import PACKAGE
from sparecap.study.software import imports_of, reachable, source_of

LAYERS = [
    {
        "bars",
        "errors",
        "failure_kinds",
        "files",
        "interrupts",
        "jit",
        "locations",
        "outputs",
        "progress",
        "settings",
        "simulation",
        "startup",
        "validation",
    },
    {"network"},
    {"plans"},
    {"graph", "audit"},
    {"solve"},
    {"schemes"},
    {"api", "planner"},
    {"questions", "warm_up"},
    {"report"},
    {"stages"},
    {"study"},
    {"cli", "commands", "flags"},
]
"""Lowest first. A part may import its own layer and those below."""
HEIGHT = {part: height for height, layer in enumerate(LAYERS) for part in layer}
MODULES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
    for path in PACKAGE.rglob("*.py")
    if path.name != "__init__.py"
)


def parts(names):
    return {name.split(".")[1] for name in names if "." in name and source_of(name)}


def test_every_part_has_a_layer():
    assert parts(MODULES) == set(HEIGHT)


def test_no_module_imports_from_a_higher_layer():
    upward = [
        (module, part)
        for module in MODULES
        for part in parts(imports_of(module))
        if HEIGHT[part] > HEIGHT[module.split(".")[1]]
    ]
    assert upward == []


def test_the_audit_reaches_no_graph_solver_or_scheme_code():
    reached = set().union(*(reachable(module) for module in MODULES if module.startswith("sparecap.audit.")))
    assert parts(reached) <= {"audit", "network", "plans", *LAYERS[0]}


def test_only_solve_imports_the_milp_libraries():
    assert parts(module for module in MODULES if imports_of(module) & {"pulp", "highspy"}) == {"solve"}


def test_no_import_is_hidden_from_the_rerun_check():
    # The fork server loads what that check has found, and no stage imports the server.
    by_name = [module for module in MODULES if "importlib.import_module" in imports_of(module)]
    assert by_name == ["sparecap.study.forking.server"]
    assert [module for module in MODULES if "import sparecap\n" in source_of(module).read_text()] == []


@pytest.mark.parametrize("stage", ["parse", "solve", "audit"])
def test_reading_the_imports_finds_all_that_python_loads(stage):
    program = f"import sys, sparecap.stages.{stage}; print(*(m for m in sys.modules if m.startswith('sparecap')))"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert f"sparecap.stages.{stage}" in loaded
    assert set(loaded) <= reachable(f"sparecap.stages.{stage}")
