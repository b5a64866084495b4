"""Tables as LaTeX floats that need only booktabs and graphicx, split and shrunk to fit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tsppdl.reporting.rendering.latex_text import escape
from tsppdl.reporting.rendering.table import Column, Table

_ROWS_A_PAGE = 45
# Wider than this, a table would have to shrink below about 6 pt to fit a page.
_CHARACTERS_A_LINE = 150


def to_latex(table: Table, label: str) -> str:
    """One float, or several that continue one another where the table is too wide or long."""
    count = len(table.rows)
    page_rows = math.ceil(count / math.ceil(count / _ROWS_A_PAGE))
    floats: list[str] = []
    for panel in _panels(table):
        rows = panel.rows
        for start in range(0, count, page_rows):
            footer = panel.footer if start + page_rows >= count else []
            tabular = _tabular(panel, rows[start : start + page_rows], footer)
            floats.append(_float(_caption(table, label, is_first=not floats), tabular))
    return "% Needs \\usepackage{booktabs,graphicx}.\n" + "\\clearpage\n".join(floats)


def latex_document(names: Sequence[str]) -> str:
    """A complete document that inputs the named files from its own folder."""
    lines = [
        "% Compile in this folder: pdflatex tables.tex",
        r"\documentclass[a4paper]{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\begin{document}",
        *(rf"\input{{{name}}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _panels(table: Table) -> Iterator[Table]:
    """Whole groups of columns, spread evenly over as few panels as fit; each repeats the keys."""
    groups = [columns for _, columns in replace(table, keys=()).groups]
    room = _CHARACTERS_A_LINE - _width(table.keys)
    if not groups:
        yield table
        return
    widest = max(map(_width, groups))
    fits = sum(map(_width, groups)) <= room
    panels = 1 if fits else math.ceil(len(groups) / max(1, room // widest))
    size = math.ceil(len(groups) / panels)
    for start in range(0, len(groups), size):
        yield replace(table, values=[c for group in groups[start : start + size] for c in group])


def _width(columns: Sequence[Column]) -> int:
    cells = sum(2 + max(map(len, [c.title, *c.cells, *c.footer])) for c in columns)
    return max(cells, 2 + len(columns[0].group))


def _caption(table: Table, label: str, is_first: bool) -> str:
    text = escape(" ".join([table.caption if is_first else "Continued.", *table.caveats]))
    if is_first:
        title = escape(table.caption.partition(". ")[0])
        return rf"\caption[{{{title}}}]{{{text}}}\label{{tab:{label}}}"
    return rf"\addtocounter{{table}}{{-1}}\caption[]{{{text}}}"


def _float(caption: str, tabular: Sequence[str]) -> str:
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        caption,
        r"\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *tabular,
        r"}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(
    panel: Table, rows: Sequence[Sequence[str]], footer: Sequence[Sequence[str]]
) -> list[str]:
    alignment = "".join("l" if column.is_text else "r" for column in panel.columns)
    keys = len(panel.keys)
    return [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_group_header(panel),
        _line([column.title for column in panel.columns]),
        r"\midrule",
        *map(_line, rows),
        *([r"\midrule"] if footer else []),
        *(rf"\multicolumn{{{keys}}}{{l}}{{{escape(r[0])}}} & {_line(r[keys:])}" for r in footer),
        r"\bottomrule",
        r"\end{tabular}%",
    ]


def _group_header(panel: Table) -> list[str]:
    headers, rules, first = [], [], 1
    for name, columns in panel.groups:
        headers.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{escape(name)}}}")
        if name:
            rules.append(rf"\cmidrule(lr){{{first}-{first + len(columns) - 1}}}")
        first += len(columns)
    return [" & ".join(headers) + r" \\", "".join(rules)] if rules else []


def _line(cells: Sequence[str]) -> str:
    return " & ".join(map(escape, cells)) + r" \\"
