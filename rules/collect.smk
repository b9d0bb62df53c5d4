rule collect:
    """Gather a study's audited plans and its simulation rounds into tidy tables."""
    input:
        audits=lambda wildcards: per_batch(AUDIT, studies_in(wildcards)),
        batches=lambda wildcards: per_batch(BATCH, studies_in(wildcards)),  # so that a deleted plan is made again
        cuts=lambda wildcards: expand(CUTS, network=JOBS.networks_of(studies_in(wildcards))),
        rounds=lambda wildcards: per_round(studies_in(wildcards)),
    output:
        tables_in(STUDY),
    log:
        "results/logs/collect/{study}.log",
    benchmark:
        "results/benchmarks/collect/{study}.tsv"
    threads: 1
    resources:
        **resources_for(),
    params:
        out=lambda wildcards, output: os.path.dirname(output[0]),
        software=software_of("collect"),
    shell:
        stage(
            "collect", "--audits {input.audits:q} --cuts {input.cuts:q} --rounds {input.rounds:q} --out {params.out:q}"
        )


use rule collect as collect_all with:
    output:
        tables_in("results"),
    log:
        "results/logs/collect/all.log",
    benchmark:
        "results/benchmarks/collect/all.tsv"
