"""End a process from outside, even in compiled code. Python sees Ctrl-C only between its steps; a solver has none."""

import os
import signal
import socket
import threading
import time

INTERRUPTED = 130
"""The exit code after Ctrl-C."""
_GRACE_SECONDS = 1.0


def exit_soon_after_interrupt() -> None:
    """Give this process a moment to unwind after Ctrl-C, and then end it. Only a program's entry point may ask this.

    No output suffers, since each must survive a kill anyway.
    """
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while signal.SIGINT not in receiver.recv(64):
            pass
        time.sleep(_GRACE_SECONDS)
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()


def end_with_parent() -> None:
    """Stop when the parent, such as Snakemake, is killed, so that no job can write over the files of the next run."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
