# The config, the jobs that it asks for, and where their files go.

import os
import sys
from contextlib import contextmanager
from functools import cache

from sparecap.errors import InputError
from sparecap.stages.records import canonical
from sparecap.study.config import Config, read_layer, with_nulls
from sparecap.study.jobs import Jobs, told_of_batch
from sparecap.study.resources import needs
from sparecap.study.software import software
from sparecap.study.tasks import BatchKey, RoundKey

NETWORK = "results/networks/{network}"
PARSED = NETWORK + "/parsed"
CUTS = NETWORK + "/cuts"
MAPPING = NETWORK + "/mappings/{mapping}"
STUDY = "results/studies/{study}"
ROUTES = STUDY + "/routes/{network}"
BATCH = STUDY + "/plans/{network}/batch-{batch}.json"
AUDIT = STUDY + "/audits/{network}/batch-{batch}"
ROUND = STUDY + "/simulations/{simulation}/{network}/round-{round}"
IS_MAIN = workflow.modifier.is_main_snakefile()
TABLES = ("plans", "networks", "timings", "simulations", "simulation_timings")
# Rules' priorities. Long jobs start early, and short ones fill the end, so that no core waits for a last long job.
BEFORE_LONG_JOBS, LONG_JOB = 2, 1


wildcard_constraints:
    **dict.fromkeys(["network", "mapping", "study", "batch", "simulation", "round"], r"[\w-]+"),


@contextmanager
def plain_errors():
    """Show bad input as one message, without Snakemake's traceback."""
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def config_layers():
    """The user's config, weakest first. Files are read again, since Snakemake's reader lets a repeated key pass."""
    if not workflow.modifier.is_main_snakefile():
        return [("the module's config", config)]
    files = [*filter(os.path.exists, ["config.yaml"]), *workflow.overwrite_configfiles]
    return [*map(read_layer, files), ("--config", with_nulls(workflow.config_settings.config))]


with plain_errors():
    CONFIG = Config(config_layers())
    JOBS = Jobs(CONFIG)


def stage(name, flags):
    """The shell command of a stage. With `exec` its parent is Snakemake, whose death it can then notice."""
    return f"exec {{sys.executable:q}} -P -m sparecap.stages.{name} {flags} 2> {{log:q}}"


@cache
def software_of(name):
    return canonical(software(name))


def resources_for(work=None, processes=1):
    """A rule's memory and run time. `work` gives the tasks of a job, to be estimated on its input `network`."""

    def needed(wildcards, input, attempt):
        if work is None:
            return needs(attempt)
        return needs(attempt, str(input.network), [task.settings for task in work(wildcards)])

    return {
        "mem_mb": lambda wildcards, input, attempt: processes * needed(wildcards, input, attempt).mem_mb,
        "runtime": lambda wildcards, input, attempt: needed(wildcards, input, attempt).runtime,
    }


def batch_of(wildcards):
    return JOBS.batches[BatchKey(wildcards.study, wildcards.network, wildcards.batch)]


def routes_of(wildcards):
    return JOBS.routes_of(wildcards.study, wildcards.network)


def mappings_under(tasks, wildcards):
    """The folders of the mappings that `tasks` build on."""
    names = sorted({task.mapping for task in tasks.values()} - {None})
    return expand(MAPPING, network=wildcards.network, mapping=names)


def shared_routes(wildcards):
    """The study's working routes on a network, unless all plans of the batch take theirs from a baseline."""
    needed = any(task.routes for task in batch_of(wildcards).values())
    return ROUTES.format(study=wildcards.study, network=wildcards.network) if needed else []


def years_before(tasks):
    """The batches with the plans that `tasks` start from."""
    return sorted({BATCH.format(**task.year_before._asdict()) for task in tasks if task.year_before})


def baseline_files(tasks):
    """The files of the user's plans that `tasks` start from. They count by their hashes, which the tasks hold."""
    files = sorted({file for task in tasks for file in task.baseline_files or ()})
    # A module's prefix would be put before a relative path.
    return [ancient(file if IS_MAIN else os.path.abspath(file)) for file in files]


def per_batch(pattern, studies):
    return [pattern.format(**key._asdict()) for key in JOBS.batches_of(studies)]


def per_round(studies):
    return [ROUND.format(**key._asdict()) for key in JOBS.rounds_of(studies)]


def tables_in(folder):
    return [f"{folder}/{table}.parquet" for table in TABLES]


def studies_in(wildcards):
    """The job's one study, or all that are run for a job without that wildcard."""
    studies = [wildcards.study] if "study" in wildcards.keys() else CONFIG.run
    with plain_errors():
        JOBS.require(studies)
    return studies


def everything(studies, folder):
    """What a target asks for: not just the page, so that whatever is deleted on the way to it is made again."""
    networks = expand([PARSED, CUTS], network=JOBS.networks_of(studies))
    work = per_batch(BATCH, studies) + per_batch(AUDIT, studies) + per_round(studies) + answers_of(studies)
    return [f"{folder}/report.html", f"{folder}/tables", f"{folder}/figures", *tables_in(folder), *networks, *work]
