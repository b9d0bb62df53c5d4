"""A batch file: the output of a solve job. It names the plans beside it, each with the SHA-256 of its record."""

from pathlib import Path

from sparecap.errors import InputError
from sparecap.files import read_json, write_json
from sparecap.stages.records import digest


def write_batch(plans: dict[Path, str], path: Path) -> None:
    """List ``plans``, which lie in the folder of ``path``."""
    listed = [[folder.name, sha256] for folder, sha256 in plans.items()]
    write_json({"plans": listed, "sha256": digest(listed)}, path)


def read_batch(path: Path) -> dict[Path, str]:
    """The folder and the SHA-256 of each plan."""
    content = read_json(path, ("plans", "sha256"))
    if digest(content["plans"]) != content["sha256"]:
        raise InputError(f"{path}: damaged. Delete it and run again.")
    return {path.with_name(name): sha256 for name, sha256 in content["plans"]}


def timing_file(plan: Path) -> Path:
    """Where the time that a plan took is kept: outside its folder, which is the same on every run."""
    return plan.with_name(f"{plan.name}.timing.json")
