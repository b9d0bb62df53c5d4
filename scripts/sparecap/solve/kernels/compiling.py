"""How the engine is compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import njit

_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(__file__).parents[2] / "graph" / "topology.py"]
_DIGEST = hashlib.sha256(b"".join(source.read_bytes() for source in _SOURCES)).hexdigest()[:8]
# Kernels allocate nothing. Without numba's runtime, threads do not contend for the arrays' reference counts.
_NO_RUNTIME: dict[str, Any] = {"_nrt": False}


def _compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compile_(function: Callable[..., Any]) -> Any:
        # Numba's cache does not notice when a callee in another file changes, so the cache's name holds all sources.
        function.__qualname__ += f"_{_DIGEST}"
        return njit(nogil=True, error_model="numpy", **options, **_NO_RUNTIME)(function)

    return compile_


kernel = _compiler(cache=True)
"""A function that Python calls."""
inner = _compiler(no_cpython_wrapper=True, no_cfunc_wrapper=True)
"""A function that only kernels call. It compiles faster, and is cached as a part of its callers."""
inlined = _compiler(no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)
"""An inner function so small that a call, which copies every array's header, would cost more than its work."""
