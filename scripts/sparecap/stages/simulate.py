"""Beside stages 4 to 6: run one seeded round of a p-cycle traffic simulation, and audit each state that it measures."""

from pathlib import Path

from sparecap.audit.verdict import audit_plan
from sparecap.files import write_table
from sparecap.network.store import read_network
from sparecap.schemes.cycles.rounds import simulate_round
from sparecap.simulation import Simulation
from sparecap.stages.job import Json, run_stage
from sparecap.stages.records import seal, unseal
from sparecap.startup import keep_text_in_python


def simulate(network: Path, task: Json, software: Json, out: Path) -> None:
    """``task`` has the names of the ``study`` and the ``simulation``, its ``settings`` and the ``round``."""
    inputs, parsed = unseal(network)["inputs"], read_network(network)
    measured = simulate_round(parsed, Simulation.checked(task["settings"]), task["round"], audit_plan)
    write_table(measured.results, out / "results.parquet")
    write_table(measured.timings, out / "timings.parquet")
    origin = {"provenance": parsed.provenance, "network_folder": network.parent.as_posix(), "input_sha256": inputs}
    seal(out, **task, **origin, **software)


if __name__ == "__main__":
    keep_text_in_python()
    run_stage(simulate)
