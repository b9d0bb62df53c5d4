"""Progress bars for long work. They show when the ``sparecap`` logger is at level INFO, as in the CLI and the rules."""

import logging
import sys
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

T = TypeVar("T")
log = logging.getLogger("sparecap")


def progress(steps: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Pass ``steps`` through, with a bar on standard error once they have taken a second."""
    return tqdm(
        steps,
        desc=label,
        total=total,
        delay=1,
        leave=False,
        mininterval=0.2 if sys.stderr.isatty() else 5,
        disable=not log.isEnabledFor(logging.INFO),
    )
