rule collect:
    """Gather a study's audited plans into tidy tables."""
    input:
        audits=lambda wildcards: per_batch(AUDIT, studies_in(wildcards)),
        batches=lambda wildcards: per_batch(BATCH, studies_in(wildcards)),  # so that a deleted plan is made again
        cuts=lambda wildcards: expand(CUTS, network=JOBS.networks_of(studies_in(wildcards))),
    output:
        **{table: f"{STUDY}/{table}.parquet" for table in TABLES},
    log:
        "results/logs/collect/{study}.log",
    benchmark:
        "results/benchmarks/collect/{study}.tsv"
    threads: 1
    resources:
        **resources_for(),
    params:
        software=software_of("collect"),
    shell:
        stage(
            "collect",
            "--audits {input.audits:q} --cuts {input.cuts:q}"
            " --plans {output.plans:q} --networks {output.networks:q} --timings {output.timings:q}",
        )


use rule collect as collect_all with:
    output:
        **{table: f"results/{table}.parquet" for table in TABLES},
    log:
        "results/logs/collect/all.log",
    benchmark:
        "results/benchmarks/collect/all.tsv"
