"""Stage 2: find a network's components, bridges and cut-pairs."""

from pathlib import Path

from sparecap.files import write_table
from sparecap.graph.facts import component_table, cut_table, network_facts
from sparecap.network.store import read_network
from sparecap.stages.job import Json, log, run_stage
from sparecap.stages.records import seal, unseal


def cuts(network: Path, software: Json, out: Path) -> None:
    """Write the cuts and the components. The record has the counts, as ``facts``."""
    unseal(network)
    parsed = read_network(network)
    write_table(cut_table(parsed), out / "cuts.parquet")
    write_table(component_table(parsed), out / "components.parquet")
    facts = network_facts(parsed)
    seal(out, **software, facts=facts)
    log.info(f"{parsed.name}: {facts['bridges']} bridges, {facts['cut_pairs']} cut-pairs")


if __name__ == "__main__":
    run_stage(cuts)
