"""Tries proposed deviations on the target."""

from collections.abc import Iterator, Sequence

from spacheck.core.case import Case
from spacheck.core.market import Market
from spacheck.core.numbers import Amount
from spacheck.core.outcome import Outcome
from spacheck.properties.deviation import DeviationProperty
from spacheck.properties.manipulations import DemandTruthful, FalseNameProof
from spacheck.search.examination import Examination
from spacheck.search.proposals import Proposer


def breaches(
    examination: Examination,
    judged: DeviationProperty,
    proposer: Proposer,
    market: Market,
    tries: int,
) -> Iterator[tuple[Case, Amount]]:
    """Each proposed deviation that breaks the property, with its margin."""
    seed, declarations = examination.seed, examination.declarations
    honest = examination.observe(market, seed)
    tried: set[str] = set()
    for _ in range(tries if honest else 0):
        case = proposer.propose(judged, market)
        if case is None or case.deviation is None or not declarations.allows_size(case.deviation):
            continue
        if (key := _fingerprint(case)) in tried:
            continue
        tried.add(key)
        changed = examination.observe(case.deviation, seed, same_terms=False)
        if honest is None or changed is None:
            continue
        examination.deviations[judged.name] += 1
        for true_market, outcome in _honest_runs(examination, judged, case, honest):
            variant = case._replace(market=true_market, seed=seed)
            if judged.breached(variant, outcome, changed):
                yield variant, judged.margin(variant, outcome, changed)
                break


def _fingerprint(case: Case) -> str:
    changed = case.deviation
    assert changed is not None
    network = getattr(changed, "network", None)
    terms = changed[2:] if network is None else (changed[2], hash(network))
    return repr((case.bidders, case.owners, changed.offers, terms))


def _honest_runs(
    examination: Examination, judged: DeviationProperty, case: Case, honest: Outcome
) -> Sequence[tuple[Market, Outcome]]:
    """A lie that includes the bid has one outcome whatever the true value: try all those swept."""
    runs = [(case.market, honest)]
    if isinstance(judged, DemandTruthful | FalseNameProof) and case.market is examination.market:
        runs += examination.swept.get(case.bidders[0], [])
    return runs
