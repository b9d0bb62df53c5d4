"""Run a stage's function as a job: its flags, its log, its errors and its end."""

import argparse
import inspect
import json
import logging
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from sparecap.errors import InputError
from sparecap.interrupts import INTERRUPTED, end_with_parent, exit_soon_after_interrupt
from sparecap.progress import COMPILING
from sparecap.startup import leave

ERROR_MARK = "error: "
NOTE_MARK = "note: "
WARNING_MARK = "warning: "
QUIET_RUN = "SPARECAP_QUIET_RUN"
"""The environment variable by which ``sparecap run`` asks the workflow and its jobs for little output."""
COMPILING_TOLD = Path(".snakemake", "sparecap.compiling")
log = logging.getLogger("sparecap")
Json = dict[str, Any]
_FLAGS: dict[Any, Json] = {
    Path: {"type": Path},
    Path | None: {"type": Path, "nargs": "?"},
    Sequence[Path]: {"type": Path, "nargs": "*"},
    list[Path]: {"type": Path, "nargs": "*"},
    Json: {"type": json.loads},
    int: {"type": int},
}


def run_stage(stage: Callable[..., None]) -> None:
    """Call ``stage`` with a flag for each of its parameters.

    All output goes to standard error, which the rule sends to the job's log. Notes and errors go to standard output
    as well, which is the user's terminal: they are seen even when the log cannot be written.
    """
    end_with_parent()
    exit_soon_after_interrupt()
    parser = argparse.ArgumentParser(description=stage.__doc__)
    for name, parameter in inspect.signature(stage).parameters.items():
        parser.add_argument(f"--{name}", required=True, **_FLAGS[parameter.annotation])
    arguments = vars(parser.parse_args())
    _start_logging()
    try:
        stage(**arguments)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        log.error(ERROR_MARK + explain(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    leave(0)


def explain(error: Exception) -> str:
    """The message for an ``error``. The traceback of a bug goes to the log."""
    if isinstance(error, InputError | OSError):
        return str(error)
    log.info("".join(traceback.format_exception(error)))
    return f"{type(error).__name__}: {error}"


def _start_logging() -> None:
    terminal = logging.StreamHandler(open(os.dup(1), "w", errors="backslashreplace"))  # noqa: SIM115
    terminal.addFilter(_concerns_the_user)
    if QUIET_RUN in os.environ:  # The run lists notes and warnings at its end, and may be drawing a bar.
        terminal.addFilter(lambda record: not record.getMessage().startswith((NOTE_MARK, WARNING_MARK)))
        terminal.setFormatter(logging.Formatter("\r\x1b[K%(message)s" if os.isatty(1) else None))
    os.dup2(2, 1)
    logging.raiseExceptions = False
    log.addHandler(terminal)
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)


def _concerns_the_user(record: logging.LogRecord) -> bool:
    """Notes and errors do. So does compiling, but only the first job of a run says so."""
    if record.msg != COMPILING:
        return record.levelno >= logging.WARNING
    try:
        COMPILING_TOLD.touch(exist_ok=False)
    except OSError:
        return False
    return True
