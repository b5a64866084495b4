rule tree_search:
    """Branch and cut on the arc model, with one strategy at every node."""
    input:
        instance="results/instances/{instance}.pdtspl",
        tour="results/tours/{instance}.json",
        plugin=tsppdl_jobs.plugin_file,
    output:
        "results/branch_and_cut/runs/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/tree-{strategy}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        strategy=Jobs.STRATEGY,
    conda:
        "../../envs/jobs.yaml"
    threads: 1
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.tree_megabytes,
        runtime=tsppdl_jobs.tree_minutes,
    params:
        request=tsppdl_jobs.tree_request,
        code=tsppdl_jobs.code("run_tree_search.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/run_tree_search.py"'
        " {input.instance:q} {input.tour:q} {params.request:q} {output:q} 2> {log:q}"


rule tree_control:
    """The baseline's search once more, to show the noise. A long search is not repeated."""
    input:
        instance="results/instances/{instance}.pdtspl",
        tour="results/tours/{instance}.json",
        first="results/branch_and_cut/runs/{instance}/{strategy}.json",
    output:
        "results/branch_and_cut/control/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/tree-control-{strategy}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        strategy=Jobs.STRATEGY,
    priority: -1  # late, like a strategy that is added afterwards
    conda:
        "../../envs/jobs.yaml"
    threads: 1
    resources:
        core_slots=tsppdl_jobs.core_slots,
        mem_mb=tsppdl_jobs.tree_megabytes,
        runtime=10,
    params:
        request=tsppdl_jobs.tree_request,
        code=tsppdl_jobs.code("run_tree_search.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/run_tree_search.py" {input.instance:q} {input.tour:q}'
        " {input.first:q} {params.request:q} {output:q} 2> {log:q}"


use rule tree_search as tree_search_again with:
    output:
        "results/repeats/{repeat}/branch_and_cut/runs/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/tree-{strategy}.repeat{repeat}.log",
