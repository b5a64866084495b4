"""This module summarises an experiment for the console, by strategy and by claim."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from tabulate import tabulate

from tsppdl.base.prose import counted
from tsppdl.experiment.report.baseline.contrasts import Contrast, contrasts, rivals
from tsppdl.experiment.report.baseline.sentences import control_sentence, featured, verdicts_on
from tsppdl.experiment.report.claims.overview import TERMS, overview_table
from tsppdl.experiment.report.claims.paper_claims import judge_claims
from tsppdl.experiment.report.data.caveats import caveats, proof_tolerance, run_time_unit
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.rendering.table import Column, Table, fixed, gap_cell


def summary_table(experiment: Experiment) -> Table:
    names, shared, total = experiment.strategies, experiment.finished_by_all, len(experiment.cases)

    def means(title: str, measure: str, decimals: int = 1) -> Column:
        return Column(title, [fixed(value, decimals) for value in experiment.means[measure]])

    gaps = [gap_cell([(case, case.runs[name].lower_bound) for case in shared]) for name in names]
    finished = experiment.by_instance("finished").sum()
    scope = f"the instances that every strategy finished: {len(shared)} of {total}"
    return Table(
        f"Means over {scope if len(shared) < total else counted(total, 'instance')}. "
        f"The time is {run_time_unit(experiment)}.",
        [Column("strategy", list(map(experiment.label, names)), is_text=True)],
        [
            Column("finished", [f"{finished[name]:.0f}/{total}" for name in names]),
            Column("gap %", gaps),
            means("CPU s", "time", 3),
            means("LP solves", "lp_solves"),
            means("pool solves", "pool_solves"),
            means("max flows", "max_flows"),
            means("cuts", "cuts"),
        ],
    )


def assurance(experiment: Experiment) -> str:
    cases = experiment.cases
    certified = sum(case.certified for case in cases)
    claimed = sum(case.proven for case in cases) - certified
    others = f", and called optimal with no certificate on {claimed}" if claimed else ""
    return (
        f"UB is certified optimal{proof_tolerance(cases)} on {certified} of {len(cases)} "
        f"instances{others}. "
        f"Checked independently: {counted(sum(c.bounds_checked for c in cases), 'bound')} and "
        f"{counted(sum(c.tours_checked for c in cases), 'tour')}."
    )


def console_summary(experiment: Experiment, folder: Path) -> str:
    """Return how the user's own strategies did, then all strategies, then the paper's claims."""
    strategies, verdicts = summary_table(experiment), overview_table(judge_claims(experiment))
    tables = (folder / "tables").as_posix()
    found = contrasts(experiment)
    blocks = [
        *map(_prose, verdicts_on(featured(experiment), experiment, found)),
        _grid(strategies),
        _prose(strategies.caption, control_sentence(experiment, found), assurance(experiment)),
        _prose(TERMS),
        _grid(verdicts),
        _prose(verdicts.caption, *(f"Warning: {text}" for text in caveats(experiment))),
        f"Report: {(folder / 'report.html').as_posix()}\n"
        f"Tables: {tables}/, as CSV, LaTeX and Markdown; table1_lp_flows is by the paper's method",
    ]
    return "\n\n".join(blocks) + "\n"


def paper_tables_summary(experiment: Experiment, paths: Sequence[Path]) -> str:
    strategies = summary_table(experiment)
    blocks = [
        _grid(strategies),
        _prose(strategies.caption, assurance(experiment)),
        files_summary(caveats(experiment), paths),
    ]
    return "\n\n".join(blocks)


def comparison_summary(
    experiment: Experiment, found: Sequence[Contrast], paths: Sequence[Path]
) -> str:
    """Return a verdict on each strategy, with the user's own first."""
    names = list(dict.fromkeys([*featured(experiment), *rivals(experiment)]))
    blocks = [
        *map(_prose, verdicts_on(names, experiment, found)),
        _prose(control_sentence(experiment, found)),
        files_summary(caveats(experiment), paths),
    ]
    return "\n\n".join(blocks)


def files_summary(warnings: Sequence[str], paths: Sequence[Path]) -> str:
    lines = [_prose(f"Warning: {text}") for text in warnings]
    lines += [f"Wrote {path.as_posix()}" for path in paths]
    return "\n".join(lines) + "\n"


def _grid(table: Table) -> str:
    return str(
        tabulate(
            [(textwrap.fill(key, 40, subsequent_indent="   "), *rest) for key, *rest in table.rows],
            headers=[column.title for column in table.columns],
            colalign=["left" if column.is_text else "right" for column in table.columns],
            disable_numparse=True,
        )
    )


def _prose(*paragraphs: str) -> str:
    """Wrap the paragraphs, but give a command a line of its own, so that it can be copied."""
    lines = []
    for paragraph in paragraphs:
        text, lead, command = paragraph.partition("run: snakemake ")
        lines.append(textwrap.fill(f"{text}run:" if lead else text, 100))
        if lead:
            lines.append(f"  snakemake {command}")
    return "\n".join(lines)
