"""An audit in a terminal: properties against mechanisms."""

from collections.abc import Collection, Sequence

from rich.console import Console
from rich.text import Text

from spacheck.core.numbers import counted
from spacheck.core.result import Report, Result
from spacheck.reporting.console import new_table, plain
from spacheck.reporting.gate_advice import gate_for
from spacheck.reporting.phrases import proof_extent, tone_of
from spacheck.reporting.terminal import STYLES, print_counterexample, print_footnotes
from spacheck.reporting.text import printable
from spacheck.targets.target import TargetSpec

_TARGETS_SIDE_BY_SIDE = 3


def print_audit(
    console: Console, report: Report, shown: Collection[str] = (), specs: Sequence[TargetSpec] = ()
) -> None:
    """`shown` names the properties whose counterexamples are told in full, or holds "all"."""
    targets = list(dict.fromkeys(result.target for result in report.results))
    for start in range(0, len(targets), _TARGETS_SIDE_BY_SIDE):
        _print_table(console, report, targets[start : start + _TARGETS_SIDE_BY_SIDE])
    if targets:
        console.print(
            plain("* claimed; only a claim can fail the audit. n: bidders, m: channels.", "dim")
        )
    for target in targets:
        results = [result for result in report.results if result.target == target]
        console.print(plain(f"\n{printable(target)}", "bold"))
        lines = [
            f"{', '.join(r.property for r in results if r.reason == reason)}: {reason}."
            for reason in (r.reason for r in results if r.reason)
        ]
        print_footnotes(console, results, brief=True)
        for line in dict.fromkeys(lines):
            console.print(plain(line, "dim"))
    _print_counterexamples(console, report, shown)
    if report.interrupted:
        console.print(plain("Interrupted. What was found so far is above.", "yellow"))
    else:
        _print_gate(console, report, specs)


def _print_gate(console: Console, report: Report, specs: Sequence[TargetSpec]) -> None:
    lines = gate_for(specs, report)
    if lines:
        advice = (
            "To hold each to what it keeps today, put this in spacheck.toml and run `spacheck "
            "check`. If a target is there already, keep its other keys, such as `prove`."
        )
        console.print(plain(f"\n{advice}", "cyan"))
        console.print(plain("\n".join(lines)), soft_wrap=True)


def _print_counterexamples(console: Console, report: Report, shown: Collection[str]) -> None:
    violated = [(result, result.counterexample) for result in report if result.counterexample]
    if violated:
        console.print()
    left_out = False
    for result, example in violated:
        if result.property in shown or "all" in shown:
            print_counterexample(console, result)
            continue
        left_out = True
        if result.expected != "any":  # It fails the audit, so the cause is told unasked.
            console.print(
                plain(printable(f"{result.property} of {result.target}: {example.explanation}"))
            )
    if left_out:
        console.print(plain("To see counterexamples, add --show PROPERTY or --show all.", "cyan"))


def _print_table(console: Console, report: Report, targets: Sequence[str]) -> None:
    cells = {(result.property, result.target): _cell(result) for result in report.results}
    table = new_table("", *map(printable, targets))
    for column in table.columns:
        column.justify = "left"
    for name in dict.fromkeys(name for name, target in cells if target in targets):
        table.add_row(plain(name), *(cells.get((name, target), Text()) for target in targets))
    console.print(table)


def _cell(result: Result) -> Text:
    cell = plain(result.verdict + "*" * (result.expected != "any"), STYLES[tone_of(result)])
    if result.verdict == "proved" and "subject" in result.scope:
        cell.append(f" {proof_extent(result.scope, brief=True)}", "not bold default")
    elif result.counterexample:
        cell.append(
            f" with {counted(result.counterexample.market.size, 'bidder')}", "not bold default"
        )
    return cell
