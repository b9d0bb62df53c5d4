"""Stage 8: the page, with its tables and figures as files of their own."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from sparecap.files import read_table
from sparecap.report.content import Section
from sparecap.report.page import write_report
from sparecap.report.papers.own_cells import read_own_cells
from sparecap.report.papers.sections import findings_and_papers
from sparecap.report.planning import planning_sections
from sparecap.stages.answers import read_answers
from sparecap.stages.job import Json, run_stage
from sparecap.stages.records import ATTACHMENTS, unseal
from sparecap.startup import keep_text_in_python


def report(
    collected: list[Path],
    settings: Json,
    page: Path,
    tables: Path,
    figures: Path,
    answers: Sequence[Path] = (),
    threads: int = 1,
) -> None:
    """``settings`` has the ``titles`` of the studies, as pairs of a name and a title, and likewise their ``charts``.

    Its ``printed`` has pairs of a name and a file of printed numbers, and its ``defaults`` what their rows leave out.
    """
    results = {path.stem: read_table(path) for path in collected}
    for plan in results["plans"].itertuples():
        unseal(Path(plan.folder), plan.sha256)
    for folder in results["networks"]["network_folder"]:
        unseal(Path(folder, "cuts"))
    own_cells = {study: read_own_cells(Path(file), settings["defaults"]) for study, file in settings["printed"]}
    titles, charts = dict(settings["titles"]), dict(settings.get("charts", ()))

    def sections() -> Iterator[Section]:
        yield from findings_and_papers(results, own_cells)
        yield from planning_sections(read_answers(answers), titles)

    write_report(results["plans"], results["networks"], sections(), titles, page, tables, figures, charts, threads)
    for folder in (tables, figures):
        ATTACHMENTS.adopt(folder)


if __name__ == "__main__":
    keep_text_in_python()
    run_stage(report)
