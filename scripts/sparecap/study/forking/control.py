"""Start and stop the fork server, from Snakemake's main process."""

import os
import socket
import subprocess
import sys
from contextlib import suppress

from sparecap.stages.handover import SERVER

FEWEST_JOBS = 4
"""With fewer, loading the server takes longer than it saves."""
_PATIENCE_SECONDS = 2
# numpy reads these as it is imported, and so before Snakemake can set them for a job.
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


class ForkServer:
    """While it runs, the jobs that this process starts hand their work to it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        """Do nothing where that fails, or off Linux, whose libraries alone are known to survive a fork."""
        if sys.platform != "linux":
            return
        with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
            listener.bind("")  # Linux chooses a name, and leaves no file behind.
            listener.listen(socket.SOMAXCONN)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "sparecap.study.forking.server", str(listener.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
                env=os.environ | _ONE_THREAD,
            )
            os.environ[SERVER] = listener.getsockname()[1:].decode()

    def stop(self) -> None:
        """End the server, by closing its input or else by force."""
        if self._process:
            del os.environ[SERVER]
            with suppress(subprocess.TimeoutExpired):
                self._process.communicate(timeout=_PATIENCE_SECONDS)
            self._process.kill()
            self._process.wait()
            self._process = None
