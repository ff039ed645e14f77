"""Where values come from, for `measure` and for the claims that hold on average."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import NormalDist
from typing import Any

from spacheck.core.fields import Field
from spacheck.core.files import read_text
from spacheck.core.numbers import Number, parse_number, show
from spacheck.errors import SpacheckError, suggestion

_FAMILIES = ("uniform", "lognormal", "exponential", "one_of", "samples")
_COLUMNS = ("value", "values", "bid", "bids", "ask", "asks", "cost", "costs")
_EDGE = 1e-12  # Of a share, to keep an unbounded value finite.


@dataclass(frozen=True)
class Prior:
    family: str
    terms: tuple[Any, ...]

    @property
    def is_discrete(self) -> bool:
        return self.family in ("one_of", "samples")

    @property
    def is_bounded(self) -> bool:
        return self.is_discrete or self.family == "uniform"

    @property
    def values(self) -> tuple[Number, ...]:
        """Of a discrete one, in order."""
        return _samples(Path(self.terms[0]).absolute()) if self.family == "samples" else self.terms

    def quantile(self, share: float) -> Number:
        """A uniform share gives a draw."""
        if self.is_discrete:
            values = self.values
            return values[min(len(values) - 1, int(share * len(values)))]
        first, *others = map(float, self.terms)
        if self.family == "uniform":
            return first + share * (others[0] - first)
        share = min(max(share, _EDGE), 1 - _EDGE)
        if self.family == "exponential":
            return -first * math.log1p(-share)
        return math.exp(first + others[0] * NormalDist().inv_cdf(share))

    def __str__(self) -> str:
        if self.family == "samples":
            return f"the samples in {self.terms[0]}"
        terms = ", ".join(map(show, self.terms[:8])) + ", ..." * (len(self.terms) > 8)
        return f"{self.family}({terms})"


def read_priors(field: Field) -> Prior | tuple[Prior, ...]:
    """One for everybody, or a list with one for each bidder."""
    if isinstance(field.value, list | tuple):
        return tuple(map(_read_prior, field.items(at_least=1)))
    return _read_prior(field)


def _read_prior(field: Field) -> Prior:
    if isinstance(field.value, Prior):
        return field.value
    if not isinstance(field.value, dict) or len(field.value) != 1:
        field.fail(f'expected one of {", ".join(_FAMILIES)}, as in {{"uniform": [0, 1]}}')
    ((family, given),) = field.entries().items()
    terms: tuple[Any, ...]
    if family == "uniform":
        terms = low, high = tuple(end.price() for end in given.items(length=2))
        if low >= high:
            given.fail("give the lower end first, and a higher one after it")
    elif family == "lognormal":
        mu, sigma = given.items(length=2)
        terms = mu.signed(100), sigma.number(positive=True, largest=10)
    elif family == "exponential":
        terms = (given.number(positive=True),)
    elif family == "one_of":
        terms = tuple(sorted(value.price() for value in given.items(at_least=1)))
    elif family == "samples":
        terms = (str(given.value) if isinstance(given.value, Path) else given.text(),)
    else:
        given.fail(f"not a kind of prior.{suggestion(family, _FAMILIES)}")
    return Prior(family, terms)


@cache
def _samples(file: Path) -> tuple[Number, ...]:
    """A number on each line; or a table with a heading such as `value` over its numbers."""
    place, lines = f"prior: {file.name}", read_text(file, fallback_encoding="latin-1").splitlines()
    delimiter = next((mark for mark in "\t;" if any(mark in line for line in lines[:9])), ",")
    try:
        rows = list(enumerate(csv.reader(lines, delimiter=delimiter), 1))
    except csv.Error as error:
        raise SpacheckError(f"{place}: {error}") from None
    rows = [(n, row) for n, row in rows if any(cell.strip() for cell in row)]
    headings = [cell.strip().lower() for cell in rows[0][1]] if rows else []
    named = [k for k, heading in enumerate(headings) if heading in _COLUMNS]
    if len(headings) > 1 and len(named) != 1:
        raise SpacheckError(f"{place}: it has several columns; head just one of them `value`")
    column, values = named[0] if named else 0, []
    has_heading = bool(named) or (headings and not any(map(str.isdigit, headings[0][:2])))
    for n, row in rows[bool(has_heading) :]:
        if len(row) != len(headings):
            raise SpacheckError(
                f"{place}: line {n}: expected {len(headings)} cells, found {len(row)}"
            )
        try:
            values.append(Field(parse_number(row[column]), place, f"line {n}").price())
        except ValueError as error:
            raise SpacheckError(f"{place}: line {n}: {error}") from None
    if not values:
        raise SpacheckError(f"{place}: it holds no values")
    return tuple(sorted(values))
