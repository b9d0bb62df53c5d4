rule try_candidate:
    """Plan a network with one candidate link. Today's plan comes first, so that a bad file fails one job only."""
    input:
        network=PARSED,
        baselines=lambda wildcards: years_before([trial_of(wildcards).task]),
        baseline_files=lambda wildcards: baseline_files([trial_of(wildcards).task]),
        today=lambda wildcards: [] if wildcards.candidate == TODAY else trials_of(wildcards)[0],
    output:
        directory(TRIAL),
    log:
        "results/logs/try_candidate/{study}/{network}/{question}/{candidate}.log",
    benchmark:
        "results/benchmarks/try_candidate/{study}/{network}/{question}/{candidate}.tsv"
    priority: LONG_JOB
    threads: CONFIG.threads
    resources:
        **resources_for(lambda wildcards: [trial_of(wildcards).task]),
    params:
        task=lambda wildcards: canonical(trial_of(wildcards).told()),
        software=software_of("try_candidate"),
    shell:
        stage("try_candidate", ASKING)
