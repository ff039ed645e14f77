"""The forms that a report can take, and what can be done to the amounts of money in any of them.

A report is one number, or a tuple of parts: numbers, `Step`s or `BundleBid`s.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from spacheck.core.fields import Field
from spacheck.core.numbers import Amount, Number, Writer, show

MOST_ITEMS = 100_000


class Step(NamedTuple):
    """So many units, at this price each."""

    amount: Number
    quantity: Number

    def __str__(self) -> str:
        return f"{show(self.quantity)} @ {show(self.amount)}"


class Bundle(tuple[int, ...]):
    """Item indices, in order."""

    __slots__ = ()

    def __str__(self) -> str:
        return "{" + ",".join(map(str, self)) + "}"


class BundleBid(NamedTuple):
    bundle: Bundle
    amount: Number

    def __str__(self) -> str:
        return f"{self.bundle}: {show(self.amount)}"


def amounts_in(report: Amount) -> Sequence[Number]:
    if not isinstance(report, tuple):
        return (report,)
    return [part.amount for part in report] if report and isinstance(report[0], tuple) else report


def with_amounts(report: Amount, amounts: Iterable[Number]) -> Amount:
    """The same bundles or quantities, with other amounts."""
    if not isinstance(report, tuple):
        return next(iter(amounts))
    if report and type(report[0]) is Step:
        return tuple([Step(x, part.quantity) for part, x in zip(report, amounts)])
    if report and type(report[0]) is BundleBid:
        return tuple([BundleBid(part.bundle, x) for part, x in zip(report, amounts)])
    return tuple([x for _, x in zip(report, amounts)])


def map_amounts(change: Callable[[Any], Any], report: Amount) -> Amount:
    return with_amounts(report, map(change, amounts_in(report)))


def form_of(report: Amount) -> Amount:
    """Equal for reports that differ in their amounts alone."""
    return map_amounts(lambda _: 0, report)


def highest(report: Amount) -> Number:
    number: Number = max(amounts_in(report), default=0) if isinstance(report, tuple) else report
    return number


def written(report: Amount, number: Writer, money: Writer) -> Any:
    """As a target or a file gets it: a list of numbers, or of pairs."""
    if not isinstance(report, tuple):
        return money(report)
    if report and type(report[0]) is Step:
        # A whole quantity stays an int, as it may well be counted through.
        return [(money(x), units if type(units) is int else number(units)) for x, units in report]
    if report and type(report[0]) is BundleBid:
        return [(tuple(bundle), money(x)) for bundle, x in report]
    return list(map(money, report))


def read_report(field: Field) -> Amount:
    """By its shape alone. Whether it suits a valuation is for that valuation to say."""
    if not isinstance(field.value, list | tuple):
        return field.price()
    parts = tuple(map(_read_part, field.items()))
    if len({type(part) if isinstance(part, tuple) else float for part in parts}) > 1:
        field.fail("mixes numbers, (price, quantity) steps and (bundle, value) pairs")
    return parts


def _read_part(field: Field) -> Number | Step | BundleBid:
    if not isinstance(field.value, list | tuple):
        return field.price()
    first, second = field.items(length=2)
    if not isinstance(first.value, list | tuple):
        return Step(first.price(), second.number(positive=True))
    items = sorted(item.integer(0, MOST_ITEMS - 1) for item in first.items(at_least=1))
    if len(set(items)) < len(items):
        first.fail("names an item twice")
    return BundleBid(Bundle(items), second.price())
