"""This module writes the self-contained HTML report, and its verdicts as Markdown and CSV."""

import base64
import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from tsppdl.base.atomic import write_atomically
from tsppdl.base.prose import counted, listing
from tsppdl.base.settings import EVALUATION_LICENCE
from tsppdl.base.text import FilePath, read_bytes
from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.baseline.contrasts import contrasts
from tsppdl.experiment.report.baseline.sentences import control_sentence, featured, verdicts_on
from tsppdl.experiment.report.claims.comparisons import Role
from tsppdl.experiment.report.claims.overview import TERMS, headline, rulings
from tsppdl.experiment.report.claims.paper_claims import judge_claims
from tsppdl.experiment.report.claims.variant_table import variant_table
from tsppdl.experiment.report.claims.verdict_files import (
    VERDICT_RULES,
    verdicts_csv,
    verdicts_markdown,
)
from tsppdl.experiment.report.data.caveats import caveats
from tsppdl.experiment.report.data.experiment import Experiment, load_strategy_experiment
from tsppdl.experiment.report.data.logs import Log
from tsppdl.experiment.report.figures.baseline_charts import scatter, scatter_height
from tsppdl.experiment.report.figures.figure_files import FIGURES
from tsppdl.experiment.report.rendering.rich_text import is_bold
from tsppdl.experiment.report.rendering.table import Column, Table
from tsppdl.experiment.report.tables.comparison_table import comparison_table
from tsppdl.experiment.report.tables.instance_table import instance_table
from tsppdl.experiment.report.tables.optimum_table import optimum_table
from tsppdl.experiment.report.tables.strategy_tables import cut_table, gap_table, lp_flow_table
from tsppdl.experiment.report.tables.summary import assurance, summary_table
from tsppdl.formats.plots.canvas import inline_svg


def write_report(manifest: FilePath, folder: FilePath) -> None:
    """Write the report, with the figures that earlier jobs have put in the same folder."""
    experiment, folder = load_strategy_experiment(manifest, with_control=True), Path(folder)
    claims, variants = judge_claims(experiment), variant_table(experiment)
    warnings = caveats(experiment)
    found = contrasts(experiment)
    is_evaluation = any(run.provenance.get("licence") == "evaluation" for run in experiment.runs)
    environment = Environment(
        loader=PackageLoader("tsppdl.experiment.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html.jinja").render(
        experiment=experiment,
        warnings=warnings,
        licence=EVALUATION_LICENCE if is_evaluation else None,
        own_verdicts=verdicts_on(featured(experiment), experiment, found),
        control=control_sentence(experiment, found),
        comparison=comparison_table(experiment, found),
        forest=_image(folder, "forest"),
        scatter=inline_svg(partial(scatter, experiment=experiment), scatter_height(experiment)),
        instances={case.id: instance_table(experiment, case) for case in experiment.cases},
        is_bold=is_bold,
        claims=claims,
        headline=headline(claims),
        rulings=rulings(claims),
        terms=TERMS,
        counted=counted,
        rules=VERDICT_RULES,
        variants=variants,
        summary=summary_table(experiment),
        assurance=assurance(experiment),
        tables={
            "Table 1 with LP flows, as in the paper": lp_flow_table(experiment)[0],
            "Table 1": gap_table(experiment),
            "Table 2": cut_table(experiment),
            "Table 3": optimum_table(experiment),
        },
        folder=folder.as_posix(),
        figures=[(caption, _image(folder, name)) for name, (_, caption) in FIGURES.items()],
        settings=_settings_table(experiment),
        provenance=_provenance_table(experiment),
    )
    write_atomically(folder / "verdicts.csv", verdicts_csv(claims, warnings))
    write_atomically(folder / "verdicts.md", verdicts_markdown(claims, warnings, variants))
    write_atomically(folder / "report.html", page + "\n")


def _image(folder: Path, name: str) -> str:
    """Return a figure's PNG file in Base64."""
    return base64.b64encode(read_bytes(folder / "figures" / f"{name}.png")).decode()


def _settings_table(experiment: Experiment) -> Table:
    names = [n for n in experiment.strategies + experiment.variants if experiment.runs_of(n)]
    settings = [experiment.runs_of(name)[0].settings for name in names]
    roles = [Role(name) for name in PAPER_STRATEGIES]
    played = [listing(role for role in roles if role.settings == own) for own in settings]
    keys = dict.fromkeys(key for own in settings for key in own)
    return Table(
        "The settings that each strategy ran with, and which of the paper's they equal.",
        [Column("strategy", names, is_text=True)],
        [
            Column("label", list(map(experiment.label, names)), is_text=True),
            Column("paper's", played, is_text=True),
            Column("runs", [str(len(experiment.runs_of(name))) for name in names]),
            *(
                Column(key, [_setting(own.get(key)) for own in settings], is_text=True)
                for key in keys
            ),
        ],
    )


def _setting(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _provenance_table(experiment: Experiment) -> Table:
    fields = ("tsppdl", "code_digest", "python", "libraries", "system", "processor", "cores")

    def column(kind: str, logs: Sequence[Log]) -> Column:
        cells = [listing(_versions(log.provenance.get(field)) for log in logs) for field in fields]
        return Column(f"{kind} ({len(logs)})", cells, is_text=True)

    return Table(
        "What made the logs.",
        [Column("", [field.replace("_", " ") for field in fields], is_text=True)],
        [column(kind, logs) for kind, logs in experiment.logs_by_kind.items() if logs],
    )


def _versions(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {version}" for name, version in value.items())
    return str(value)
