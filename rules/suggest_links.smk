rule suggest_links:
    """Rank the candidates and choose a set, or find the links that remove all small cuts."""
    input:
        network=PARSED,
        baselines=lambda wildcards: years_before([suggestion_of(wildcards).task]),
        baseline_files=lambda wildcards: baseline_files([suggestion_of(wildcards).task]),
        tried=trials_of,
    output:
        directory(SUGGESTION),
    log:
        "results/logs/suggest_links/{study}/{network}/{question}.log",
    benchmark:
        "results/benchmarks/suggest_links/{study}/{network}/{question}.tsv"
    priority: LONG_JOB
    threads: CONFIG.threads
    resources:
        **resources_for(lambda wildcards: PLANS_OF_A_QUESTION * [suggestion_of(wildcards).task]),
    params:
        task=lambda wildcards: canonical(suggestion_of(wildcards).told()),
        software=software_of("suggest_links"),
    shell:
        stage("suggest_links", "--tried {input.tried:q} " + ASKING)
