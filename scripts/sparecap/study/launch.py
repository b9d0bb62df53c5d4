"""Start a study folder, and run the packaged workflow in it."""

import os
import sys
from pathlib import Path
from typing import NoReturn

from sparecap.errors import InputError
from sparecap.files import WORKFLOW_ROOT, atomic

SNAKEFILE = str(WORKFLOW_ROOT / "Snakefile")
"""The workflow, for Snakemake's ``--snakefile`` or a ``module``."""
_EXAMPLE = WORKFLOW_ROOT / "config" / "example"


def start_study(folder: Path) -> None:
    """Put a commented config and an example network in ``folder``. Nothing there is overwritten."""
    copies = {folder / path.relative_to(_EXAMPLE): path for path in sorted(_EXAMPLE.rglob("*")) if path.is_file()}
    if present := [target for target in copies if os.path.lexists(target)]:
        raise InputError(f"{present[0]}: already exists. Choose another folder.")
    for target, source in copies.items():
        with atomic(target) as scratch:
            scratch.write_bytes(source.read_bytes())


def run_workflow(arguments: list[str]) -> NoReturn:
    """Become Snakemake, so that signals and the exit code are its own."""
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", "--snakefile", SNAKEFILE, *arguments])
