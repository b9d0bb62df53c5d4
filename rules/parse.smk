rule parse:
    """Read a network. Its files count by their hashes, in `settings`, so their times and places do not matter."""
    output:
        directory(PARSED),
    log:
        "results/logs/parse/{network}.log",
    benchmark:
        "results/benchmarks/parse/{network}.tsv"
    priority: BEFORE_LONG_JOBS
    threads: 1
    resources:
        **resources_for(),
    params:
        settings=lambda wildcards: canonical(JOBS.networks[wildcards.network]),
        software=software_of("parse"),
    shell:
        stage("parse", "--settings {params.settings:q} --software {params.software:q} --out {output:q}")
