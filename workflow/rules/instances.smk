# The files in data/raw/ are not declared as outputs: Snakemake deletes outputs before a job and
# after a failed one, and a user with no network could not get them back.
checkpoint download:
    """Fetch and verify the TSPLIB files, or settle on generated stand-ins."""
    output:
        outcome="results/download.json",
    log:
        "results/logs/download.log",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        request=tsppdl_jobs.download_request,
        code=tsppdl_jobs.code("download_sources.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/download_sources.py"'
        " {params.request:q} {output:q} 2> {log:q}"


rule instance:
    """Pair the first 2n+1 nodes at random, or copy a user's instance, as a PDTSPL file."""
    input:
        tsppdl_jobs.source_files,
    output:
        "results/instances/{instance}.pdtspl",
    log:
        "results/logs/{instance}/instance.log",
    wildcard_constraints:
        instance=Jobs.NAME,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        request=tsppdl_jobs.instance_request,
        code=tsppdl_jobs.code("write_instance.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_instance.py"'
        " {params.request:q} {output:q} 2> {log:q}"
