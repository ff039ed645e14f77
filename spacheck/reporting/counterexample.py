"""A counterexample, told so that a reader can check it by hand."""

import shlex
from collections.abc import Iterator
from dataclasses import replace

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.market_files import is_same
from spacheck.core.numbers import counted, show
from spacheck.core.result import Counterexample
from spacheck.reporting.blocks import GAP, Block, Paragraph, Row, Verbatim, grid
from spacheck.reporting.display import display_for
from spacheck.reporting.fitting import width_of
from spacheck.reporting.tables import OutcomeColumns, bidders_table
from spacheck.reporting.text import printable

_LONGEST_SOURCE = 200


def tell(example: Counterexample, target: str = "", *, width: int | None = None) -> Iterator[Block]:
    """The explanation comes first. Two runs go side by side if they fit in `width` characters."""
    market, display = example.market, display_for(example.market)
    yield Paragraph(printable(example.explanation), "bold")
    yield GAP
    yield Paragraph(display.describe(market))
    if market.size:
        yield GAP
        yield from _runs(example, width)
    if example.accounts:
        yield GAP
        yield grid((), _accounts(example))
    if example.largest_gain is not None and example.largest_gain != example.gain:
        text = f" The largest gain in this market is at least {show(example.largest_gain)}"
        if (best := example.best_deviation) and _only_offers_differ(
            replace(example, deviation=best)
        ):
            text += f", by {' and '.join(show(best.offers[i]) for i in example.bidders)}"
        yield Paragraph(f"{text}.")
    if example.evidence:
        yield GAP
        yield Paragraph(example.evidence)
    if market.size:
        yield from display.appendix(market, target)
    if example.failure and example.failure.detail:
        yield GAP
        yield Verbatim(printable(example.failure.detail, lines=True))
    if example.diagnosis:
        yield from _diagnosis(example.diagnosis)
    if example.hint:
        yield GAP
        yield Paragraph(example.hint)
    if larger := example.also:
        yield GAP
        yield Paragraph(
            f"It also fails with {counted(larger.market.size, 'bidder')} "
            f"({display.in_brief(larger.market)}): {larger.explanation}"
        )
    if worst := example.worst:
        yield GAP
        explanation = f"The same code has a larger fault: {worst.explanation}"
        yield from tell(replace(worst, explanation=explanation, also=None), target, width=width)


def blocks_of(
    example: Counterexample, target: str = "", width: int | None = None
) -> Iterator[Block]:
    """For a format that spaces paragraphs by itself."""
    for block in tell(example, target, width=width):
        if not isinstance(block, Paragraph):
            yield block
        elif text := printable(block.text, lines=True).strip():
            yield block._replace(text=text)


def _diagnosis(diagnosis: Diagnosis) -> Iterator[Block]:
    yield GAP
    yield from (Paragraph(printable(sentence)) for sentence in diagnosis.sentences)
    if lines := diagnosis.lines:
        yield Paragraph(f"The likeliest {'line' if len(lines) == 1 else 'lines, best first'}:")
        width = max(len(line.place) for line in lines)
        shown = (f"{line.place:<{width}}  {line.text[:_LONGEST_SOURCE]}" for line in lines)
        yield Verbatim("\n".join(map(printable, shown)))


def _runs(example: Counterexample, width: int | None) -> Iterator[Block]:
    market, deviation = example.market, example.deviation
    if deviation is not None:
        labels = [account.label.upper() for account in example.accounts] or ["FIRST", "THEN"]
        runs = [
            OutcomeColumns(labels[0], example.outcome, market),
            OutcomeColumns(labels[1], example.deviation_outcome, deviation),
        ]
        if not _only_offers_differ(example) or (
            width and width_of(bidders_table(market, runs, example.bidders)) > width
        ):
            yield bidders_table(
                market, [OutcomeColumns(labels[0], example.outcome)], example.bidders
            )
            yield GAP
            marked = [
                j
                for j, owner in enumerate(example.owners or ())
                if owner in (*example.bidders, None)
            ]
            changed = OutcomeColumns(labels[1], example.deviation_outcome)
            yield bidders_table(deviation, [changed], marked, example.case.names_in_deviation)
            return
    elif example.reference_outcome is not None:
        runs = [
            OutcomeColumns("TARGET", example.outcome),
            OutcomeColumns("REFERENCE", example.reference_outcome),
        ]
    else:
        runs = [OutcomeColumns("", example.outcome)]
    yield bidders_table(market, runs, example.bidders)


def _only_offers_differ(example: Counterexample) -> bool:
    market, deviation = example.market, example.deviation
    if deviation is None or example.owners != tuple(range(market.size)):
        return False
    return is_same(deviation.with_offers(market.offers), market)


def _accounts(example: Counterexample) -> Iterator[Row]:
    who = " and ".join(map(example.market.name, example.bidders))
    for account in example.accounts:
        label = f"{who}, {account.label}:".removeprefix(", ")
        yield Row([label, f"{account.working} = {show(account.utility)}"])


def replay_command(example: Counterexample) -> str | None:
    return example.file and f"spacheck replay {shlex.quote(example.file)}"
