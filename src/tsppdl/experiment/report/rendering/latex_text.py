"""This module escapes any text as ASCII LaTeX that needs only the base fonts."""

import re
import unicodedata

_COMMANDS = {
    **{character: "\\" + character for character in "&%#_"},
    # Unbraced, these would be read as an argument of the line break before them.
    **{character: "{" + character + "}" for character in "[]*"},
    **{character: f"${character}$" for character in "<>|"},
    # The usual commands for these load fonts that a small TeX installation lacks.
    **{character: rf"\texttt{{\char{ord(character)}}}" for character in '$\\{}~^"`'},
    **{
        character: rf"\{command}{{}}"
        for character, command in zip(
            "ßæÆœŒøØłŁ", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L"), strict=True
        )
    },
    "\N{DAGGER}": r"$\dagger$",
    "\N{INFINITY}": r"$\infty$",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub(r"-(?=-)", "-{}", escaped)  # two hyphens would join into a dash


def _character(character: str) -> str:
    if character in _COMMANDS:
        return _COMMANDS[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        base = r"\i" if letter == "i" else letter
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdflatex has no glyph, and would stop
