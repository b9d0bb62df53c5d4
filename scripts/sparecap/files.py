"""Atomic, checksummed reading and writing of the files that pass between stages."""

import errno
import hashlib
import json
import os
from collections.abc import Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from sparecap.errors import InputError


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path that replaces ``path`` only when the block ends well."""
    path = Path(path)
    scratch = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def flush(path: Path) -> None:
    """Wait until a file or a folder is on the disk. Some file systems tell of a full disk only now."""
    if os.name != "posix":
        return
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)


@contextmanager
def locked(folder: Path, exclusive: bool) -> Iterator[None]:
    """Wait for a lock on ``folder``, which ends with the process. Where there are no locks, go on without."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH)
        yield


def file_digest(path: Path) -> str:
    """The SHA-256 of a file."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error


def write_table(table: pd.DataFrame, path: str | Path) -> None:
    """Write ``table`` as Parquet, with page checksums and without its index."""
    with atomic(path) as scratch:
        pq.write_table(pa.Table.from_pandas(table, preserve_index=False), scratch, write_page_checksum=True)


def read_table(path: str | Path, columns: Iterable[str] = (), plain: Container[str] = ()) -> pd.DataFrame:
    """Read a Parquet file that must have ``columns``, and no lists in the ``plain`` ones. Lists come back as lists."""
    try:
        with open(path, "rb") as stream:
            arrow = pq.ParquetFile(stream, page_checksum_verification=True).read(use_threads=False)
        arrow.validate(full=True)
        table = arrow.to_pandas(ignore_metadata=True, use_threads=False)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError, pa.ArrowException) as error:
        raise InputError(f"{path}: damaged, or not a Parquet file ({error}). Delete it and build it again.") from error
    for field in arrow.schema:
        if arrow.schema.names.count(field.name) > 1:
            raise InputError(f"{path}: the column {field.name!r} is there twice")
        if field.name in plain and pa.types.is_nested(field.type):
            raise InputError(f"{path}: the column {field.name!r} must hold single values, not {field.type}")
        if pa.types.is_list(field.type) or pa.types.is_large_list(field.type):
            table[field.name] = pd.Series(arrow[field.name].to_pylist(), dtype=object)
    if missing := [column for column in columns if column not in table]:
        raise InputError(f"{path}: no column {', '.join(map(repr, missing))}")
    return table


def columns_in(path: Path) -> list[str]:
    """The columns of a Parquet file, without reading its rows. Any other file has none."""
    with suppress(OSError, ValueError, pa.ArrowException), open(path, "rb") as stream:
        return pq.read_schema(stream).names
    return []


def write_json(content: Any, path: str | Path) -> None:
    """Write ``content`` as strict JSON."""
    with atomic(path) as scratch:
        scratch.write_text(json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def read_json(path: str | Path, keys: Iterable[str] = ()) -> dict[str, Any]:
    """Read a JSON object that must have ``keys``."""
    try:
        content = json.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: damaged, or not JSON ({error})") from error
    if not isinstance(content, dict):
        raise InputError(f"{path}: a JSON object was expected")
    if missing := [key for key in keys if key not in content]:
        raise InputError(f"{path}: no key {', '.join(map(repr, missing))}")
    return content


def check_format(content: dict[str, Any], newest: int, path: str | Path) -> None:
    """Refuse stored ``content`` whose format this release does not know."""
    if content["format"] not in range(1, newest + 1):
        raise InputError(f"{path}: format {content['format']!r} is unknown; this release reads up to format {newest}")
