"""The fork server: it imports what a stage needs, once, and forks for each job that ``stages/handover.py`` sends it.

The fork is a supervisor, which forks the worker and tells the job's own process how that ended. The server does no
job's work, so every job starts from the same state. It ends when its standard input is closed.
"""

import gc
import json
import multiprocessing
import os
import resource
import runpy
import signal
import socket
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from multiprocessing.connection import wait

from sparecap.stages.handover import Request, check_peer
from sparecap.startup import leave
from sparecap.study.forking.usage import usage_line
from sparecap.study.software import reachable

_FORK = multiprocessing.get_context("fork")


class Server:
    """Serves the jobs that connect to the ``listener``."""

    def __init__(self, listener: socket.socket) -> None:
        self._listener = listener
        # Ctrl-C in a terminal reaches every process, and only the workers are to act on it.
        self._on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)

    def serve(self) -> None:
        """Take jobs until the run ends. One that is not taken runs in its own process."""
        while sys.stdin.fileno() not in wait([self._listener, sys.stdin.fileno()]):
            with self._listener.accept()[0] as job, suppress(OSError, ValueError):
                check_peer(job)
                self._take(job)

    def _take(self, job: socket.socket) -> None:
        streams = socket.recv_fds(job, 1, 2)[1]
        try:
            with job.makefile() as lines:
                request = Request(*json.loads(lines.readline()))
            _import_for(request.module)
            _FORK.Process(target=self._supervise, args=(job, request, streams)).start()
        finally:
            for stream in streams:
                os.close(stream)

    def _supervise(self, job: socket.socket, request: Request, streams: list[int]) -> None:
        """Run the worker, but no longer than the job's own process lives."""
        self._listener.close()
        for number, stream in enumerate(streams, 1):
            os.dup2(stream, number)
            os.close(stream)
        worker = _FORK.Process(target=self._work, args=(job, request))
        worker.start()
        _reply(job, worker.pid)
        if worker.sentinel not in wait([job, worker.sentinel]):
            worker.kill()
        worker.join()
        code = worker.exitcode or 0
        if code == 0:
            with suppress(OSError):
                print(usage_line(resource.getrusage(resource.RUSAGE_CHILDREN)), file=sys.stderr, flush=True)
        _reply(job, code if code >= 0 else 128 - code)  # As a shell tells of a signal.

    def _work(self, job: socket.socket, request: Request) -> None:
        job.close()
        signal.signal(signal.SIGINT, self._on_interrupt)
        os.chdir(request.folder)
        os.environ.clear()
        os.environ.update(request.environment)
        sys.argv[1:] = request.arguments
        runpy.run_module(request.module, run_name="__main__", alter_sys=True)


def _reply(job: socket.socket, number: int | None) -> None:
    with suppress(OSError):
        job.sendall(f"{number}\n".encode())


@cache
def _import_for(stage: str) -> None:
    """Import all that the module ``stage`` may. Some names are no modules; a real fault shows again in the worker."""
    gc.disable()
    for name in sorted(reachable(stage) - {stage}):
        with suppress(Exception):
            import_module(name)
    gc.freeze()  # Or each fork would copy all memory, as its collector visits it.
    gc.enable()


if __name__ == "__main__":
    Server(socket.socket(fileno=int(sys.argv[1]))).serve()
    leave(0)
