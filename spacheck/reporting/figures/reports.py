"""Reports of several numbers, as a bar for each part: which parts traded, and what a liar said."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from spacheck.core.awards import usual_award
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome
from spacheck.core.report_forms import amounts_in
from spacheck.core.result import Counterexample
from spacheck.core.several.base import Several
from spacheck.reporting.figures import shapes as draw
from spacheck.reporting.figures.curve import run_names
from spacheck.reporting.figures.offers import bar, bar_to
from spacheck.reporting.figures.shapes import WIDTH, Axis, Figure, Key, Shape

_MOST_BIDDERS, _MOST_PARTS = 8, 8
_NAMES, _LEFT, _RIGHT = 4, 170, WIDTH - 70
_ROW, _GAP = 17, 8


class _Part(NamedTuple):
    label: str
    amount: Number
    trades: bool


def reports_figure(example: Counterexample, valuation: Several) -> Figure:
    parts_of = partial(_parts, valuation)
    market, deviation = example.market, example.deviation
    shown = sorted(
        sorted(range(market.size), key=lambda i: i not in example.bidders)[:_MOST_BIDDERS]
    )
    groups = [
        (market.name(i), "heading" * (i in example.bidders), parts_of(market, example.outcome, i))
        for i in shown
    ]
    lying = run_names(example)[1] if deviation else ""
    for j, name in _changed(example):
        assert deviation is not None
        groups.append(
            (f"{name}, {lying}", "lie", parts_of(deviation, example.deviation_outcome, j))
        )
    across = Axis.over((part.amount for *_, parts in groups for part in parts), _LEFT, _RIGHT)
    shapes: list[Shape] = []
    y = _ROW / 2
    for name, style, parts in groups:
        heading = "heading" if style else ""
        shapes.append(draw.text(complex(_NAMES, y), draw.shortened(name, 18), heading, "start"))
        for label, amount, trades in parts[:_MOST_PARTS]:
            end = max(across(0) + 1.5, across(amount))
            shapes.append(draw.text(complex(_LEFT - 6, y), draw.shortened(label, 8), "dim", "end"))
            shapes.append(bar_to(amount, across, y, "bar wins" if trades else "bar"))
            tip = across(amount) if amount < 0 else end
            shapes += [draw.diamond(complex(tip, y), 5.5, "lie solid")] * (style == "lie")
            shapes.append(draw.text(complex(end + 10, y), draw.brief(amount), "dim", "start"))
            y += _ROW
        y += _GAP + _ROW * (not parts)
    legend = [Key([bar(-8, 16, "bar wins")], "trades"), Key([bar(-8, 16, "bar")], "does not trade")]
    legend = legend if example.outcome else []
    if len(groups) > len(shown):
        legend.append(Key([draw.diamond(0, 5.5, "lie solid")], lying))
    cut = len(shown) < market.size or any(len(parts) > _MOST_PARTS for *_, parts in groups)
    return Figure("The offers", y - _GAP, shapes, legend, ["Not all are drawn."] * cut)


def _changed(example: Counterexample) -> Iterator[tuple[int, str]]:
    """The bids of the deviation that are not simply their bidders' true ones."""
    owners, names = example.owners or (), example.case.names_in_deviation
    for j, (owner, report) in enumerate(zip(owners, (example.deviation or example.market).offers)):
        if owner is None or owners.count(owner) > 1 or report != example.market.offers[owner]:
            yield j, names[j]


def _parts(valuation: Several, market: Market, outcome: Outcome | None, bidder: int) -> list[_Part]:
    report = market.offers[bidder]
    award = outcome and usual_award(valuation.award_of(outcome, bidder))
    rows = zip(valuation.labelled(report, award or valuation.no_award(market)), amounts_in(report))
    return [_Part(label, amount, trades) for (label, trades), amount in rows]
