"""The introduction's two objections to conflict graphs."""

from itertools import combinations

import spacheck
from properties.paper import showing
from properties.paper.finding import Finding
from properties.paper.markets import clear, tiny_markets
from spacheck.domains.spectrum.mechanisms.veritas import veritas
from spacheck.mechanisms import spa_s


def subsets(items):
    return [set(part) for size in range(len(items) + 1) for part in combinations(items, size)]


def interference_accumulates(effort):
    """Each two winners must fit, or the failure would only show that the range is too short."""
    for market in tiny_markets(1):
        outcome = clear(veritas, market)
        winners = [i for i, won in enumerate(outcome.quantities) if won]
        if all(market.network.feasible(pair, 0) for pair in combinations(winners, 2)):
            result = spacheck.verify(market, outcome)["feasible"]
            if result.verdict == "violated":
                summary = f"VERITAS seats {len(winners)} buyers; any two fit, but not all."
                runs = showing.cleared(market, {"VERITAS": outcome, "SPA-S": clear(spa_s, market)})
                evidence = (result.counterexample.explanation, runs)
                return Finding("shown", summary, evidence, (market,))
    return Finding("unknown", "No tiny market shows it.")


def safe_graphs_waste_sharing(effort):
    """A graph is safe if every set that it allows is feasible. Tries every graph there is."""
    for market in tiny_markets(1):
        bidders = range(market.size)
        groups = subsets(bidders)
        feasible = [group for group in groups if market.network.feasible(group, 0)]
        graphs = subsets(list(combinations(bidders, 2)))
        allowed = [[g for g in groups if not any(set(e) <= g for e in graph)] for graph in graphs]
        safe = [sets for sets in allowed if all(group in feasible for group in sets)]
        if feasible not in safe:
            summary = (
                f"On {market.size} links, {len(safe)} of the {len(graphs)} possible graphs are "
                "safe, and each of those forbids a group that fits."
            )
            method = "A graph is safe if every set of links that it allows satisfies Eq. 6."
            return Finding("shown", summary, (method, showing.cleared(market, {})), (market,))
    return Finding("unknown", "No tiny market shows it.")
