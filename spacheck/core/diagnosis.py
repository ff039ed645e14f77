"""Why a counterexample comes about: what is at fault, and where in the user's code."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from spacheck.core.numbers import Amount, Number, to_json_number
from spacheck.core.report_forms import written

ABOUT_PRICES = ("truthful", "rational", "critical-price")  # Their diagnoses name a fault.


class SourceLine(NamedTuple):
    file: str  # Absolute.
    line: int
    text: str = ""

    @property
    def place(self) -> str:
        """Such as "mine.py:4": from the working folder, if the file is under it."""
        path, here = Path(self.file), Path.cwd().resolve()
        return f"{path.relative_to(here) if path.is_relative_to(here) else path}:{self.line}"


@dataclass(frozen=True, kw_only=True)
class Diagnosis:
    """A fault that is not about prices, such as a crash, has only `lines`."""

    fault: Literal["payment", "allocation"] | None = None
    run: Literal["honest", "deviation"] | None = None
    bidder: int | None = None
    charged: Number | None = None  # In a lottery, this and the next are means.
    should_be: Number | None = None
    margin: float | None = None  # Of `should_be`, if that is an estimate.
    reports: tuple[Amount, ...] = ()  # Those whose awards no prices can support.
    sentences: tuple[str, ...] = ()
    lines: tuple[SourceLine, ...] = ()  # The likeliest first.

    def to_json(self) -> dict[str, Any]:
        reports = [written(each, to_json_number, to_json_number) for each in self.reports]
        return {
            "fault": self.fault,
            "run": self.run,
            "bidder": self.bidder,
            "charged": None if self.charged is None else to_json_number(self.charged),
            "should_be": None if self.should_be is None else to_json_number(self.should_be),
            **({} if self.margin is None else {"margin": self.margin}),
            **({"reports": reports} if self.reports else {}),
            "explanation": " ".join(self.sentences),
            "lines": [line.place for line in self.lines],
        }
