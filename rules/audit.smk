rule audit:
    """Replay every failure against each plan of a batch."""
    input:
        batch=BATCH,
        network=PARSED,
    output:
        directory(AUDIT),
    log:
        "results/logs/audit/{study}/{network}/batch-{batch}.log",
    benchmark:
        "results/benchmarks/audit/{study}/{network}/batch-{batch}.tsv"
    threads: 1
    resources:
        **resources_for(lambda wildcards: batch_of(wildcards).values()),
    params:
        settings=lambda wildcards: canonical({"study": wildcards.study}),
        software=software_of("audit"),
    shell:
        stage(
            "audit",
            "--batch {input.batch:q} --network {input.network:q} --settings {params.settings:q}"
            " --software {params.software:q} --out {output:q}",
        )
