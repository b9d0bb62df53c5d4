"""Hand a job over to the run's fork server, which has the libraries loaded. This module loads none.

The job's process sends its output streams and a line with its :class:`Request`. The server answers with a line that
has the id of the worker, and at the worker's end with one that has the exit code.
"""

import json
import os
import signal
import socket
import struct
import sys
from contextlib import suppress
from typing import NamedTuple

from sparecap.interrupts import end_with_parent

SERVER = "SPARECAP_FORK_SERVER"
"""The environment variable with the name of the server's socket."""
_CREDENTIALS = struct.Struct("iII")


class Request(NamedTuple):
    """What a worker needs to run as ``python -m module arguments`` would."""

    module: str
    arguments: list[str]
    folder: str
    environment: dict[str, str]


def hand_over() -> None:
    """Let the server do this job, and exit as its worker did. Return if no server takes the job."""
    if SERVER not in os.environ:
        return
    module = sys.orig_argv[-len(sys.argv)]
    request = Request(module, sys.argv[1:], os.getcwd(), dict(os.environ))
    with socket.socket(socket.AF_UNIX) as server, server.makefile() as replies:
        try:
            server.connect("\0" + os.environ[SERVER])
            check_peer(server)
            socket.send_fds(server, [b"\n"], [1, 2])
            server.sendall(json.dumps(request).encode() + b"\n")
            end_with_parent()
            worker = int(replies.readline())
        except (OSError, ValueError):
            return
        if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
            signal.signal(signal.SIGINT, lambda number, _: _pass_on(number, worker))
        os._exit(int(replies.readline() or 1))


def check_peer(connection: socket.socket) -> None:
    """Refuse another user's process. The socket is no file, so no permissions guard it."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    if _CREDENTIALS.unpack(credentials)[1] != os.geteuid():
        raise PermissionError("the other end belongs to another user")


def _pass_on(number: int, worker: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(worker, number)
