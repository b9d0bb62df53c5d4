"""A quicker start and end for the programs: the command line and the workflow's jobs.

Together these steps save a third of a short run.
"""

import atexit
import gc
import importlib.util
import os
import sys
import threading
import time
from contextlib import suppress
from typing import NoReturn

_STARTING_CPU_SECONDS = 2.0


def start_quickly() -> None:
    """Spare a program needless work on its libraries. This changes the process, so only an entry point may ask it."""
    _rest_the_collector()
    _defer_numpy_tools()


def keep_text_in_python() -> None:
    """Have pandas hold text as Python's strings, with which work on many small tables takes a quarter less time.

    Parquet then gets another type of text, so a program that writes plans must not ask this.
    """
    import pandas

    pandas.set_option("mode.string_storage", "python")


def leave(code: int) -> NoReturn:
    """Exit without taking the libraries apart first."""
    atexit._run_exitfuncs()
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError):
            stream.flush()
    os._exit(code)


def _rest_the_collector() -> None:
    """The garbage collector waits while the libraries are imported, and passes over them from then on."""
    thresholds = gc.get_threshold()

    def resume() -> None:
        while time.process_time() < _STARTING_CPU_SECONDS:
            time.sleep(0.2)
        gc.freeze()
        gc.set_threshold(*thresholds)

    gc.set_threshold(0)
    threading.Thread(target=resume, daemon=True).start()


def _defer_numpy_tools() -> None:
    """scipy asks for all that numpy has, which would load its Fortran wrapper and its test helpers."""
    import numpy

    for tool in "f2py", "testing":
        name = f"numpy.{tool}"
        if name not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, tool, module)
