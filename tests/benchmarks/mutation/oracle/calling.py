"""Calls an auction, and decides whether its answer is `valid`."""

import contextlib
import inspect
import io
import math
import signal
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

from tests.benchmarks.mutation.oracle.markets import View

_SECONDS_FOR_A_CALL = 2  # Of CPU. A sound call takes a thousandth of that.


@dataclass(frozen=True)
class Terms:
    """The declarations that the oracle can judge. Any other is an error, and is never ignored."""

    kind: str
    claims: tuple = ("feasible", "rational", "truthful")
    valuation: str = "multi-minded"
    context: dict = field(default_factory=dict)
    attributes: dict = field(default_factory=dict)
    supply: Any = None
    max_quantity: Any = None
    feasible: Callable | None = None
    heterogeneous: bool = False
    measured: bool = False
    exact: bool = False

    @classmethod
    def of(cls, function, declared):
        names = inspect.signature(function).parameters
        inputs = [name for name in ("market", "bids", "asks") if name in names]
        kind = "double" if len(inputs) == 2 else inputs[0].replace("market", "spectrum")
        return cls(kind, **declared)


class Outcome(NamedTuple):
    quantities: list
    payments: list
    channels: list | None


class Invalid(NamedTuple):
    why: str


HANGS = Invalid("it hangs")


class _Hang(BaseException):
    pass


@contextlib.contextmanager
def quietly():
    """`run` needs this around it."""

    def interrupt(*_):
        raise _Hang

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def inputs(market):
    """Fresh arguments, by name."""
    if market.radio:
        return {"market": View(market)}
    sides = {"bids": market.offers[: market.buyers], "asks": market.offers[market.buyers :]}
    values = {name: list(side) for name, side in sides.items() if side}
    for name, value in (market.context | market.attributes).items():
        values[name] = list(value) if type(value) is list else value
    return values


def run(function, market):
    arguments = inputs(market)
    signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_A_CALL)
    try:
        return _outcome(function(**arguments), market)
    except _Hang:
        return HANGS
    except Exception as error:
        return Invalid(f"{type(error).__name__}: {error}"[:120])
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _outcome(answer, market):
    awards, payments = answer
    if not len(awards) == len(payments) == len(market.offers):
        return Invalid("it does not give one entry for each bidder")
    if not _are_numbers(payments):
        return Invalid("a payment is not a finite number")
    if not market.radio:
        if not _are_numbers(awards) or min(awards) < -1e-9:
            return Invalid("a quantity is negative, or not a finite number")
        return Outcome(list(awards), list(payments), None)
    known = range(market.radio.channels)
    for row in awards:
        if len(row) > len({k for k in row if k in known and type(k) is not bool}):
            return Invalid("a channel is unknown, or is given twice to one bidder")
    return Outcome(list(map(len, awards)), list(payments), [sorted(row) for row in awards])


def _are_numbers(values):
    if not (isinstance(values, list | tuple) or hasattr(values, "ndim")):
        return False
    return all(
        (type(x) in (int, float) or isinstance(x, Real)) and math.isfinite(x) for x in values
    )
