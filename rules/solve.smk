rule solve:
    """Solve a batch of plans. They lie beside the output, undeclared, so that a rerun can keep those that hold."""
    input:
        network=PARSED,
        mappings=lambda wildcards: built_on(MAPPING, "mapping", wildcards, batch_of(wildcards).values()),
        routes=lambda wildcards: built_on(ROUTES, "routes", wildcards, batch_of(wildcards).values()),
    output:
        BATCH,
    log:
        "results/logs/solve/{study}/{network}/batch-{batch}.log",
    benchmark:
        "results/benchmarks/solve/{study}/{network}/batch-{batch}.tsv"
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
            " --tasks {params.tasks:q} --software {params.software:q} --threads {threads} --out {output:q}",
        )
