"""What an award is worth, which awards can be given together, and which lies can be told."""

import math
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from numbers import Real
from typing import NamedTuple

_DUST = 1e-9


class Market(NamedTuple):
    reports: tuple  # Buyers first.
    buyers: int
    items: int
    context: dict
    attributes: dict

    @classmethod
    def read(cls, document):
        def read(x):
            return tuple(map(read, x)) if isinstance(x, list) else float(Fraction(x))

        def report(entry):
            if document.get("valuation") == "xor":
                return tuple((tuple(bundle), read(value)) for bundle, value in entry)
            if document.get("valuation") == "curve":
                return tuple((read(price), size) for price, size in entry)
            return read(entry)

        reports = tuple(map(report, document["bids"] + document["asks"]))
        values = document.get("context", {}), document.get("attributes", {})
        return cls(reports, len(document["bids"]), document.get("items", 0), *values)

    def of(self, bidder):
        return {name: row[bidder] for name, row in self.attributes.items()}

    def saying(self, bidder, report, **claims):
        def put(row, value):
            return (*row[:bidder], value, *row[bidder + 1 :])

        changed = {name: list(put(self.attributes[name], x)) for name, x in claims.items()}
        return self._replace(
            reports=put(self.reports, report), attributes=self.attributes | changed
        )


def is_number(x):
    return isinstance(x, Real) and math.isfinite(x)


def _is_quantity(award, market):
    return is_number(award) and award >= -_DUST


def _is_row(award, market):
    listed = isinstance(award, list | tuple) and len(award) == market.items
    return listed and all(_is_quantity(x, market) for x in award)


def _is_bundle(award, market):
    listed = isinstance(award, list | tuple | set | frozenset)
    return listed and all(type(k) is not bool and k in range(market.items) for k in award)


def _area(steps, quantity):
    ends = [sum(size for _, size in steps[: k + 1]) for k in range(len(steps))]
    return sum(
        price * max(0, min(quantity, end) - (end - size)) for (price, size), end in zip(steps, ends)
    )


def _best_unit(values, award, **_):
    return _area(sorted(zip(values, award), reverse=True), 1)


def _best_bundle(offers, award, **_):
    return max([0] + [value for bundle, value in offers if all(k in award for k in bundle)])


def _units(values, award, **_):
    return _area([(value, 1) for value in values], award)


def _each_item_once(market, awards):
    return all(sum(column) <= 1 + _DUST for column in zip(*awards))


def _once_each(things):
    return max(Counter(things).values(), default=0) <= 1


def _within(name):
    return lambda market, awards: sum(awards) <= market.context[name] + _DUST


def _balanced(market, awards):
    return abs(sum(awards[: market.buyers]) - sum(awards[market.buyers :])) <= _DUST


def _within_demands(market, awards):
    wanted = all(x <= most + _DUST for x, most in zip(awards, market.attributes["demands"]))
    return wanted and _within("units")(market, awards)


def _ranges_apart(market, awards):
    ranges = sorted((x["start"], x["end"]) for x in awards if x and x["start"] < x["end"])
    edges = [0, *(edge for each in ranges for edge in each), market.context["capacity"]]
    return edges == sorted(edges)


def _top_slots_filled(market, awards):
    return Counter(x for x in awards if x) == Counter(market.context["slots"][: len(awards)])


def _file_worth(bid, award, sizes):
    return bid * (award is not None and award["start"] + sizes <= award["end"])


def _job_worth(bid, award, arrival, deadline):
    return bid * (award is not None and not (award < arrival or award > deadline))


def _shorter_stay(true, said):
    return said["arrival"] >= true["arrival"] and said["deadline"] <= true["deadline"]


class Rules(NamedTuple):
    form: str  # Of a report: see corpus.py.
    is_award: Callable
    worth: Callable  # Of a true report, an award and the true attributes.
    feasible: Callable
    sides: str = "bids"
    stock: Callable | None = None  # What a seller has, by its true report.
    private: tuple = ()
    may_claim: Callable = lambda true, said: True
    owner: str | None = None
    shills: bool = False


RULES = {
    "item-by-item": Rules(
        "items", _is_row, lambda v, a: sum(x * q for x, q in zip(v, a)), _each_item_once
    ),
    "assignment-vcg": Rules("items", _is_row, _best_unit, _each_item_once),
    "multi-unit-vcg": Rules("units", _is_quantity, _units, _within("units")),
    "double-vcg": Rules("units", _is_quantity, _units, _balanced, "both", len),
    "supply-curve-vcg": Rules(
        "steps", _is_quantity, _area, _within("demand"), "asks", lambda c: sum(q for _, q in c)
    ),
    "bundle-vcg": Rules(
        "bundles", _is_bundle, _best_bundle, lambda _, won: _once_each(k for a in won for k in a)
    ),
    "demand-vcg": Rules(
        "number",
        _is_quantity,
        lambda bid, award, demands: bid * min(award, demands),
        _within_demands,
        private=("demands",),
    ),
    "storage-greedy": Rules(
        "number",
        lambda x, _: x is None or (isinstance(x, dict) and {*map(type, x.values())} == {int}),
        _file_worth,
        _ranges_apart,
        private=("sizes",),
    ),
    "online-greedy": Rules(
        "number",
        lambda day, _: day is None or is_number(day),
        _job_worth,
        lambda _, days: _once_each(day for day in days if day is not None),
        private=("arrival", "deadline"),
        may_claim=_shorter_stay,
    ),
    "advertiser-vcg": Rules(
        "number", _is_quantity, lambda bid, x, **_: bid * x, _top_slots_filled, owner="advertisers"
    ),
    "posted-price": Rules(
        "number", _is_quantity, lambda bid, x: bid * x, lambda _, won: sum(won) <= 1, shills=True
    ),
}
