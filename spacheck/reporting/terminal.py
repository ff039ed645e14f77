"""Results in a terminal: the counterexamples first, and the verdicts where the eye ends up."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Console
from rich.rule import Rule
from rich.table import Table

from spacheck.core.result import Report, Result
from spacheck.reporting.console import drawn, plain
from spacheck.reporting.counterexample import replay_command, tell
from spacheck.reporting.phrases import Tone, footnotes, label, remark_on, tone_of, untried_lines
from spacheck.reporting.text import printable

STYLES: dict[Tone, str] = {"bad": "bold red", "undecided": "yellow", "neutral": "", "good": "green"}


def print_report(console: Console, report: Report) -> None:
    for result in report.results:
        if result.counterexample and result.expected != "fails":
            print_counterexample(console, result)
    for target, results in groupby(report.results, key=lambda result: result.target):
        _print_verdicts(console, target, list(results))
    if report.interrupted:
        console.print(plain("Interrupted. What was found so far is above.", "yellow"))


def print_counterexample(console: Console, result: Result) -> None:
    assert result.counterexample is not None
    title = plain(printable(f"{result.property} is violated by {result.target}"), STYLES["bad"])
    fits = title.cell_len + 2 < console.width
    console.print(Rule(title, align="left", style="red") if fits else title)
    for part in tell(result.counterexample, result.target, width=console.width):
        console.print(drawn(part))
    if command := replay_command(result.counterexample):
        # On one line whatever the width, so that it can be pasted.
        console.print(plain(f"\n{printable(command)}", "cyan"), soft_wrap=True)
    console.print()


def _print_verdicts(console: Console, target: str, results: Sequence[Result]) -> None:
    console.print(plain(printable(target), "bold"))
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    for _ in range(3):
        table.add_column(overflow="fold")
    for result in results:
        verdict = plain(label(result), STYLES[tone_of(result)])
        table.add_row(verdict, plain(printable(result.property)), plain(remark_on(result)))
    console.print(table)
    brief = any(result.counterexample for result in results)  # Keeps that on the screen.
    print_footnotes(console, results, brief=brief)


def print_footnotes(console: Console, results: Sequence[Result], *, brief: bool) -> None:
    untried = list(untried_lines(results))
    for line in footnotes(results, brief=brief):
        console.print(plain(line, "" if line in untried else "dim"))  # That is no small print.
