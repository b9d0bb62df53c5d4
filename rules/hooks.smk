# What happens before and after the jobs. In a `module` the importing workflow's own hooks and lock apply.

import time

from sparecap.stages.job import COMPILING_TOLD
from sparecap.study.forking.control import FEWEST_JOBS, ForkServer
from sparecap.study.forking.usage import correct_benchmark
from sparecap.study.results import check_outputs
from sparecap.study.supervision import (
    drop_broken_batches,
    drop_default_rate_limit,
    errors_in,
    hold_folder,
    notes_in,
    outdate_plans,
    relay_interrupts,
)
from sparecap.study.terminal import Terminal

STARTED = time.time()
FORK_SERVER = ForkServer()

if workflow.is_main_process and workflow.modifier.is_main_snakefile():
    CTRL_C = relay_interrupts()
    TERMINAL = Terminal(workflow)
    drop_broken_batches(per_batch(BATCH, CONFIG.studies))


def ran_before(job):
    return any(map(os.path.exists, job.log)) or workflow.persistence.has_metadata(job)


def logs_of(jobs):
    return sorted(path for job in jobs for path in job.log)


def gains_from_forks():
    """Not so jobs that run on other machines, or in a container or an environment of their own."""
    plain = workflow.local_exec and not workflow.touch and not workflow.deployment_settings.deployment_method
    return CONFIG.fork_jobs and plain and len(list(workflow.dag.needrun_jobs())) >= FEWEST_JOBS


def stop_forking():
    FORK_SERVER.stop()
    for job in workflow.dag.finished_jobs:
        if job.benchmark:
            correct_benchmark(job.benchmark, job.log[0])


onstart:
    with plain_errors():
        hold_folder()
        COMPILING_TOLD.unlink(missing_ok=True)
        for job in workflow.dag.needrun_jobs():
            check_outputs(job.output, ran_before(job))
    for job in workflow.dag.needrun_jobs():
        if job.rule.name == "solve" and workflow.dag.reason(job).forced:
            outdate_plans(job.output[0], batch_of(job.wildcards))
    if workflow.local_exec:
        drop_default_rate_limit(workflow.scheduler)
    if gains_from_forks():
        FORK_SERVER.start()


onsuccess:
    stop_forking()
    TERMINAL.say(*notes_in(logs_of(workflow.dag.finished_jobs)))
    TERMINAL.end("Finished", log)
    TERMINAL.say(*TERMINAL.reports())


onerror:
    stop_forking()
    unfinished = logs_of(workflow.dag.needrun_jobs())
    TERMINAL.say(*notes_in(logs_of(workflow.dag.finished_jobs) + unfinished, STARTED))
    TERMINAL.end("Interrupted" if CTRL_C.is_set() else "Failed", log)
    if not CTRL_C.is_set():
        TERMINAL.say("", "These jobs failed:", *errors_in(unfinished, STARTED))
