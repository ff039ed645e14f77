"""What all plots share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib

from spacheck.errors import SpacheckError
from spacheck.reporting.spreadsheet import visible

# A target's name is text, whatever it holds and whatever the user's matplotlibrc says.
_STYLE: Any = {"text.parse_math": False, "text.usetex": False, "axes.formatter.use_mathtext": False}
_STYLE["pdf.fonttype"] = 42  # Publishers refuse the default, Type 3.


@contextmanager
def plotting(path: Path, what: str) -> Iterator[None]:
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        try:
            yield
        except OSError as error:
            raise SpacheckError(f"{path}: cannot write {what}: {error.strerror}") from None


def short_label(name: str, longest: int) -> str:
    name = visible(name)
    return name if len(name) <= longest else f"...{name[3 - longest :]}"
