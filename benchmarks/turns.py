"""Time long programs side by side on a machine whose speed drifts: each has all cores for a few seconds in turn."""

import os
import signal
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress


def seconds_in_turns(runs: Sequence[subprocess.Popen[bytes]], turns: Sequence[float]) -> list[float]:
    """The wall time that each of the ``runs`` takes in its own ``turns``. Each is a new process group."""
    seconds = [0.0] * len(runs)
    try:
        for run in runs:
            _signal(run, signal.SIGSTOP)
        while waiting := [index for index, run in enumerate(runs) if run.returncode is None]:
            for index in waiting:
                seconds[index] += _take_turn(runs[index], turns[index])
    finally:
        for run in runs:
            _signal(run, signal.SIGKILL)
    return seconds


def _take_turn(run: subprocess.Popen[bytes], seconds: float) -> float:
    start = time.perf_counter()
    _signal(run, signal.SIGCONT)
    with suppress(subprocess.TimeoutExpired):
        if run.wait(seconds):
            raise subprocess.CalledProcessError(run.returncode, run.args)
    _signal(run, signal.SIGSTOP)
    return time.perf_counter() - start


def _signal(run: subprocess.Popen[bytes], number: int) -> None:
    if run.returncode is None:
        os.killpg(run.pid, number)
