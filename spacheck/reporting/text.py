"""Keeps users' text from acting on a terminal, or on the CI system that reads its log."""

import re
import unicodedata

_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
# GitHub runs `::name::` at the start of a line, after any white space, and `##[name]` anywhere.
_LINE_COMMAND = re.compile(r"^((?:[^\S\n]|\x1b\[[\d;]*m)*)::", re.MULTILINE)
_INLINE_COMMAND = re.compile(r"##(?=(vso)?\[)")


def inert(text: str) -> str:
    """Lines as they are to be written. The escapes leave JSON meaning what it did."""
    return _INLINE_COMMAND.sub(r"#\\u0023", _LINE_COMMAND.sub(r"\1\\::", text))


def printable(text: str, *, lines: bool = False) -> str:
    """Control characters become visible escapes. With `lines`, line breaks stay."""
    if text.isprintable():
        return text
    if lines:
        return "\n".join(map(printable, text.replace("\r\n", "\n").expandtabs(4).split("\n")))
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in _UNPRINTABLE else character
        for character in text
    )


def legible(text: str, *, lines: bool = False) -> str:
    """`printable`, less the two further characters that XML forbids."""
    return printable(text, lines=lines).replace("\ufffe", r"\ufffe").replace("\uffff", r"\uffff")
