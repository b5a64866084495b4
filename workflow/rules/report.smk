rule manifest:
    """List the logs behind a target."""
    input:
        target_files,
    output:
        "{folder}/manifest.json",
    log:
        "{folder}/logs/manifest.log",
    localrule: True
    params:
        settings=as_json(plan.settings),
        stand_ins=as_json(lambda wildcards: download_outcome()["stand_ins"]),
        code=code_digest("report"),
    shell:
        '"$PYTHON" "$SCRIPTS/write_manifest.py" {params.settings:q} {params.stand_ins:q}'
        " {output:q} 2> {log:q}"


rule check:
    """Verify every certificate and tour, and that no lower bound is above an upper bound."""
    input:
        rules.manifest.output,
    output:
        directory("{folder}/checks"),
    log:
        "{folder}/logs/check.log",
    localrule: True
    shell:
        '"$PYTHON" "$SCRIPTS/check_results.py" {input:q} 2> {log:q}'


rule tables:
    input:
        manifest=rules.manifest.output,
        checks=rules.check.output,
    output:
        report(
            expand("{{folder}}/tables/table{number}.csv", number=[1, 2, 3]),
            caption="../report/tables.rst",
            category="Tables",
        ),
        expand("{{folder}}/tables/table{number}.{kind}", number=[1, 2, 3], kind=["tex", "md"]),
        "{folder}/tables/tables.tex",
        "{folder}/runs.csv",
        "{folder}/summary.txt",
    log:
        "{folder}/logs/tables.log",
    localrule: True
    shell:
        '"$PYTHON" "$SCRIPTS/write_tables.py" {input.manifest:q} {wildcards.folder:q}'
        " 2> {log:q}"


FIGURES = ["profiles", "bound_time", "gap_n", "cuts", "time_split"]


rule figures:
    input:
        manifest=rules.manifest.output,
        checks=rules.check.output,
    output:
        [
            report(
                f"{{folder}}/figures/{name}.png",
                caption=f"../report/{name}.rst",
                category="Figures",
            )
            for name in FIGURES
        ],
        expand("{{folder}}/figures/{name}.pdf", name=FIGURES),
    log:
        "{folder}/logs/figures.log",
    localrule: True
    shell:
        '"$PYTHON" "$SCRIPTS/write_figures.py" {input.manifest:q} {wildcards.folder:q}'
        " 2> {log:q}"


rule verdicts:
    input:
        manifest=rules.manifest.output,
        figures=rules.figures.output,
    output:
        "{folder}/report.html",
        "{folder}/verdicts.md",
        report("{folder}/verdicts.csv", caption="../report/verdicts.rst", category="Verdicts"),
    log:
        "{folder}/logs/verdicts.log",
    localrule: True
    shell:
        '"$PYTHON" "$SCRIPTS/write_report.py" {input.manifest:q} {wildcards.folder:q}'
        " 2> {log:q}"


rule methods_table:
    input:
        manifest=f"{COMPARISON}/manifest.json",
        checks=f"{COMPARISON}/checks",
    output:
        multiext("results/tables/methods", ".csv", ".tex", ".md"),
    log:
        f"{COMPARISON}/logs/table.log",
    localrule: True
    shell:
        '"$PYTHON" "$SCRIPTS/write_methods.py" {input.manifest:q} results 2> {log:q}'
