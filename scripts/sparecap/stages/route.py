"""Stage 4: choose the working routes."""

from pathlib import Path

from sparecap.files import read_table, write_table
from sparecap.network.store import read_network
from sparecap.schemes.working import working_routes
from sparecap.settings import Settings
from sparecap.stages.job import Json, run_stage
from sparecap.stages.records import seal, unseal


def route(network: Path, mappings: list[Path], tasks: Json, software: Json, out: Path) -> None:
    """Write a folder for each of ``tasks``: the working routes, or with ``working: joint`` the candidates for them."""
    for folder in (network, *mappings):
        unseal(folder)
    parsed, mapped = read_network(network), {path.name: read_table(path / "mapping.parquet") for path in mappings}
    for task in tasks["batch"]:
        routes = working_routes(parsed, Settings.checked(task["settings"]), mapped.get(task["mapping"]))
        write_table(routes, out / task["name"] / "routes.parquet")
        seal(out / task["name"], **software, settings=task["settings"])


if __name__ == "__main__":
    run_stage(route)
