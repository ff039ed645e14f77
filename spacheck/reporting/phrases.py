"""What is said of a result, in every kind of report."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, TypeAlias

from spacheck.core.numbers import counted
from spacheck.core.result import Report, Result, exit_status_of
from spacheck.core.scope import ProofScope, SearchScope

# Only "good" may look green. "neutral" leaves the gate open, yet is no evidence for the claim.
Tone: TypeAlias = Literal["bad", "undecided", "neutral", "good"]
_ENDINGS = {
    0: "The gate passes",
    1: "The gate fails",
    2: "The gate fails, as not everything could be checked",
    3: "The gate fails, as not every claim has an answer",
    130: "The gate was interrupted",
}
_BOUND = re.compile(r"(more than|offers above) (\d[\d,.e+-]*)( bidder| channel| item|)s?")


def tone_of(result: Result) -> Tone:
    if status := exit_status_of(result):
        return "undecided" if status == 3 else "bad"
    return "good" if result.verdict in ("passed", "proved") else "neutral"


def label(result: Result) -> str:
    """The verdict, and why it does or does not count, where the word alone would mislead."""
    if result.expected == "any":
        return f"{result.verdict}, not claimed"
    if result.expected == "fails" and exit_status_of(result) == 1:
        return "no longer fails"
    if result.expected == "fails" and result.verdict == "violated":
        return "fails as expected"
    if result.verdict == "skipped" and exit_status_of(result):
        return "skipped, but claimed"
    return result.verdict


def remark_on(result: Result) -> str:
    if example := result.counterexample:
        size = f"with {counted(example.market.size, 'bidder')}"
        if "failed" in result.scope:
            size = f"in {result.scope['failed']:,} of {counted(result.scope['markets'], 'outcome')}"
        if result.expected == "fails":
            return f"{result.reason}\n{size}: {example.explanation}"
        return "; ".join(filter(None, (size, result.reason, "see above")))
    if "subject" in result.scope:
        extent = proof_extent(result.scope)
        return f"{result.reason}. Proved so far: {extent}" if result.reason else extent
    if result.reason:
        return result.reason
    if "records" in result.scope:
        judged, records = result.scope["markets"], result.scope["records"]
        return f"in {f'{judged:,} of ' * (judged < records)}{counted(records, 'outcome')}"
    return "in this outcome" if result.scope.get("recorded") else "no counterexample found"


def proof_extent(scope: ProofScope, *, brief: bool = False) -> str:
    bidders, count = scope["bidders"], scope.get("channels")
    if brief:
        channels = " any m" if count == "any" else f" m≤{count}" if count else ""
        sampled = "" if scope.get("topologies") in ("all", None) else ", sampled"
        return ("any n" if bidders == "any" else f"n≤{bidders}") + channels + sampled
    text = "any number of bidders" if bidders == "any" else f"up to {counted(bidders, 'bidder')}"
    if count == "any":
        text += " and channels" if bidders == "any" else ", any number of channels"
    elif count:
        text += f", {counted(count, 'channel')}"
    if topologies := scope.get("topologies"):
        sampled = f", on {topologies} sampled topologies only"
        text += ", every topology" if topologies == "all" else sampled
    return text


def footnotes(results: Iterable[Result], *, brief: bool = False) -> list[str]:
    """For the results of one target, with what they share said once."""
    listed = list(results)
    lines = (line for result in listed for line in _small_print(result, brief))
    return [*untried_lines(listed), *dict.fromkeys(lines)]


def untried_lines(results: Sequence[Result]) -> Iterator[str]:
    """One line; or two, since a proof and a search leave out different things."""
    fullest_first = sorted(results, key=lambda result: -len(result.untried))
    lists = {
        method: dict.fromkeys(
            text for r in fullest_first if r.verdict == verdict for text in r.untried
        )
        for verdict, method in (("passed", " by the search"), ("proved", " by the proof"))
    }
    for method, phrases in lists.items():
        if phrases:
            yield f"Not tried{method * all(lists.values())}: {'; '.join(_lowest_bounds(phrases))}."


def _lowest_bounds(phrases: Iterable[str]) -> list[str]:
    """Claims may have been tried up to different sizes. The line gives the least."""
    alike: dict[str, list[tuple[float, str]]] = {}
    for phrase in phrases:
        bound = _BOUND.fullmatch(phrase)
        amount = float(bound[2].replace(",", "")) if bound else 0
        alike.setdefault(bound[1] + bound[3] if bound else phrase, []).append((amount, phrase))
    return [min(each)[1] for each in alike.values()]


def _small_print(result: Result, brief: bool) -> Iterator[str]:
    scope = result.scope
    if result.verdict == "passed" and "situations" in scope:
        yield _coverage(scope, result.calls)
        if scope["situations"] and not brief:
            counts = ", ".join(f"{name} ({count:,})" for name, count in scope["situations"].items())
            yield f"Hard cases among them: {counts}."
    if "subject" in scope:
        subject = "the code itself" if scope["subject"] == "code" else "a model of its rules"
        low, high = scope.get("range") or (0, None)
        span = f"from {low} up" if high is None else f"from {low} to {high}"
        arithmetic = f"{scope['arithmetic']} arithmetic"
        yield f"The proof is about {subject}, in {arithmetic}, for offers {span}."
        yield from (f"It assumes: {assumption}" for assumption in scope.get("assumptions", ()))
    yield from result.notes


def _coverage(scope: SearchScope, calls: int) -> str:
    size = f"up to {counted(scope['bidders'], 'bidder')}"
    size += f" and {counted(scope['channels'], 'channel')}" if scope["channels"] else ""
    size += f" and {counted(scope['items'], 'item')}" if "items" in scope else ""
    markets = f"{counted(scope['markets'], 'market')} of {size}"
    if "own_markets" in scope:
        markets += f", taken from {scope['own_markets_reached']:,} of your {scope['own_markets']:,}"
    elif "market_bidders" in scope:
        markets += f", taken from the {scope['market_bidders']:,} in yours"
    elif scope["exhaustive_tiny_markets"]:
        markets += f" ({scope['exhaustive_tiny_markets']} tiny ones with every bid on a grid)"
    return (
        f"A search, not a proof: {counted(calls, 'call')} with seed {scope['seed']}, "
        f"on {markets}. Bidders competed in {scope['contested_markets']:,} of them."
    )


def summary(report: Report, targets: int) -> str:
    """The last line of a project's check."""
    counts = Counter(map(_standing, report.results))
    parts = [f"{count} {standing}" for standing, count in counts.items()]
    parts += [counted(len(report.errors), "error")] * bool(report.errors)
    tally = ", ".join(parts) or "nothing was checked"
    return f"{_ENDINGS[report.exit_status]}. {counted(targets, 'target')}: {tally}."


def _standing(result: Result) -> str:
    expected = {"violated": "failing as expected", "passed": "no longer failing"}
    known = result.expected == "fails" and result.verdict in expected
    return expected[result.verdict] if known else result.verdict
