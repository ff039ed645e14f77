"""The one exception for misuse. A fault in an auction is data, never an exception."""

from collections.abc import Iterable
from difflib import get_close_matches


class SpacheckError(Exception):
    """spacheck could not do the job. The message names the cause and the place."""


def not_installed(purpose: str, package: str, cause: object = None) -> SpacheckError:
    """It names the library itself: on a public index, "spacheck" may be anybody's package."""
    why = f" ({cause})" if cause else ""
    return SpacheckError(f"{purpose} needs {package}{why}. Install it with: pip install {package}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error about a name that is not among `known`."""
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    if close:
        return f" Did you mean {close[0]!r}?"
    return f" Choose from: {', '.join(names)}." if 0 < len(names) <= 24 else ""
