"""Evidence as Markdown. Markets are laid out by the code that lays them out in a terminal."""

import io

from rich.console import Console

from spacheck.reporting.blocks import GAP, Paragraph
from spacheck.reporting.console import drawn
from spacheck.reporting.counterexample import tell
from spacheck.reporting.display import display_for
from spacheck.reporting.tables import OutcomeColumns, bidders_table


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([str(cell).replace("|", "\\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def told(counterexample):
    return _block(tell(counterexample))


def cleared(market, outcomes):
    """A market, with an outcome under each label."""
    runs = [OutcomeColumns(label, outcome) for label, outcome in outcomes.items()]
    display = display_for(market)
    parts = [Paragraph(display.describe(market)), GAP, bidders_table(market, runs)]
    return _block([*parts, *display.appendix(market, "spa-s")])


def _block(parts):
    console = Console(file=io.StringIO(), width=96, color_system=None, markup=False)
    for part in parts:
        console.print(drawn(part))
    lines = [line.rstrip() for line in console.file.getvalue().strip("\n").splitlines()]
    return "\n".join(["```text", *lines, "```"])
