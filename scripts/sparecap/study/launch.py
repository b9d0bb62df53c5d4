"""Run the packaged workflow. This process is replaced at once, so it imports no library."""

import os
import sys
from pathlib import Path
from typing import NoReturn

from sparecap.locations import WORKFLOW_ROOT
from sparecap.stages.job import QUIET_RUN

SNAKEFILE = str(WORKFLOW_ROOT / "Snakefile")
"""The workflow, for Snakemake's ``--snakefile`` or a ``module``."""
_PROFILES = WORKFLOW_ROOT / "profiles"
_SNAKEMAKE = (  # As `-m snakemake`, with the quicker start.
    "import runpy, sparecap.startup; sparecap.startup.start_quickly(); "
    "runpy.run_module('snakemake', run_name='__main__', alter_sys=True)"
)
_PROFILE_FLAG = "--workflow-profile"
_FULL_OUTPUT = "--full-output"
_HELP = f"""usage: sparecap run [{_FULL_OUTPUT}] [STUDY ...] [Snakemake's options]

Run the studies of config.yaml in this folder, and write results/report.html.

  {_FULL_OUTPUT}  print all of Snakemake's output, which otherwise goes only to .snakemake/log/

examples:
  sparecap run
  sparecap run quick --cores 2
  sparecap run --dry-run

All other arguments go to Snakemake:
"""


def run_workflow(arguments: list[str]) -> NoReturn:
    """Become Snakemake, so that signals and the exit code are its own."""
    snakemake = [sys.executable, "-P", "-c", _SNAKEMAKE, "--snakefile", SNAKEFILE]
    if {"-h", "--help"} & set(arguments):
        print(_HELP, flush=True)
    environment = os.environ | {QUIET_RUN: "1"}
    if _FULL_OUTPUT in arguments:
        del environment[QUIET_RUN]
    passed_on = [word for word in arguments if word != _FULL_OUTPUT]
    os.execve(sys.executable, [*snakemake, *with_profile_paths(passed_on)], environment)


def with_profile_paths(arguments: list[str]) -> list[str]:
    """``arguments`` with the workflow's profile given by its path. Snakemake would take any folder of the same name."""
    words = [_PROFILE_FLAG, "default", *arguments]
    for index, word in enumerate(words):
        flag, equals, name = word.partition("=")
        if flag.startswith("--workflow-p") and _PROFILE_FLAG.startswith(flag):  # Snakemake takes abbreviations.
            if equals:
                words[index] = f"{flag}={_profile_path(name)}"
            elif index + 1 < len(words):
                words[index + 1] = _profile_path(words[index + 1])
    return words


def _profile_path(name: str) -> str:
    """A bundled profile's name means that profile, unless the user keeps one of that name in ``profiles/``."""
    if name not in os.listdir(_PROFILES):
        return name
    own = Path("profiles", name)
    return str(own if any(own.glob("config*.yaml")) or any(own.glob("profile*.yaml")) else _PROFILES / name)
