"""Stage 4: choose the working routes."""

from pathlib import Path

from sparecap.files import read_table, write_table
from sparecap.network.store import read_network
from sparecap.schemes.working import working_routes
from sparecap.settings import Settings
from sparecap.stages.job import Json, run_stage
from sparecap.stages.records import seal, unseal


def route(network: Path, mapping: Path | None, task: Json, software: Json, out: Path) -> None:
    """Write the working routes, or with ``working: joint`` the candidates for them."""
    for folder in filter(None, (network, mapping)):
        unseal(folder)
    mapped = read_table(mapping / "mapping.parquet") if mapping else None
    routes = working_routes(read_network(network), Settings.checked(task["settings"]), mapped)
    write_table(routes, out / "routes.parquet")
    seal(out, **software, settings=task["settings"])


if __name__ == "__main__":
    run_stage(route)
