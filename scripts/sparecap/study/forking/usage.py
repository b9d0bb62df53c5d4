"""What a forked job used. Snakemake measures the process that it started, which only waits for the fork."""

import re
from contextlib import suppress
from pathlib import Path
from resource import struct_rusage

from sparecap.errors import InputError
from sparecap.files import atomic

_MARK = "The forked job used: "
_NOT_MEASURED = dict.fromkeys(["max_vms", "max_uss", "max_pss"], "NA")
_BLOCKS_PER_MEGABYTE = 2048


def usage_line(used: struct_rusage) -> str:
    """The last line of a forked job's log, in the names and units of Snakemake's benchmark files."""
    figures = {
        "cpu_time": used.ru_utime + used.ru_stime,
        "max_rss": used.ru_maxrss / 1024,
        "io_in": used.ru_inblock / _BLOCKS_PER_MEGABYTE,
        "io_out": used.ru_oublock / _BLOCKS_PER_MEGABYTE,
    }
    return _MARK + " ".join(f"{name}={value:.2f}" for name, value in figures.items())


def correct_benchmark(benchmark: str, log: str) -> None:
    """If the job of this ``log`` was forked, put the fork's figures into its ``benchmark`` file."""
    with suppress(OSError, InputError):
        _, forked, figures = Path(log).read_text(errors="replace").rpartition(_MARK)
        if not forked:
            return
        header, row = (line.split("\t") for line in Path(benchmark).read_text().splitlines())
        cells = dict(zip(header, row, strict=True)) | _NOT_MEASURED | dict(re.findall(r"(\w+)=([\d.]+)", figures))
        cells["mean_load"] = f"{100 * float(cells['cpu_time']) / max(float(cells['s']), 0.01):.2f}"
        with atomic(Path(benchmark)) as scratch:
            scratch.write_text("\t".join(header) + "\n" + "\t".join(cells[name] for name in header) + "\n")
