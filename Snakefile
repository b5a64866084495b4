from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/branch_and_cut.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/benchmark.smk"


report: "workflow/report/workflow.rst"


rule all:
    """The paper's experiment: tables, figures and the report."""
    default_target: True
    input:
        "results/summary.txt",
        "results/report.html",


rule compare:
    """Each strategy against the baseline, without the variants for the paper's claims."""
    input:
        "results/compare/summary.txt",


rule branch_and_cut:
    """Each strategy against the baseline, where it finds the cuts at every node of a tree."""
    input:
        "results/branch_and_cut/compare/summary.txt",


rule study:
    """The experiment on more seeds, with every variant at every size."""
    input:
        "results/study/summary.txt",
        "results/study/report.html",


rule methods:
    """The three exact methods side by side."""
    input:
        "results/tables/methods.md",


rule benchmark:
    """The Carrabs instances: a tour, a certified bound and their gap for each."""
    input:
        "results/tables/benchmark.md",
