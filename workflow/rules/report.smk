rule manifest:
    """List the logs behind a target."""
    input:
        tsppdl_jobs.target_files,
    output:
        "{folder}/manifest.json",
    log:
        "{folder}/logs/manifest.log",
    wildcard_constraints:
        folder=Jobs.FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        request=tsppdl_jobs.manifest_request,
        code=tsppdl_jobs.code("write_manifest.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_manifest.py"'
        " {params.request:q} {output:q} 2> {log:q}"


rule check:
    """Verify every certificate and tour, and that no lower bound is above an upper bound."""
    input:
        manifest="{folder}/manifest.json",
    output:
        directory("{folder}/checks"),
    log:
        "{folder}/logs/check.log",
    wildcard_constraints:
        folder=Jobs.FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        code=tsppdl_jobs.code("check_results.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/check_results.py"' " {input.manifest:q} 2> {log:q}"


rule tables:
    """The paper's Tables 1 and 2, which need no run of a variant."""
    input:
        manifest=f"{tsppdl_jobs.plan.tables_folder}/manifest.json",
        checks=f"{tsppdl_jobs.plan.tables_folder}/checks",
    output:
        report(
            expand("results/tables/{table}.csv", table=Jobs.PAPER_TABLES),
            caption="../report/tables.rst",
            category="Tables",
        ),
        expand("results/tables/{table}.{kind}", table=Jobs.PAPER_TABLES, kind=["tex", "md"]),
        "results/tables/summary.txt",
    log:
        "results/logs/tables.log",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=subpath(output[0], ancestor=2),
        code=tsppdl_jobs.code("write_tables.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_tables.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"


use rule tables as study_paper_tables with:
    input:
        manifest="results/study/manifest.json",
        checks="results/study/checks",
    output:
        report(
            expand("results/study/tables/{table}.csv", table=Jobs.PAPER_TABLES),
            caption="../report/tables.rst",
            category="Tables",
        ),
        expand("results/study/tables/{table}.{kind}", table=Jobs.PAPER_TABLES, kind=["tex", "md"]),
        "results/study/tables/summary.txt",
    log:
        "results/study/logs/tables.log",


rule comparison:
    """Each strategy and variant against the baseline, as a table and two figures."""
    input:
        manifest=tsppdl_jobs.compared("manifest.json"),
        checks=tsppdl_jobs.compared("checks"),
        control=tsppdl_jobs.control_files,
    output:
        report(
            "{folder}/tables/comparison.csv", caption="../report/comparison.rst", category="Tables"
        ),
        multiext("{folder}/tables/comparison", ".tex", ".md"),
        [
            report(
                f"{{folder}}/figures/{name}.png",
                caption=f"../report/{name}.rst",
                category="Figures",
            )
            for name in Jobs.COMPARISON_FIGURES
        ],
        expand("{{folder}}/figures/{name}.pdf", name=Jobs.COMPARISON_FIGURES),
        "{folder}/compare/summary.txt",
    log:
        "{folder}/logs/comparison.log",
    wildcard_constraints:
        folder=Jobs.COMPARED_FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_comparison.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_comparison.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"


rule instance_figure:
    """How each strategy's bound rises on one instance. It is drawn only if asked for by name."""
    input:
        manifest="results/compare/manifest.json",
        checks="results/compare/checks",
    output:
        "results/figures/instances/{instance}.{suffix}",
    log:
        "results/logs/{instance}/figure-{suffix}.log",
    wildcard_constraints:
        instance=Jobs.NAME,
        suffix="pdf|png|svg",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        code=tsppdl_jobs.code("write_instance_figure.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_instance_figure.py"'
        " {input.manifest:q} {wildcards.instance:q} {output:q} 2> {log:q}"


rule further_tables:
    """The other tables, and the summary of the whole experiment."""
    input:
        manifest="{folder}/manifest.json",
        checks="{folder}/checks",
        control=tsppdl_jobs.control_files,
        paper_tables=expand(
            "{{folder}}/tables/{table}.{kind}", table=Jobs.PAPER_TABLES, kind=["csv", "tex", "md"]
        ),
    output:
        report(
            expand("{{folder}}/tables/{table}.csv", table=Jobs.FURTHER_TABLES),
            caption="../report/tables.rst",
            category="Tables",
        ),
        expand("{{folder}}/tables/{table}.{kind}", table=Jobs.FURTHER_TABLES, kind=["tex", "md"]),
        "{folder}/tables/tables.tex",
        "{folder}/runs.csv",
        "{folder}/summary.txt",
    log:
        "{folder}/logs/further_tables.log",
    wildcard_constraints:
        folder=Jobs.REPORT_FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_further_tables.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_further_tables.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"


rule figures:
    input:
        manifest="{folder}/manifest.json",
        checks="{folder}/checks",
    output:
        [
            report(
                f"{{folder}}/figures/{name}.png",
                caption=f"../report/{name}.rst",
                category="Figures",
            )
            for name in Jobs.FIGURES
        ],
        expand("{{folder}}/figures/{name}.pdf", name=Jobs.FIGURES),
    log:
        "{folder}/logs/figures.log",
    wildcard_constraints:
        folder=Jobs.REPORT_FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_figures.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_figures.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"


rule verdicts:
    input:
        manifest="{folder}/manifest.json",
        control=tsppdl_jobs.control_files,
        figures=rules.figures.output,
        comparison="{folder}/figures/forest.png",
    output:
        "{folder}/report.html",
        "{folder}/verdicts.md",
        report("{folder}/verdicts.csv", caption="../report/verdicts.rst", category="Verdicts"),
    log:
        "{folder}/logs/verdicts.log",
    wildcard_constraints:
        folder=Jobs.REPORT_FOLDER,
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_report.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_report.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"


rule methods_table:
    input:
        manifest="results/methods/manifest.json",
        checks="results/methods/checks",
    output:
        multiext("results/tables/methods", ".csv", ".tex", ".md"),
        "results/methods/summary.txt",
    log:
        "results/methods/logs/table.log",
    localrule: True
    conda:
        "../../envs/jobs.yaml"
    resources:
        core_slots=tsppdl_jobs.core_slots,
    params:
        folder=tsppdl_jobs.output_folder,
        code=tsppdl_jobs.code("write_methods.py"),
    shell:
        '"$TSPPDL_PYTHON" "$TSPPDL_SCRIPTS/write_methods.py"'
        " {input.manifest:q} {params.folder:q} 2> {log:q}"
