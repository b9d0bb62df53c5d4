"""What the main Snakemake process does round the jobs: hold the folder, tidy batches, and gather notes and errors."""

import atexit
import fcntl
import os
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from threading import Event, current_thread, main_thread
from typing import Any

import psutil

from sparecap.errors import InputError
from sparecap.interrupts import INTERRUPTED
from sparecap.stages.batches import read_batch
from sparecap.stages.job import ERROR_MARK, NOTE_MARK, WARNING_MARK, log
from sparecap.stages.records import RECORD

LOCK = Path(".snakemake", "sparecap.lock")
_MOST_NOTES = 6
_DEFAULT_JOBS_AND_SECONDS = 100, 1


def hold_folder() -> None:
    """Refuse a second run in this folder. Unlike Snakemake's lock, this one ends with the process, however it dies."""
    descriptor = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another run is at work in {Path.cwd()}. Wait for it, or use another folder.") from None
    except OSError as error:
        log.warning(f"{LOCK}: this file system has no locks ({error.strerror}). Start no second run in this folder.")


def drop_default_rate_limit(scheduler: Any) -> None:
    """Spare a local run Snakemake's limit on jobs a second, which it never reaches. A user's own limit stays.

    With a limit, each job that ends adds a timer that wakes the scheduler every second for the rest of the run. After
    a hundred jobs that takes a third of a core.
    """
    limiter = scheduler.job_rate_limiter
    if limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_JOBS_AND_SECONDS:
        scheduler.job_rate_limiter = None


def relay_interrupts() -> Event:
    """Pass Ctrl-C on to the local jobs, for which Snakemake would wait, and exit with 130. The event tells of it."""
    interrupted = Event()

    def relay(*_: object) -> None:
        interrupted.set()
        atexit.register(_exit_interrupted)
        for child in psutil.Process().children():
            with suppress(psutil.Error):
                if any("sparecap.stages." in word for word in child.cmdline()):
                    child.send_signal(signal.SIGINT)
        raise KeyboardInterrupt

    if current_thread() is main_thread() and signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, relay)
    return interrupted


def _exit_interrupted() -> None:
    with suppress(OSError):
        sys.stdout.flush()
    os._exit(INTERRUPTED)


def drop_broken_batches(batches: Iterable[str]) -> None:
    """Delete each batch file that is damaged or lists a deleted plan, so that Snakemake makes it again."""
    for batch in filter(os.path.exists, batches):
        with suppress(InputError):
            if all(folder.is_dir() for folder in read_batch(Path(batch))):
                continue
        Path(batch).unlink(missing_ok=True)


def outdate_plans(batch: str, labels: Iterable[str]) -> None:
    """Unseal the plans of a batch that the user forces, since its job would keep those that are up to date."""
    for label in labels:
        (Path(batch).with_name(label) / RECORD).unlink(missing_ok=True)


def notes_in(logs: Iterable[str], since: float = 0) -> list[str]:
    """The first notes in the ``logs`` that were written after ``since``, and then all their warnings."""
    lines = [line for path in _written(logs, since) for line in _lines(path)]
    notes = [line for line in lines if line.startswith(NOTE_MARK)]
    more = len(notes) - _MOST_NOTES
    shown = notes[:_MOST_NOTES] + ([f"... and {more} more notes, in the logs and the report"] if more > 0 else [])
    return shown + [line for line in lines if line.startswith(WARNING_MARK)]


def errors_in(logs: Iterable[str], since: float) -> Iterator[str]:
    """Each of the ``logs`` of unfinished jobs that was written after ``since``, with its errors or else its end."""
    for path in _written(logs, since):
        lines = _lines(path)
        marked = [index for index, line in enumerate(lines) if line.startswith(ERROR_MARK)]
        shown = lines[marked[-1] :] if marked else [*lines[-3:], "(no error was logged: killed, or a full disk?)"]
        yield "\n    ".join([f"{path}:", *shown])


def _written(logs: Iterable[str], since: float) -> list[Path]:
    return [path for path in map(Path, logs) if path.is_file() and path.stat().st_mtime >= since]


def _lines(path: Path) -> list[str]:
    return path.read_text(errors="replace").splitlines()
