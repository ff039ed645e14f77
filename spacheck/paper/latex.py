"""A study's tables for a paper. They need only the booktabs package."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from spacheck.core.files import write_text
from spacheck.errors import SpacheckError
from spacheck.paper.tables import Sheet
from spacheck.reporting.spreadsheet import visible

_HEADER = "% Written by spacheck study.\n"
_NUMBER = re.compile(r"[-+]?\d[\d,.e+-]*( ±[\d,.e+-]+)?( ~)?", re.ASCII)
_IN_A_NUMBER = {",": "{,}", " ±": r" \pm ", " ~": r"\ {\sim}", "e": r"\mathrm{e}"}
# LaTeX has a command for each but omicron and the final sigma, and for some of the capitals.
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in map(chr, range(0x3B1, 0x3CA))
    if ord(letter) not in (0x3BF, 0x3C2)
}
_GREEK |= {capital: _GREEK[capital.lower()].title() for capital in "ΓΔΘΛΞΠΣΦΨΩ"}
_SIGNS = {"±": "pm", "\u00d7": "times", "·": "cdot", "√": "surd", "≤": "le", "≥": "ge", "~": "sim"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_CHARACTERS = {
    **{c: f"\\{c}" for c in "#$%&_{}"},
    **{c: rf"\ensuremath{{\{name}}}" for c, name in (_GREEK | _SIGNS).items()},
    # In braces, none starts an argument of the line break before it, or joins into a ligature.
    **{c: f"{{{c}}}" for c in "[]*"},
    **{c: f"{c}{{}}" for c in "-'"},
    "`": "{}`{}",  # After ! or ?, it would turn that upside down.
    **{c: rf"\ensuremath{{{c}}}" for c in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "²": r"\textsuperscript{2}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}


def write_latex_tables(sheets: Iterable[Sheet], method: str, folder: Path) -> None:
    """One file for each, and all.tex, a document that shows them all."""
    files = {sheet.name: _table(sheet, method) for sheet in sheets if sheet.name}
    files["all"] = "\n".join(
        [
            r"\documentclass{article}",
            r"\usepackage{booktabs}",
            r"\usepackage[landscape,margin=2cm]{geometry}",
            r"\begin{document}",
            *(rf"\input{{{name}}}\clearpage" for name in files),
            r"\end{document}",
        ]
    )
    try:
        for path in folder.glob("*.tex"):  # One from another study would be taken for this one's.
            if path.stem not in files and path.read_bytes().startswith(_HEADER.encode()):
                path.unlink()
    except OSError as error:
        raise SpacheckError(f"{folder}: cannot write the tables: {error.strerror}") from None
    for name, text in files.items():
        write_text(folder / f"{name}.tex", f"{_HEADER}{text}\n")


def _table(sheet: Sheet, method: str) -> str:
    caption = f"{sheet.title}. {method} {sheet.note}".strip()
    rows = [[escaped(row[0]), *map(_cell, row[1:])] for row in sheet.rows]
    headings, *lines = [
        " & ".join(row) + r" \\" for row in [[*map(escaped, sheet.headings)], *rows]
    ]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{escaped(caption)}}}",
            rf"\label{{tab:{sheet.name}}}",
            r"\smallskip",
            rf"\begin{{tabular}}{{l{'r' * (len(sheet.headings) - 1)}}}",
            *(r"\toprule", headings, r"\midrule", *lines, r"\bottomrule"),
            r"\end{tabular}",
            r"\end{table}",
        ]
    )


def _cell(text: str) -> str:
    if not _NUMBER.fullmatch(text):
        return escaped(text)
    for plain, typeset in _IN_A_NUMBER.items():
        text = text.replace(plain, typeset)
    return f"${text}$"


def escaped(text: str) -> str:
    """ASCII that prints as the text. A character that plain LaTeX lacks shows as its code."""
    return "".join(map(_character, unicodedata.normalize("NFC", visible(text))))


def _character(c: str) -> str:
    if c in _CHARACTERS or c.isascii():
        return _CHARACTERS.get(c, c)
    letter, marks = (parts := unicodedata.normalize("NFD", c))[0], parts[1:]
    if letter.isascii() and letter.isalpha() and marks in _ACCENTS:
        return f"\\{_ACCENTS[marks]}{{{letter}}}"
    return f"{{[}}U+{ord(c):04X}{{]}}"
