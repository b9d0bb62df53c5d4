"""Share parts of a page out among processes. Most of a report's time is Python's, which threads would not divide."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from sparecap.interrupts import end_with_parent
from sparecap.startup import keep_text_in_python

T = TypeVar("T")
_FEWEST_TASKS = 6
"""Fewer are done before a worker has imported its libraries."""


@contextmanager
def started(tasks: Sequence[Callable[[], T]], threads: int) -> Iterator[Callable[[], list[T]]]:
    """Set ``threads`` - 1 workers to the ``tasks``. The yielded function does the rest, and gives all results."""
    if threads < 2 or len(tasks) < _FEWEST_TASKS:
        yield lambda: [task() for task in tasks]
        return
    pool = ProcessPoolExecutor(threads - 1, multiprocessing.get_context("spawn"), _start_worker)
    try:
        futures = [pool.submit(task) for task in tasks]

        def finish() -> list[T]:
            own = {index: tasks[index]() for index in reversed(range(len(tasks))) if futures[index].cancel()}
            return [own[index] if index in own else future.result() for index, future in enumerate(futures)]

        yield finish
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    end_with_parent()
    keep_text_in_python()
