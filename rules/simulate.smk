rule simulate:
    """Run one seeded round of a p-cycle traffic simulation."""
    input:
        network=PARSED,
    output:
        directory(ROUND),
    log:
        "results/logs/simulate/{study}/{simulation}/{network}/round-{round}.log",
    benchmark:
        "results/benchmarks/simulate/{study}/{simulation}/{network}/round-{round}.tsv"
    priority: LONG_JOB
    threads: 1
    resources:
        **resources_for(),
    params:
        task=lambda wildcards: canonical(JOBS.rounds[RoundKey(**dict(wildcards.items()))]),
        software=software_of("simulate"),
    shell:
        stage(
            "simulate",
            "--network {input.network:q} --task {params.task:q} --software {params.software:q} --out {output:q}",
        )
