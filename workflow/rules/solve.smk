rule cutting_plane:
    """One strategy on one instance."""
    input:
        instance="results/instances/{instance}.pdtspl",
        plugin=tsppdl_jobs.plugin_file,
    output:
        "results/runs/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/bound-{strategy}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        strategy=Jobs.STRATEGY,
    conda:
        "../../envs/jobs.yaml"
    threads: 1
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.bound_megabytes,
        runtime=tsppdl_jobs.bound_minutes,
        gurobi_tokens=tsppdl_jobs.gurobi_tokens,
    params:
        request=tsppdl_jobs.bound_request,
        script=tsppdl_jobs.bound_script,
        code=tsppdl_jobs.bound_code,
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/{params.script}"'
        " {input.instance:q} {params.request:q} {output:q} 2> {log:q}"


rule control:
    """The baseline once more, to show the noise in the times. A long run is not repeated."""
    input:
        instance="results/instances/{instance}.pdtspl",
        first="results/runs/{instance}/{strategy}.json",
    output:
        "results/control/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/control-{strategy}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        strategy=Jobs.STRATEGY,
    priority: -1  # late, like a strategy that is added afterwards
    conda:
        "../../envs/jobs.yaml"
    threads: 1
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.bound_megabytes,
        runtime=10,
        gurobi_tokens=tsppdl_jobs.gurobi_tokens,
    params:
        request=tsppdl_jobs.control_request,
        code=tsppdl_jobs.code("run_control.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/run_control.py"'
        " {input.instance:q} {input.first:q} {params.request:q} {output:q} 2> {log:q}"


rule tour:
    """The heuristic's upper bound."""
    input:
        instance="results/instances/{instance}.pdtspl",
    output:
        "results/tours/{instance}.json",
    log:
        "results/logs/{instance}/tour.log",
    wildcard_constraints:
        instance=Jobs.NAME,
    conda:
        "../../envs/jobs.yaml"
    threads: tsppdl_jobs.threads("tour")
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.tour_megabytes,
        runtime=10,
    params:
        request=tsppdl_jobs.tour_request,
        code=tsppdl_jobs.code("find_tour.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/find_tour.py"'
        " {input.instance:q} {params.request:q} {threads} {output:q} 2> {log:q}"


rule exact:
    """Improve or prove the heuristic's tour by branch and cut."""
    input:
        instance="results/instances/{instance}.pdtspl",
        tour="results/tours/{instance}.json",
    output:
        "results/exact/{instance}/{method}.json",
    log:
        "results/logs/{instance}/exact-{method}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        method=Jobs.NAME,
    conda:
        "../../envs/jobs.yaml"
    threads: tsppdl_jobs.threads("exact")
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.exact_megabytes,
        runtime=Jobs.minutes(config["exact"]["time_limit"]),
    params:
        time_limit=tsppdl_jobs.exact_time_limit,
        asked_threads=config["exact"]["threads"],
        code=tsppdl_jobs.code("prove_optimum.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/prove_optimum.py"'
        " {input.instance:q} {input.tour:q} {wildcards.method:q} {params.time_limit}"
        " {threads} {output:q} 2> {log:q}"


# With `repeats` above 1, each timed job runs again for the tables to take the median time.
use rule cutting_plane as cutting_plane_again with:
    output:
        "results/repeats/{repeat}/runs/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/bound-{strategy}.repeat{repeat}.log",


use rule tour as tour_again with:
    output:
        "results/repeats/{repeat}/tours/{instance}.json",
    log:
        "results/logs/{instance}/tour.repeat{repeat}.log",


use rule exact as exact_again with:
    output:
        "results/repeats/{repeat}/exact/{instance}/{method}.json",
    log:
        "results/logs/{instance}/exact-{method}.repeat{repeat}.log",
