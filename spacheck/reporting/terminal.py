"""Results in a terminal: the counterexamples first, and the verdicts where the eye ends up."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from rich.console import Console
from rich.rule import Rule
from rich.table import Table

from spacheck.markets.numbers import counted
from spacheck.reporting.counterexample import replay_command, tell
from spacheck.reporting.tables import plain
from spacheck.results.result import Report, Result

STYLES = {
    "violated": "bold red",
    "proved": "bold green",
    "passed": "green",
    "unknown": "yellow",
    "vacuous": "yellow",
    "skipped": "dim",
}
_WHEN_EXPECTED_TO_FAIL = {
    "violated": ("fails as expected", "yellow"),
    "passed": ("no longer fails", "bold red"),
}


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
    title = plain(f"{result.property} is violated by {result.target}", STYLES["violated"])
    console.print(Rule(title, align="left", style="red"))
    for part in tell(result.counterexample):
        console.print(part)
    if command := replay_command(result.counterexample):
        # On one line whatever the width, so that it can be pasted.
        console.print(plain(f"\n{command}", "cyan"), soft_wrap=True)
    console.print()


def _print_verdicts(console: Console, target: str, results: Sequence[Result]) -> None:
    console.print(plain(target, "bold"))
    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    for _ in range(3):
        table.add_column(overflow="fold")
    for result in results:
        verdict = plain(result.verdict, STYLES[result.verdict])
        if result.expected == "fails" and result.verdict in _WHEN_EXPECTED_TO_FAIL:
            verdict = plain(*_WHEN_EXPECTED_TO_FAIL[result.verdict])
        table.add_row(verdict, plain(result.property), plain(_remark(result)))
    console.print(table)
    for line in dict.fromkeys(line for result in results for line in small_print(result)):
        console.print(plain(line, "dim"))


def _remark(result: Result) -> str:
    if example := result.counterexample:
        size = f"with {counted(example.market.size, 'bidder')}"
        if result.expected == "fails":
            return f"{result.reason}\n{size}: {example.explanation}"
        return "; ".join(filter(None, (size, result.reason, "see above")))
    if result.verdict == "proved":
        return proof_extent(result.scope)
    if result.reason and "subject" in result.scope:
        return f"{result.reason}. Proved so far: {proof_extent(result.scope)}"
    if result.reason:
        return result.reason
    return "in this outcome" if result.scope.get("recorded") else "no counterexample found"


def proof_extent(scope: Mapping[str, Any], *, brief: bool = False) -> str:
    bidders = scope["bidders"]
    if brief:
        channels = f" m≤{scope['channels']}" if scope.get("channels") else ""
        sampled = "" if scope.get("topologies") in ("all", None) else ", sampled"
        return ("any n" if bidders == "any" else f"n≤{bidders}") + channels + sampled
    text = "any number of bidders" if bidders == "any" else f"up to {counted(bidders, 'bidder')}"
    if scope.get("channels"):
        text += f", {counted(scope['channels'], 'channel')}"
    if topologies := scope.get("topologies"):
        sampled = f", on {topologies} sampled topologies only"
        text += ", every topology" if topologies == "all" else sampled
    return text


def small_print(result: Result) -> Iterator[str]:
    scope = result.scope
    if result.verdict == "passed" and "situations" in scope:
        yield _coverage(result)
        if scope["situations"]:
            counts = ", ".join(f"{name} {count:,}" for name, count in scope["situations"].items())
            yield f"Markets with {counts}."
    if "subject" in scope:
        subject = "the code itself" if scope["subject"] == "code" else "a model of its rules"
        low, high = scope.get("range") or (0, None)
        span = f"from {low} up" if high is None else f"from {low} to {high}"
        arithmetic = f"{scope['arithmetic']} arithmetic"
        yield f"The proof is about {subject}, in {arithmetic}, for offers {span}."
        yield from (f"It assumes: {assumption}" for assumption in scope.get("assumptions", ()))
    yield from result.notes


def _coverage(result: Result) -> str:
    scope = result.scope
    size = f"up to {counted(scope['bidders'], 'bidder')}"
    size += f" and {counted(scope['channels'], 'channel')}" if scope["channels"] else ""
    markets = f"{counted(scope['markets'], 'market')} of {size}"
    if "market_bidders" in scope:
        markets += f", taken from the {scope['market_bidders']:,} in yours"
    elif scope["exhaustive_tiny_markets"]:
        markets += f" ({scope['exhaustive_tiny_markets']} tiny ones with every bid on a grid)"
    return (
        f"A search, not a proof: {counted(result.calls, 'call')} with seed {scope['seed']}, "
        f"on {markets}. Bidders competed in {scope['contested_markets']:,} of them."
    )
