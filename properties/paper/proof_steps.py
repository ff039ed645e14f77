"""The steps inside the proof of Theorem 2, and the formula for a price."""

from collections import Counter
from itertools import combinations, pairwise

import spacheck
from properties.paper import showing
from properties.paper.finding import Finding
from properties.paper.markets import adversarial_markets, clear, tiny_markets
from spacheck import SpectrumView
from spacheck.core.numbers import exact, show
from spacheck.domains.spectrum.mechanisms import spa
from spacheck.mechanisms import Admit, Mechanism, Price


def telling_bids(market, i):
    """Rising bids that give `i` every rank: each tie with a rival, and one in each gap."""
    view = SpectrumView(market, exact)
    weight = view.tolerances[i]
    rivals = [q for q in spa.rank(view) if q != i and weight > 0]
    ties = sorted({exact(0), *(spa.score(view, q) / weight for q in rivals)})
    return sorted([*ties, *((a + b) / 2 for a, b in pairwise(ties)), ties[-1] + 1])


def sweeps(effort):
    """For each bidder of each market: the bidder, and the market at each of its telling bids."""
    for market in adversarial_markets(effort.markets):
        for i in range(market.size):
            yield i, [market.with_offer(i, bid) for bid in telling_bids(market, i)]


def inequality_10(effort, mechanism=spa.spa_m):
    pairs = steps = 0
    for i, markets in sweeps(effort):
        runs = [(market, clear(mechanism, market)) for market in markets]
        for (low, at_low), (high, at_high) in combinations(runs, 2):
            more = at_high.quantities[i] - at_low.quantities[i]
            dearer = at_high.payments[i] - at_low.payments[i]
            if not more * low.bids[i] <= dearer <= more * high.bids[i]:
                summary = (
                    f"Raising its bid from {show(low.bids[i])} to {show(high.bids[i])}, "
                    f"{low.name(i)} wins {more} more and pays {show(dearer)} more."
                )
                runs = showing.cleared(low, {"LOW": at_low, "HIGH": at_high})
                return Finding("violated", summary, (runs,), (low,))
            pairs, steps = pairs + 1, steps + (more != 0)
    method = (
        f"Every bidder of {effort.markets:,} adversarial markets bid at each tie with a rival and "
        f"in each gap between ties. Of the pairs of bids, {steps:,} won different numbers of "
        "channels. The two halves of (10) say that a buyer of value b'' gains nothing by bidding "
        "b', and the reverse, so a proof of `truthful` for SPA-M is also a proof of (10)."
    )
    verdict = "passed" if steps else "vacuous"
    return Finding(verdict, f"No exception in {pairs:,} pairs of bids.", (method,))


def critical_sets(market):
    """x_i and the multiset Q_i of Algorithm 4, for each bidder."""
    view = SpectrumView(market, exact)
    ranking = spa.rank(view)
    won = list(map(len, spa.allocate(view, ranking, partial=True)))
    return [
        (x, Counter(spa.critical_rivals_m(view, ranking, i, x) if x else []))
        for i, x in enumerate(won)
    ]


def one_critical_rival_for_each_channel(effort):
    """The example has a winner that does pay, so that it is not just a market without rivals."""
    winners = [
        (x, rivals.total())
        for market in adversarial_markets(effort.markets)
        for x, rivals in critical_sets(market)
        if x
    ]
    short = sum(found < x for x, found in winners)
    over = sum(found > x for x, found in winners)
    tally = (
        f"Of {len(winners):,} winners in {effort.markets:,} adversarial markets, {short:,} had "
        f"fewer critical rivals than channels, and {over:,} had more."
    )
    for market in tiny_markets(2):
        for i, (x, rivals) in enumerate(critical_sets(market)):
            if 0 < rivals.total() != x:
                summary = f"A buyer wins {x} channels, with |Q_i| = {rivals.total()}."
                remark = (
                    f"Here that buyer is {market.name(i)}. A channel that no rival can take away "
                    "has no critical rival, and is free. Section IV-C says so for SPA-S; only "
                    "this proof overlooks it. The next entry tests what the proof needs."
                )
                runs = showing.cleared(market, {"": clear(spa.spa_m, market)})
                return Finding("violated", summary, (runs, remark, tally), (market,))
    return Finding("violated" if short or over else "passed", tally)


def what_the_proof_needs(effort):
    """|Q_i| <= x_i for individual rationality; Q'' in Q', and x' - x'' more of them, for (10)."""
    pairs = steps = 0
    for i, markets in sweeps(effort):
        points = [(market, *critical_sets(market)[i]) for market in markets]
        for (low, x_low, q_low), (high, x_high, q_high) in combinations(points, 2):
            nested = q_low <= q_high and (q_high - q_low).total() == x_high - x_low
            if not nested or q_high.total() > x_high:
                bids = f"{show(low.bids[i])} and {show(high.bids[i])}"
                runs = {"LOW": clear(spa.spa_m, low), "HIGH": clear(spa.spa_m, high)}
                summary = f"It fails for {low.name(i)} at bids of {bids}."
                return Finding("violated", summary, (showing.cleared(low, runs),), (low,))
            pairs, steps = pairs + 1, steps + (x_high != x_low)
    method = (
        "The same markets and bids as for inequality (10). The proof uses |Q_i| = x_i only to "
        "bound the payment and to count the difference of two sets, and these weaker facts do both."
    )
    verdict = "passed" if steps else "vacuous"
    return Finding(verdict, f"No exception in {pairs:,} pairs of bids.", (method,))


def prices_are_defined(effort):
    """The search proposes a market, and the fault counts only if it recurs on fractions."""
    as_printed = Price(quote="unguarded-score")
    forms = {
        "Algorithm 2": Mechanism(price=as_printed),
        "Algorithm 4": Mechanism(admit=Admit(demand="partial"), price=as_printed),
    }
    failed = {}
    for name, form in forms.items():
        result = spacheck.check(form, claims="valid", calls=effort.calls)["valid"]
        if result.counterexample and _divides_by_zero(form, result.counterexample.market):
            failed[name] = result.counterexample.market
        elif result.verdict != "passed":
            return Finding("unknown", f"{name}: `valid` is {result.verdict}, for another cause.")
    if not failed:
        return Finding("passed", "Neither algorithm divided by zero.")
    name, market = next(iter(failed.items()))
    evidence = (
        f"{name}, as printed, divides by zero on this market. The outcome shown is `spa-s`'s.",
        showing.cleared(market, {"": clear(spa.spa_s, market)}),
        "Condition (6) allows an SINR of exactly the threshold, so the paper's assumption admits "
        "a buyer of zero tolerance. It takes an exact equality, which random positions all but "
        "never give. `spa-s` and `spa-m` charge such a winner 0, and the theorems are tested so.",
    )
    summary = f"A winner of zero tolerance has no price in {' or '.join(failed)}."
    return Finding("violated", summary, evidence, tuple(failed.values()))


def _divides_by_zero(mechanism, market):
    try:
        clear(mechanism, market)
    except ZeroDivisionError:
        return True
    return False
