"""This module renders tables as GitHub Markdown."""

import re

from tabulate import tabulate

from tsppdl.experiment.report.rendering.rich_text import is_bold
from tsppdl.experiment.report.rendering.table import Table

# An underscore inside a word is plain text already, and so is a bracket before a number.
_MARKUP = re.compile(r"[\\`*|$~&]|<(?!\d)|\[(?![-+\d][^\]]*\](?!\())|(?<![^\W_])_|_(?![^\W_])")


def escape(text: str) -> str:
    return _MARKUP.sub(lambda match: "\\" + match[0], " ".join(text.split()))


def _cell(text: str) -> str:
    return f"**{escape(text)}**" if is_bold(text) else escape(text)


def to_markdown(table: Table) -> str:
    if not table.values:
        return escape(table.caption) + "\n"
    footer = [[f"**{escape(label)}**", *map(_cell, cells)] for label, *cells in table.footer]
    grid = tabulate(
        [*(list(map(_cell, row)) for row in table.rows), *footer],
        headers=[escape(f"{column.group} {column.title}") for column in table.columns],
        colalign=["left" if column.is_text else "right" for column in table.columns],
        tablefmt="pipe",
        disable_numparse=True,
    )
    paragraphs = [escape(table.caption), *(f"**{escape(text)}**" for text in table.caveats), grid]
    return "\n\n".join(paragraphs) + "\n"
