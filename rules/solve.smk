rule solve:
    """Solve a batch of plans. They lie beside the output, undeclared, so that a rerun can keep those that hold."""
    input:
        network=PARSED,
        mappings=lambda wildcards: mappings_under(batch_of(wildcards), wildcards),
        routes=shared_routes,
        baselines=lambda wildcards: years_before(batch_of(wildcards).values()),
        baseline_files=lambda wildcards: baseline_files(batch_of(wildcards).values()),
    output:
        BATCH,
    log:
        "results/logs/solve/{study}/{network}/batch-{batch}.log",
    benchmark:
        "results/benchmarks/solve/{study}/{network}/batch-{batch}.tsv"
    priority: LONG_JOB
    threads: CONFIG.threads
    resources:
        **resources_for(lambda wildcards: batch_of(wildcards).values()),
    params:
        tasks=lambda wildcards: canonical(told_of_batch(batch_of(wildcards))),
        software=software_of("solve"),
    shell:
        stage(
            "solve",
            "--network {input.network:q} --mappings {input.mappings:q} --routes {input.routes:q}"
            " --baselines {input.baselines:q} --tasks {params.tasks:q} --software {params.software:q}"
            " --threads {threads} --out {output:q}",
        )
