"""The offers of a market, as bars: who won, and whose offer changed."""

from spacheck.core.numbers import Number
from spacheck.core.result import Counterexample
from spacheck.reporting.crowds import shown_groups
from spacheck.reporting.figures import shapes as draw
from spacheck.reporting.figures.curve import run_names
from spacheck.reporting.figures.shapes import WIDTH, Axis, Figure, Key, Shape

_MOST_BIDDERS = 12
_LEFT, _RIGHT = 78, WIDTH - 120
_ROW = 24


def offers_figure(example: Counterexample) -> Figure:
    market, outcome = example.market, example.outcome
    won = outcome.quantities if outcome else [0] * market.size
    runs = shown_groups(
        market, example.bidders, lambda i: (market.offers[i], won[i]), _MOST_BIDDERS
    )
    shown = {run[0]: len(run) for run in runs}
    lies = {i: _changed_offers(example, i) for i in shown}
    labels = {
        i: _label(market.offers[i], lies[i]) + f", and {count - 1:,} more alike" * (count > 1)
        for i, count in shown.items()
    }
    right = WIDTH - 12 - draw.DIGIT * max(map(len, labels.values()))
    amounts = (x for i in shown for x in (market.offers[i], *lies[i]))
    across = Axis.over(amounts, _LEFT, max(_LEFT + 40, min(_RIGHT, right)))
    shapes: list[Shape] = []
    keys: dict[str, Key] = {}
    for row, i in enumerate(shown):
        y, offer = _ROW * (row + 0.5), market.offers[i]
        wins = outcome is not None and outcome.quantities[i] > 0
        style, meaning = ("bar wins", "trades") if wins else ("bar", "does not trade")
        if outcome is not None:
            keys[meaning] = Key([bar(-8, 16, style)], meaning)
        name = "heading" if i in example.bidders else ""
        shapes.append(draw.text(complex(_LEFT - 10, y), market.name(i), name, "end"))
        shapes.append(bar_to(offer, across, y, style))
        end = across(max([0, offer, *lies[i]]))
        shapes.append(draw.text(complex(end + 10, y), labels[i], "dim", "start"))
        shapes += [draw.diamond(complex(across(lie), y), 5.5, "lie solid") for lie in lies[i]]
    legend = [keys[meaning] for meaning in sorted(keys, reverse=True)]
    if any(lies.values()):
        legend.append(Key([draw.diamond(0, 5.5, "lie solid")], run_names(example)[1]))
    hidden = market.size - sum(shown.values())
    notes = [f"{hidden:,} more are not drawn."] if hidden else []
    return Figure("The offers", _ROW * len(shown), shapes, legend, notes)


def _label(offer: Number, lies: list[Number]) -> str:
    return draw.brief(offer) + f" → {', '.join(map(draw.brief, lies))}" * bool(lies)


def bar_to(amount: Number, across: Axis, y: float, style: str) -> Shape:
    """From 0, to either side."""
    left, right = sorted([across(0), across(amount)])
    return bar(complex(left, y), max(1.5, right - left), style)


def bar(start: complex, length: float, style: str) -> Shape:
    return draw.polygon(start, (-6j, length - 6j, length + 6j, 6j), style)


def _changed_offers(example: Counterexample, bidder: int) -> list[Number]:
    """All that it offers in the changed market, unless that is just its true offer."""
    if example.deviation is None:
        return []
    owners = example.owners or range(example.deviation.size)
    offers = [offer for offer, owner in zip(example.deviation.offers, owners) if owner == bidder]
    return [] if offers == [example.market.offers[bidder]] else offers
