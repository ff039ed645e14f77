"""What `measure` found, for a terminal and as CSV."""

import math
from collections.abc import Iterator

from rich.console import Console

from spacheck.core.estimates import CONFIDENCE, Estimate
from spacheck.core.measures import MEASURES, QUANTILE, Measured, Measures, is_clear
from spacheck.core.numbers import counted
from spacheck.reporting.blocks import Row, grid
from spacheck.reporting.console import drawn, plain
from spacheck.reporting.spreadsheet import as_csv

TITLES = dict(zip(MEASURES, MEASURES)) | {"regret": "regret, at least"}
_COLUMNS = ("target", "reference", "measure", "mean", "margin", "runs")


def with_margin(value: Estimate, *, signed: bool = False) -> str:
    """To the second digit of its margin."""
    sign = "+" * signed
    if not 0 < value.margin < math.inf:
        return f"{value.mean:{sign}.4g}" if value.mean else "0"
    places = 1 - math.floor(math.log10(value.margin))
    if not -9 < places < 9:
        return f"{value.mean:{sign}.4g} ± {value.margin:.2g}"
    return f"{value.mean:{sign},.{max(0, places)}f} ± {value.margin:,.{max(0, places)}f}"


def print_measures(console: Console, measures: Measures) -> None:
    first, *others = measures
    names = [name for name in MEASURES if any(name in each.means for each in measures)]
    rows = [
        Row([TITLES[n], *(with_margin(t.means[n]) if n in t.means else "-" for t in measures)])
        for n in names
    ]
    if any(tails := [each.regret_tail for each in measures]):
        rows.append(
            Row(
                [
                    f"  {QUANTILE:.0%} quantile",
                    *(with_margin(t.quantile) if t else "-" for t in tails),
                ]
            )
        )
        rows.append(Row(["  worst seen", *(f"{t.worst:.4g}" if t else "-" for t in tails)]))
    console.print(drawn(grid(["", *(each.target for each in measures)], rows)))
    if others:
        rows = [Row([name, *(_difference(each, name) for each in others)]) for name in names]
        console.print(plain(f"\nLess {first.target}, on the same markets", "bold"))
        console.print(drawn(grid(["", *(each.target for each in others)], rows)))
    console.print()
    for line in _small_print(measures):
        console.print(plain(line, "dim"))


def _difference(measured: Measured, name: str) -> str:
    if (difference := measured.differences.get(name)) is None:
        return "-"
    if difference.mean == difference.margin == 0:
        return "none seen"
    text = with_margin(difference, signed=True)
    return (
        text
        if is_clear(difference) or math.isinf(difference.margin)
        else f"{text}, too small to tell"
    )


def _small_print(measures: Measures) -> Iterator[str]:
    runs = max(mean.runs for each in measures for mean in each.means.values())
    margins = f", ± {CONFIDENCE:.0%} intervals" * (runs > 1)
    yield f"Means over {counted(runs, 'run')}{margins}: {measures.markets}. Bids are honest."
    if any("regret" in each.means for each in measures):
        yield "Regret is a lower bound: the most that a bidder was seen to gain by a lie."
    for each in measures:
        whose = f"{each.target}: " * (len(measures.targets) > 1)
        if (regret := each.means.get("regret")) and regret.runs < each.means["welfare"].runs:
            yield f"{whose}Regret was measured in {counted(regret.runs, 'run')}."
        yield from (f"{whose}No {name}: {why}." for name, why in each.left_out.items())
        yield from (whose + note for note in each.notes)


def measures_as_csv(measures: Measures) -> str:
    """A row with a `reference` is a difference from that target."""
    data = measures.to_json()
    rows = [*data["measures"], *data["differences"]]
    for row in (row for row in data["measures"] if "worst" in row):
        quantile = {"mean": row["quantile_95"], "margin": row["quantile_95_margin"]}
        rows.append(row | {"measure": "regret_quantile_95"} | quantile)
        rows.append(row | {"measure": "regret_worst", "mean": row["worst"], "margin": None})
    return as_csv([{column: row.get(column) for column in _COLUMNS} for row in rows])
