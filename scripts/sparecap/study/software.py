"""The software that a stage runs, found by reading its imports. When this changes, the stage's jobs run again."""

import ast
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from sparecap.files import file_digest
from sparecap.locations import PACKAGE
from sparecap.stages.records import digest

_DISTRIBUTIONS = {"yaml": "pyyaml"}
_IMPORT = re.compile(r"(?m)^ *((?:from [\w.]+ )?import (?:\([^)]*\)|[\w.]+(?: as \w+)?(?:, [\w.]+(?: as \w+)?)*))")


def software(stage: str) -> dict[str, Any]:
    """A hash of the ``code`` that the stage imports, templates included, and the versions of its ``packages``."""
    modules = reachable(f"sparecap.stages.{stage}")
    sources = {path for name in modules if (path := source_of(name))}
    folders = {path.parent for path in sources} - {PACKAGE}
    templates = {path for folder in folders for path in folder.glob("templates/[!.]*") if path.is_file()}
    roots = {name.partition(".")[0] for name in modules} - sys.stdlib_module_names
    packages = {name: found for root in sorted(roots) if (found := _version(name := _DISTRIBUTIONS.get(root, root)))}
    return {
        "code": digest(dict(map(_fingerprint, sources | templates))),
        "packages": {"python": "{}.{}".format(*sys.version_info), **packages},
    }


def reachable(module: str) -> set[str]:
    """``module`` and all that it imports, at the top or in a function. Other packages are named but not entered."""
    seen, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name and name not in seen:
            seen.add(name)
            waiting += [name.rpartition(".")[0], *imports_of(name)]
    return seen


@cache
def imports_of(module: str) -> frozenset[str]:
    """The dotted names that a module of Sparecap imports: ``a`` and ``a.b`` for ``from a import b``."""
    path = source_of(module)
    return frozenset(_imported(path.read_text("utf-8")) if path else ())


@cache
def source_of(module: str) -> Path | None:
    """The file of a module of Sparecap; None for any other name."""
    root, *parts = module.split(".")
    base = PACKAGE.joinpath(*parts)
    candidates = (base / "__init__.py", base.with_suffix(".py")) if root == "sparecap" else ()
    return next((path for path in candidates if path.is_file()), None)


def _imported(source: str) -> Iterator[str]:
    """Only the imports are parsed, which is far quicker. Ruff makes each absolute, and starts a line with it."""
    for statement in _IMPORT.findall(source):
        for node in ast.parse(statement).body:
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield node.module
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def _fingerprint(path: Path) -> tuple[str, str]:
    return path.relative_to(PACKAGE).as_posix(), file_digest(path)


@cache
def _version(distribution: str) -> str | None:
    try:
        return version(distribution)
    except PackageNotFoundError:
        return None
