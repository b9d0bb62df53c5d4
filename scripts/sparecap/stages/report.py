"""Stage 8: the page, with its tables and figures as files of their own."""

from pathlib import Path

from sparecap.files import read_table
from sparecap.report.page import write_report
from sparecap.stages.job import Json, run_stage
from sparecap.stages.records import unseal


def report(
    plans: Path, networks: Path, published: list[Path], settings: Json, page: Path, tables: Path, figures: Path
) -> None:
    """``settings`` has the ``titles`` of the studies, as pairs of a name and a title."""
    plan_table, network_table = read_table(plans), read_table(networks)
    for plan in plan_table.itertuples():
        unseal(Path(plan.folder), plan.sha256)
    for folder in network_table["network_folder"]:
        unseal(Path(folder, "cuts"))
    write_report(plan_table, network_table, [], dict(settings["titles"]), page, tables, figures)


if __name__ == "__main__":
    run_stage(report)
