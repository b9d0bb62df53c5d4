rule route:
    """Choose all the working routes that a study needs on a network."""
    input:
        network=PARSED,
        mappings=lambda wildcards: mappings_under(routes_of(wildcards), wildcards),
    output:
        directory(ROUTES),
    log:
        "results/logs/route/{study}/{network}.log",
    benchmark:
        "results/benchmarks/route/{study}/{network}.tsv"
    priority: BEFORE_LONG_JOBS
    threads: 1
    resources:
        **resources_for(lambda wildcards: routes_of(wildcards).values()),
    params:
        tasks=lambda wildcards: canonical(told_of_batch(routes_of(wildcards))),
        software=software_of("route"),
    shell:
        stage(
            "route",
            "--network {input.network:q} --mappings {input.mappings:q} --tasks {params.tasks:q}"
            " --software {params.software:q} --out {output:q}",
        )
