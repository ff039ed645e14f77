"""Markets and outcomes as tables."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import show
from spacheck.core.outcome import Outcome
from spacheck.reporting.blocks import Grid, Row, grid
from spacheck.reporting.crowds import label_of, shown_groups
from spacheck.reporting.display import Display, display_for

_MAX_ROWS = 16  # Beyond this, a table shows only those concerned; the JSON has everything.


class OutcomeColumns(NamedTuple):
    label: str
    outcome: Outcome | None
    market: Market | None = None  # If its offers are to be shown.


def _headings(market: Market) -> tuple[str, str, str, str]:
    """For the true value, the offer, the quantity and the payment."""
    if market.buyers < market.size:
        if market.buyers:
            return "value", "offer", "trades", "money"
        return "cost", "ask", "sells", "is paid"
    return "value", "bid", "wins", "pays"


def _cells(display: Display[Any], market: Market, outcome: Outcome, bidder: int) -> list[str]:
    """What it gets, and the money."""
    award = display.award(outcome, bidder) if outcome.quantities[bidder] else "-"
    if outcome.payments is None:
        return [award, "?"]
    amount, two_sided = outcome.payments[bidder], 0 < market.buyers < market.size
    verb = ("gets " if market.is_seller(bidder) else "pays ") if two_sided and amount else ""
    return [award, verb + show(amount)]


def bidders_table(
    market: Market,
    runs: Sequence[OutcomeColumns],
    marked: Collection[int] = (),
    names: Sequence[str] = (),
) -> Grid:
    value, offer, gets, pays = _headings(market)
    display = display_for(market)
    terms = display.terms(market)
    headings = ["", value if any(run.market for run in runs) else offer, *terms]
    for run in runs:
        columns = [offer] * bool(run.market) + [gets, pays] * bool(run.outcome)
        label = f"{run.label}\n" if run.label else ""
        headings += [f"{label}{columns[0]}", *columns[1:]] if columns else []

    def cells_of(i: int) -> list[str]:
        cells = [show(market.offers[i]), *(term(i) for term in terms.values())]
        for run in runs:
            cells += [show(run.market.offers[i])] if run.market else []
            cells += _cells(display, market, run.outcome, i) if run.outcome else []
        return cells

    name = names.__getitem__ if names else market.name
    groups = shown_groups(market, marked, cells_of, _MAX_ROWS)
    rows = [Row([label_of(g, name), *cells_of(g[0])], g[0] in marked) for g in groups]
    hidden = market.size - sum(map(len, groups))
    return grid(headings, rows, f"and {hidden:,} more" if hidden else "")


def clearing_table(
    market: Market, outcome: Outcome, most_rows: int, critical: Sequence[str] = ()
) -> Grid:
    _, offer, gets, pays = _headings(market)
    display = display_for(market)
    terms = {n: term for n, term in display.terms(market).items() if n not in market.attributes}
    rows = []
    for i in range(min(market.size, most_rows)):
        cells = [market.name(i), show(market.offers[i]), *(term(i) for term in terms.values())]
        cells += [*_cells(display, market, outcome, i), *critical[i : i + 1]]
        if outcome.set_by is not None:
            setters = ", ".join(dict.fromkeys(map(market.name, outcome.set_by[i])))
            cells.append(setters or ("no rival" if outcome.quantities[i] else ""))
        rows.append(Row(cells))
    extra = ["critical price"] if critical else []
    extra += ["price set by"] if outcome.set_by is not None else []
    return grid(["", offer, *terms, gets, pays, *extra], rows)
