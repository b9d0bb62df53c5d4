rule check_capacity:
    """Say whether a network survives on its installed capacity."""
    input:
        network=PARSED,
        baselines=lambda wildcards: years_before([check_of(wildcards).task]),
        baseline_files=lambda wildcards: baseline_files([check_of(wildcards).task]),
    output:
        directory(CHECK),
    log:
        "results/logs/check_capacity/{study}/{network}/{question}.log",
    benchmark:
        "results/benchmarks/check_capacity/{study}/{network}/{question}.tsv"
    priority: LONG_JOB
    threads: CONFIG.threads
    resources:
        **resources_for(lambda wildcards: PLANS_OF_A_QUESTION * [check_of(wildcards).task]),
    params:
        task=lambda wildcards: canonical(check_of(wildcards).told()),
        software=software_of("check_capacity"),
    shell:
        stage("check_capacity", ASKING)
