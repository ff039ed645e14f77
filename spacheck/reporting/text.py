"""Keeps users' text from acting on a terminal."""

import unicodedata

_UNPRINTABLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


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
