"""Where a named network lives, and which files loading it reads. Light enough to import while a workflow is built."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sparecap.errors import InputError, suggestion
from sparecap.locations import WORKFLOW_ROOT
from sparecap.network.options import ReadOptions

TOPOHUB = "topohub:"
BUNDLED = WORKFLOW_ROOT / "networks"
FACTS_FILE = "network.yaml"
STORED_FILE = "network.json"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_TOP = r"\b(top|ip)\b"
_DEMANDS = r"\b(demands?|traffic|flows|matrix|services?)\b"
_LINKS = r"\b(links?|edges?|edgelist|fib(re|er)s?|spans?|topology)\b"
_TITLES = {
    "mappings": r"\bmappings?\b",
    "srlgs": r"\b(srlgs?|srgs?|risks?)\b",
    "pinned": r"\bpinned\b",
    "top_demands": f"{_TOP}.*{_DEMANDS}",
    "top_links": f"^top$|{_TOP}.*({_LINKS}|layer)",
    "demands": _DEMANDS,
    "links": _LINKS,
    "nodes": r"\b(nodes?|sites?|vertices)\b",
}


def bundled_names() -> list[str]:
    """The names of the networks that come with Sparecap."""
    return sorted(path.parent.name for path in BUNDLED.glob(f"*/{FACTS_FILE}"))


def input_files(source: str | Path, options: ReadOptions | Mapping[str, Any] | None = None) -> list[Path]:
    """Every file that ``load_network(source, **options)`` reads."""
    path = locate(source)
    if not path.is_dir():
        own = [path]
    elif is_stored(path):
        own = [path / STORED_FILE, *sorted(path.glob("[!.]*.parquet"))]
    else:
        own = [*path.glob(FACTS_FILE), *table_files(path)]
    given = ReadOptions.checked(options or {}).files().values()
    if missing := [f"{file}: no such file" for file in given if not os.path.isfile(file)]:
        raise InputError("\n".join(missing))
    return list(dict.fromkeys([*own, *given]))


def locate(source: str | Path) -> Path:
    """The file or folder of a network. A bundled name wins over a path that is spelt the same: write ``./name``."""
    if isinstance(source, str) and source.startswith(TOPOHUB):
        return _topohub_file(source)
    if source in bundled_names():
        return BUNDLED / source
    path = Path(os.path.expanduser(source))
    if source and os.path.exists(path):
        return path
    if path.suffix or len(path.parts) > 1:
        beside = sorted(os.listdir(path.parent)) if os.access(f"{path.parent}/", os.R_OK) else []
        near = [name for name in _topohub_files() if name == f"{TOPOHUB}{source}"]
        near += [str(path.with_name(name)) for name in get_close_matches(path.name, beside)]
        raise InputError(f"{source}: no such file or folder." + (f" Did you mean {near[0]!r}?" if near else ""))
    public = [name for name in _topohub_files() if name.lower().endswith(f"/{str(source).lower()}")]
    nearest = f"Did you mean {public[0]!r}?" if public else suggestion(source, bundled_names())
    raise InputError(f"unknown network {str(source)!r}: not a file, a folder or a bundled name. {nearest}")


def has_stored_copy(folder: Path) -> bool:
    """Whether ``folder`` holds a network that Sparecap stored."""
    return (folder / STORED_FILE).is_file() and any(folder.glob("*.parquet"))


def is_stored(folder: Path) -> bool:
    """Whether the network of ``folder`` is a stored one. A table that may hold links counts before a stored copy."""
    return has_stored_copy(folder) and not any(
        table_titled(file.stem) in ("links", None) for file in own_tables(folder)
    )


def own_tables(folder: Path) -> list[Path]:
    """The :func:`table_files`, without text files whose names promise no table: those may be mere notes."""
    return [file for file in table_files(folder) if file.suffix.lower() != ".txt" or table_titled(file.stem)]


def table_files(folder: Path) -> list[Path]:
    """The files in ``folder`` that may hold a table, without hidden files and a spreadsheet's lock files."""
    files = sorted(file for file in folder.glob("[!.~]*") if file.suffix.lower() in _TABLE_SUFFIXES)
    return [file for file in files if file.is_file()]


def table_titled(title: str) -> str | None:
    """The table that a file or a sheet of this name holds: ``links`` for ``Fibre Links 2024``."""
    words = re.sub(r"[\W\d_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)).strip().lower()
    return next((table for table, pattern in _TITLES.items() if re.search(pattern, words)), None)


def _topohub_file(source: str) -> Path:
    files = _topohub_files()
    if source not in files:
        last = re.split("[:/]", source)[-1].lower()
        alike = [name for name in files if name.lower().endswith(f"/{last}")]
        raise InputError(
            f"unknown network {source!r}. " + (f"Did you mean {alike[0]!r}?" if alike else suggestion(source, files))
        )
    return files[source]


@cache
def _topohub_files() -> dict[str, Path]:
    package = find_spec("topohub")
    if package is None or package.origin is None:
        return {}
    data = Path(package.origin).with_name("data")
    return {TOPOHUB + file.relative_to(data).with_suffix("").as_posix(): file for file in sorted(data.rglob("*.json"))}
