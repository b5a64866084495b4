"""This module renders tables as LaTeX floats that fit a page, using only booktabs and graphicx."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tsppdl.experiment.report.rendering.latex_text import escape
from tsppdl.experiment.report.rendering.rich_text import latex_of
from tsppdl.experiment.report.rendering.table import Column, Table

_ROWS_A_PAGE = 45
# Wider than this, a table would have to shrink below about 6 pt to fit a page.
_CHARACTERS_A_LINE = 150


def to_latex(table: Table, label: str) -> str:
    """Return the table as one float, or as several if it is too wide or long for a page."""
    if not table.values:
        return f"% {escape(table.caption)}\n"
    floats: list[str] = []
    for panel in _panels(table):
        for page in _pages(table):
            caption = _caption(table, label, is_first=not floats)
            floats.append(_float(caption, _tabular(panel, page), table.caveats))
    return "% Needs \\usepackage{booktabs,graphicx}.\n" + "\\clearpage\n".join(floats)


def latex_document(names: Sequence[str]) -> str:
    """Return a complete document that inputs each named file that exists in its folder."""
    lines = [
        "% Compile in this folder: pdflatex tables.tex",
        r"\documentclass[a4paper]{article}",
        r"\usepackage[margin=2cm]{geometry}",
        r"\usepackage{booktabs,graphicx}",
        r"\begin{document}",
        *(rf"\InputIfFileExists{{{name}.tex}}{{}}{{}}\clearpage" for name in names),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _pages(table: Table) -> Iterator[range]:
    """Yield the rows of each page. A page ends at a rule if one is near, and else evenly."""
    count = len(table.rows)
    start = 0
    while (left := count - start) > _ROWS_A_PAGE:
        even_end = start + math.ceil(left / math.ceil(left / _ROWS_A_PAGE))
        rules = [row for row in table.rules if _ROWS_A_PAGE / 2 < row - start <= _ROWS_A_PAGE]
        end = max(rules, default=even_end)
        yield range(start, end)
        start = end
    yield range(start, count)


def _panels(table: Table) -> Iterator[Table]:
    """Split a wide table evenly, between column groups, into panels that repeat the keys."""
    groups = [columns for _, columns in replace(table, keys=()).groups]
    room = _CHARACTERS_A_LINE - _width(table.keys)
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
    if not is_first:
        return r"\addtocounter{table}{-1}\caption[]{Continued.}"
    title = escape(table.caption.partition(". ")[0])
    return rf"\caption[{{{title}}}]{{{latex_of(table.caption)}}}\label{{tab:{label}}}"


def _float(caption: str, tabular: Sequence[str], caveats: Sequence[str]) -> str:
    notes = escape(" ".join(caveats))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        caption,
        r"\medskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        *tabular,
        r"}",
        *(
            [rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize\raggedright {notes}}}"]
            if notes
            else []
        ),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _tabular(panel: Table, page: range) -> list[str]:
    alignment = "".join("l" if column.is_text else "r" for column in panel.columns)
    keys = len(panel.keys)
    rows = panel.rows
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_group_header(panel),
        " & ".join(latex_of(column.title) for column in panel.columns) + r" \\",
    ]
    for index in page:
        if index == page.start or index in panel.rules:
            lines.append(r"\midrule")
        lines.append(_line(panel.columns, rows[index]))
    if page.stop == len(rows) and panel.footer:
        lines.append(r"\midrule")
        for row in panel.footer:
            label = rf"\multicolumn{{{keys}}}{{l}}{{{escape(row[0])}}}"
            lines.append(f"{label} & {_line(panel.values, row[keys:])}")
    return [*lines, r"\bottomrule", r"\end{tabular}%"]


def _group_header(panel: Table) -> list[str]:
    headers, rules, first = [], [], 1
    for name, columns in panel.groups:
        headers.append(rf"\multicolumn{{{len(columns)}}}{{c}}{{{escape(name)}}}")
        if name:
            rules.append(rf"\cmidrule(lr){{{first}-{first + len(columns) - 1}}}")
        first += len(columns)
    return [" & ".join(headers) + r" \\", "".join(rules)] if rules else []


def _line(columns: Sequence[Column], cells: Sequence[str]) -> str:
    texts = [
        latex_of(cell) if column.is_text else latex_of(cell).replace("-", "$-$")
        for column, cell in zip(columns, cells, strict=True)
    ]
    return " & ".join(texts) + r" \\"
