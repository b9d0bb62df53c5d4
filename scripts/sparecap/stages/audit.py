"""Stage 6: replay every failure against each plan of a batch."""

from pathlib import Path

import pandas as pd

from sparecap.audit.verdict import audit_plan
from sparecap.errors import InputError
from sparecap.files import write_table
from sparecap.stages.batches import read_batch
from sparecap.stages.job import Json, log, run_stage
from sparecap.stages.records import seal, unseal
from sparecap.startup import keep_text_in_python


def audit(batch: Path, network: Path, settings: Json, software: Json, out: Path) -> None:
    """List the plans with their replayed counts, but only if all pass: no other way leads to a table."""
    rows, problems = [], []
    for folder, sha256 in read_batch(batch).items():
        unseal(folder, sha256)
        verdict = audit_plan(folder)
        log.info(f"{folder.name}: {'passed' if verdict.passed else 'FAILED'} {verdict.counts}")
        problems += [f"{folder}: failed its audit: {problem}" for problem in verdict.problems]
        rows.append(
            {"folder": folder.as_posix(), "sha256": sha256, "trusted": " ".join(verdict.trusted), **verdict.counts}
        )
    if problems:
        raise InputError("\n".join(problems))
    write_table(pd.DataFrame(rows), out / "passed.parquet")
    seal(out, **software, study=settings["study"], network=network.as_posix())


if __name__ == "__main__":
    keep_text_in_python()
    run_stage(audit)
