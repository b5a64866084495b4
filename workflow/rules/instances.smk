# The files in data/raw/ are not declared as outputs: Snakemake deletes outputs before a job and
# after a failed one, and a user with no network could not get them back.
checkpoint download:
    """Fetch and verify the TSPLIB files, or settle on generated stand-ins."""
    input:
        DOWNLOAD_REQUEST if needs_download else [],
    output:
        outcome=DOWNLOAD_OUTCOME,
    log:
        "results/logs/download.log",
    localrule: True
    params:
        files=as_json(plan.tsplib_files),
        settings=as_json(config["download"]),
    shell:
        '"$PYTHON" "$SCRIPTS/download_sources.py" {params:q} {output:q} 2> {log:q}'


rule instance:
    """Pair the first 2n+1 nodes at random, or copy a user's instance, as a PDTSPL file."""
    input:
        source_files,
    output:
        "results/instances/{instance}.pdtspl",
    log:
        "results/logs/{instance}/instance.log",
    localrule: True
    params:
        as_json(lambda wildcards: asdict(planned(wildcards))),
    shell:
        '"$PYTHON" "$SCRIPTS/write_instance.py" {params:q} {output:q} 2> {log:q}'
