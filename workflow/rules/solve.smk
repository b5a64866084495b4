# Each rule has a digest of its solver's code among its params, so that new code reruns its jobs.
rule cutting_plane:
    """One strategy on one instance."""
    input:
        instance=rules.instance.output,
        plugin=plugin_file,
    output:
        "results/runs/{instance}/{strategy}.json",
    log:
        "results/logs/{instance}/bound-{strategy}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: megabytes_for(wildcards, 0.05),
        runtime=minutes_for(config["time_limit"]),
        gurobi_tokens=int(config["solver"] == "gurobi"),
    params:
        settings=as_json(lambda wildcards: bound_parameters(wildcards.strategy)),
        code=code_digest("bound"),
    shell:
        '"$PYTHON" "$SCRIPTS/run_cutting_plane.py" {input.instance:q} {params.settings:q}'
        " {output:q} 2> {log:q}"


rule tour:
    """The heuristic's upper bound."""
    input:
        rules.instance.output,
    output:
        "results/tours/{instance}.json",
    log:
        "results/logs/{instance}/tour.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=as_json(config["tour"]),
        code=code_digest("tour"),
    shell:
        '"$PYTHON" "$SCRIPTS/find_tour.py" {input:q} {params.settings:q} {output:q} 2> {log:q}'


rule exact:
    """Improve or prove the heuristic's tour by branch and cut."""
    input:
        instance=rules.instance.output,
        tour=rules.tour.output,
    output:
        "results/exact/{instance}/{method}.json",
    log:
        "results/logs/{instance}/exact-{method}.log",
    threads: 1
    resources:
        mem_mb=lambda wildcards: megabytes_for(wildcards, 2.5),
        runtime=minutes_for(config["exact"]["time_limit"]),
    params:
        time_limit=lambda wildcards: plan.exact_time_limit(planned(wildcards)),
        code=code_digest("solve"),
    shell:
        '"$PYTHON" "$SCRIPTS/prove_optimum.py" {input:q} {wildcards.method:q} {params.time_limit}'
        " {output:q} 2> {log:q}"
