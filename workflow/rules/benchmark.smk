checkpoint carrabs_download:
    """Fetch and verify the benchmark's TSPLIB files and pairings, into data/raw/."""
    output:
        touch("results/benchmark/downloaded"),
    log:
        "results/benchmark/logs/download.log",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        request=tsppdl_benchmark.download_request,
        code=tsppdl_jobs.code("download_benchmark.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/download_benchmark.py" {params.request:q} 2> {log:q}'


rule carrabs_instance:
    input:
        tsppdl_benchmark.source_files,
    output:
        "results/benchmark/instances/{instance}.pdtspl",
    log:
        "results/benchmark/logs/{instance}/instance.log",
    wildcard_constraints:
        instance=Jobs.NAME,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        request=tsppdl_benchmark.instance_request,
        code=tsppdl_jobs.code("write_instance.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_instance.py"'
        " {params.request:q} {output:q} 2> {log:q}"


rule carrabs_solve:
    """The best tour and certified bound that the instance's time allows.

    Its checkpoint is no output, since Snakemake would delete that if the job were killed.
    """
    input:
        instance="results/benchmark/instances/{instance}.pdtspl",
    output:
        "results/benchmark/solves/{instance}.json",
    log:
        "results/benchmark/logs/{instance}/solve.log",
    wildcard_constraints:
        instance=Jobs.NAME,
    conda:
        "../../envs/jobs.yaml"
    threads: tsppdl_jobs.threads("benchmark")
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_benchmark.solve_megabytes,
        runtime=tsppdl_benchmark.minutes,
    params:
        time_limit=tsppdl_benchmark.time_limit,
        asked_threads=config["benchmark"]["threads"],
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("solve_benchmark.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/solve_benchmark.py" {input.instance:q}'
        " {params.time_limit} {threads} {params.folder:q}/benchmark/checkpoints/{wildcards.instance}"
        " {output:q} 2> {log:q}"


rule carrabs_check:
    """Verify one tour and certificate. The table shows the checker's figures."""
    input:
        instance="results/benchmark/instances/{instance}.pdtspl",
        result="results/benchmark/solves/{instance}.json",
    output:
        "results/benchmark/checks/{instance}.json",
    log:
        "results/benchmark/logs/{instance}/check.log",
    wildcard_constraints:
        instance=Jobs.NAME,
    conda:
        "../../envs/jobs.yaml"
    threads: 1
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_benchmark.check_megabytes,
        runtime=tsppdl_benchmark.minutes,
    params:
        code=tsppdl_jobs.code("check_solve.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/check_solve.py"'
        " {input.instance:q} {input.result:q} {output:q} 2> {log:q}"


rule carrabs_table:
    input:
        expand("results/benchmark/checks/{name}.json", name=tsppdl_benchmark.names),
    output:
        multiext("results/tables/benchmark", ".csv", ".tex", ".md"),
        "results/benchmark/summary.txt",
    log:
        "results/benchmark/logs/table.log",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_benchmark.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_benchmark.py"'
        " {params.folder:q} {input:q} 2> {log:q}"
