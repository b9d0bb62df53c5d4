"""The memory and run time to ask a cluster for."""

import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sparecap.errors import InputError
from sparecap.files import read_json
from sparecap.schemes.size import estimate_resources
from sparecap.settings import Settings
from sparecap.stages.records import RECORD

BASE_MEGABYTES = 1000
BASE_MINUTES = 10
"""What any job may need: the interpreter, the libraries, and compiling the kernels once."""
MOST_MINUTES = 24 * 60
"""Caps a first attempt: estimates are generous, and their sum over a batch could exceed any partition's limit."""


class Needs(NamedTuple):
    """The resources of a job, under Snakemake's names: megabytes and minutes."""

    mem_mb: int
    runtime: int


def needs(attempt: int, network: str | None = None, work: Iterable[Settings] = ()) -> Needs:
    """What a job needs to do ``work``, one item after another, on a parsed ``network``. Each retry doubles it."""
    estimates = []
    if network:
        with suppress(InputError):  # Not parsed yet. Snakemake asks again when the job is ready.
            size = read_json(Path(network, RECORD), ["size"])["size"]
            estimates = [estimate_resources(size["nodes"], size["links"], size["flows"], item) for item in work]
    megabytes = max([BASE_MEGABYTES, *(megabytes for megabytes, _ in estimates)])
    minutes = min(BASE_MINUTES + sum(minutes for _, minutes in estimates), MOST_MINUTES)
    return Needs(math.ceil(megabytes) << (attempt - 1), math.ceil(minutes) << (attempt - 1))
