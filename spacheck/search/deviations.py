"""Tries proposed deviations on the target."""

from collections.abc import Iterator

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.user_rules import allows_size
from spacheck.properties.constraints import Proposer
from spacheck.properties.deviation import DeviationProperty
from spacheck.search.probe import Probe


def breaches(
    probe: Probe, judged: DeviationProperty, proposer: Proposer, market: Market, tries: int
) -> Iterator[tuple[Case, Amount]]:
    """Each proposed deviation that breaks the property, with its margin."""
    seed, declarations = probe.seed, probe.declarations
    honest = probe.observe(market, seed)
    tried: set[object] = set()
    for _ in range(tries if honest and market.size else 0):
        case = judged.propose(market, proposer)
        if case is None or case.deviation is None or not allows_size(declarations, case.deviation):
            continue
        if (key := (case.bidders, case.owners, case.deviation.fingerprint())) in tried:
            continue
        tried.add(key)
        changed = probe.observe(case.deviation, seed, same_terms=False)
        if honest is None or changed is None:
            continue
        probe.deviations[judged.name] += 1
        runs = [(market, honest)]
        if judged.replaces_bid and market is probe.market:
            runs += probe.swept.get(case.bidders[0], [])  # Other true values, at no further call.
        for true_market, outcome in runs:
            variant = case._replace(market=true_market, seed=seed)
            if judged.breached(variant, outcome, changed):
                yield variant, judged.margin(variant, outcome, changed)
                break
