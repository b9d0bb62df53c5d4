rule route:
    """Choose the working routes."""
    input:
        network=PARSED,
        mapping=lambda wildcards: built_on(MAPPING, "mapping", wildcards, [JOBS.routes[wildcards.routes]]),
    output:
        directory(ROUTES),
    log:
        "results/logs/route/{network}/{routes}.log",
    benchmark:
        "results/benchmarks/route/{network}/{routes}.tsv"
    threads: 1
    resources:
        **resources_for(lambda wildcards: [JOBS.routes[wildcards.routes]]),
    params:
        task=lambda wildcards: canonical(JOBS.routes[wildcards.routes].told()),
        software=software_of("route"),
    shell:
        stage(
            "route",
            "--network {input.network:q} --mapping {input.mapping:q} --task {params.task:q}"
            " --software {params.software:q} --out {output:q}",
        )
