"""One cleared market in a terminal."""

from rich.console import Console

from spacheck.core.numbers import counted, show
from spacheck.engine.clearing import Cleared
from spacheck.reporting.console import drawn, plain
from spacheck.reporting.display import display_for
from spacheck.reporting.tables import clearing_table

_MOST_ROWS = 200
_MOST_REMARKS = 10
_ARITHMETIC = {
    "exact": "in exact fractions",
    "float": "in floats",
    "fast": "by the compiled engine: exact channels, prices in floats",
}


def print_clearing(console: Console, target: str, cleared: Cleared) -> None:
    market, outcome, arithmetic, critical = cleared
    console.print(plain(f"{target}, {_ARITHMETIC[arithmetic]}", "bold"))
    console.print(plain(f"{display_for(market).describe(market)}\n"))
    beside = critical and ["none" if c.payment is None else show(c.payment) for c in critical]
    console.print(drawn(clearing_table(market, outcome, _MOST_ROWS, beside or ())))
    if market.size > _MOST_ROWS:
        console.print(plain(f" ... and {market.size - _MOST_ROWS:,} more; --json has them all"))
    summary = counted(sum(map(bool, outcome.quantities)), "winner")
    for seller, words in ((False, "buyers pay"), (True, "sellers are paid")):
        side = [p for i, p in enumerate(outcome.payments or ()) if market.is_seller(i) == seller]
        summary += f"; {words} {show(sum(side))} in all" if side else ""
    console.print(plain(f"\n{summary}."))
    remarks = [each.remark for each in critical or () if each.remark]
    for remark in remarks[:_MOST_REMARKS]:
        console.print(plain(remark))
    if len(remarks) > _MOST_REMARKS:
        console.print(plain(f"... and {len(remarks) - _MOST_REMARKS:,} more."))
    if critical and not remarks and outcome.payments is not None:
        console.print(plain("Every payment is the critical price."))
