rule cuts:
    """Find the components, bridges and cut-pairs."""
    input:
        network=PARSED,
    output:
        directory(CUTS),
    log:
        "results/logs/cuts/{network}.log",
    benchmark:
        "results/benchmarks/cuts/{network}.tsv"
    threads: 1
    resources:
        **resources_for(),
    params:
        software=software_of("cuts"),
    shell:
        stage("cuts", "--network {input.network:q} --software {params.software:q} --out {output:q}")
