from sparecap.files import file_digest
from sparecap.locations import WORKFLOW_ROOT

PUBLISHED = {path: file_digest(path) for path in sorted(WORKFLOW_ROOT.glob("published/*.csv"))}


def report_settings(wildcards):
    """The digests make a changed file rerun the report, whatever its time."""
    studies = studies_in(wildcards)
    printed = CONFIG.printed(studies)
    return canonical(
        {
            "titles": [(name, CONFIG.title(name)) for name in studies],
            "charts": [(name, CONFIG.charts(name)) for name in studies],
            "printed": [(name, str(file)) for name, file in printed.items()],
            "digests": [file_digest(file) for file in printed.values()],
            "defaults": CONFIG.settings if printed else {},
        }
    )


def report_outputs(folder, category):
    """The page, tables and figures, each with its caption for `snakemake --report`."""

    def listed(path, kind, **more):
        return report(path, caption=f"captions/{kind}.rst", category=category, subcategory=kind.title(), **more)

    return {
        "page": listed(f"{folder}/report.html", "page"),
        "tables": listed(directory(f"{folder}/tables"), "tables", patterns=["{name}.csv", "{name}.tex"]),
        "figures": listed(directory(f"{folder}/figures"), "figures", patterns=["{name}.svg"]),
    }


rule report:
    """Write a study's page. This is the only stage that sees the papers' printed numbers."""
    input:
        collected=tables_in(STUDY),
        answers=lambda wildcards: answers_of(studies_in(wildcards)),
        published=list(PUBLISHED),
    output:
        **report_outputs(STUDY, "{study}"),
    log:
        "results/logs/report/{study}.log",
    benchmark:
        "results/benchmarks/report/{study}.tsv"
    threads: 2
    resources:
        **resources_for(processes=2),
    params:
        settings=report_settings,
        published=canonical(list(PUBLISHED.values())),
        software=software_of("report"),
    shell:
        stage(
            "report",
            "--collected {input.collected:q} --answers {input.answers:q}"
            " --settings {params.settings:q} --page {output.page:q} --tables {output.tables:q}"
            " --figures {output.figures:q} --threads {threads}",
        )


use rule report as report_all with:
    input:
        collected=tables_in("results"),
        answers=lambda wildcards: answers_of(studies_in(wildcards)),
        published=list(PUBLISHED),
    output:
        **report_outputs("results", "All studies"),
    log:
        "results/logs/report/all.log",
    benchmark:
        "results/benchmarks/report/all.tsv"
