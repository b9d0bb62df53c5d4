rule map:
    """Lay the IP links on the fibres."""
    input:
        network=PARSED,
    output:
        directory(MAPPING),
    log:
        "results/logs/map/{network}/{mapping}.log",
    benchmark:
        "results/benchmarks/map/{network}/{mapping}.tsv"
    priority: BEFORE_LONG_JOBS
    threads: 1
    resources:
        **resources_for(lambda wildcards: [JOBS.mappings[wildcards.mapping]]),
    params:
        task=lambda wildcards: canonical(JOBS.mappings[wildcards.mapping].told()),
        software=software_of("map"),
    shell:
        stage(
            "map", "--network {input.network:q} --task {params.task:q} --software {params.software:q} --out {output:q}"
        )
