"""A counterexample, told so that a reader can check it by hand."""

import shlex
from collections.abc import Iterator

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from spacheck.core.market import SpectrumMarket
from spacheck.core.numbers import counted, show
from spacheck.core.result import Counterexample
from spacheck.core.writing import is_same
from spacheck.reporting.tables import Run, add_row, bidders_table, describe, plain, radio_report
from spacheck.reporting.text import printable

# A gain this small may be the target's own rounding of prices.
_A_CENT_OR_SO = 0.011


def tell(example: Counterexample, *, stacked: bool = False) -> Iterator[RenderableType]:
    """The explanation comes first. `stacked` puts two runs one above the other."""
    market = example.market
    yield plain(printable(example.explanation), "bold")
    yield Text()
    yield plain(describe(market))
    if market.size:
        yield Text()
        yield from _runs(example, stacked)
    if example.accounts:
        yield Text()
        yield Padding(_accounts(example), (0, 0, 0, 1), expand=False)
    if example.largest_gain is not None and example.largest_gain != example.gain:
        yield plain(f" The largest gain in this market is at least {show(example.largest_gain)}.")
    if example.evidence:
        yield Text()
        yield plain(example.evidence)
    if isinstance(market, SpectrumMarket) and market.size:
        yield Text()
        yield from radio_report(market)
    if example.failure and example.failure.detail:
        yield Text()
        yield Padding(plain(example.failure.detail), (0, 0, 0, 2), expand=False)
    if (
        example.gain is not None
        and 0 < example.gain < _A_CENT_OR_SO
        and example.arithmetic == "float"
    ):
        yield Text()
        yield plain(
            "If prices are rounded on purpose, say by how much: --set rounding=0.01. "
            "For float32, or a price found by bisection: --set precision=1e-6."
        )
    if example.also:
        larger = example.also
        offers = ", ".join(map(show, larger.market.offers))
        yield Text()
        yield plain(
            f"It also fails with {counted(larger.market.size, 'bidder')} (offers {offers}): "
            f"{larger.explanation}"
        )


def _runs(example: Counterexample, stacked: bool) -> Iterator[RenderableType]:
    market, deviation = example.market, example.deviation
    if deviation is not None:
        labels = [account.label.upper() for account in example.accounts] or ["FIRST", "THEN"]
        if stacked or not _only_offers_differ(example):
            yield bidders_table(market, [Run(labels[0], example.outcome)], example.bidders)
            yield Text()
            marked = [j for j, owner in enumerate(example.owners or ()) if owner in example.bidders]
            changed = Run(labels[1], example.deviation_outcome)
            yield bidders_table(deviation, [changed], marked, example.case.names_in_deviation)
            return
        runs = [
            Run(labels[0], example.outcome, market),
            Run(labels[1], example.deviation_outcome, deviation),
        ]
    elif example.reference_outcome is not None:
        runs = [Run("TARGET", example.outcome), Run("REFERENCE", example.reference_outcome)]
    else:
        runs = [Run("", example.outcome)]
    yield bidders_table(market, runs, example.bidders)


def _only_offers_differ(example: Counterexample) -> bool:
    market, deviation = example.market, example.deviation
    if deviation is None or example.owners != tuple(range(market.size)):
        return False
    return is_same(deviation.with_offers(market.offers), market)


def _accounts(example: Counterexample) -> Table:
    table = Table.grid(padding=(0, 1))
    who = " and ".join(map(example.market.name, example.bidders))
    for account in example.accounts:
        label = f"{who}, {account.label}:".removeprefix(", ")
        add_row(table, [label, f"{account.working} = {show(account.utility)}"])
    return table


def replay_command(example: Counterexample) -> str | None:
    return example.file and f"spacheck replay {shlex.quote(example.file)}"
