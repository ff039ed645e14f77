"""Heterogeneous channels, by two methods that share no code.

One tries every vector of values against every vector of lies, on tiny markets. The other is
`spacheck check`, on any network and with any amounts.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import spacheck
from properties.paper import showing
from properties.paper.finding import Finding
from properties.paper.markets import clear, on_grid
from spacheck.core.market import default_ids
from spacheck.core.numbers import show
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms import heterogeneous

CHANNELS = 2
# All links in a layout of two clash. With three: a chain, and a sum that is too much.
LAYOUTS = {2: [[(0, 0), (3, 0)]], 3: [[(0, 0), (3, 0), (6, 0)], [(3, 0), (0, 3), (6, 3)]]}
CLAIMS = ("feasible", "rational", "truthful", "monotone")
AMOUNTS = {2: range(4), 3: range(3)}


def cancelling_parts(market):
    """Kindest to single-minded buyers: a win that falls short of the demand is void and free."""
    channels, payments = heterogeneous.keeping_best(market)
    whole = [len(won) == demand for won, demand in zip(channels, market.demands)]
    return [w * kept for w, kept in zip(channels, whole)], [p * k for p, k in zip(payments, whole)]


READINGS = {
    "demands are ignored": heterogeneous.ignoring_demand,
    "a buyer leaves once served": heterogeneous.in_turn,
    "a buyer keeps its best wins": heterogeneous.keeping_best,
    "a partial win is cancelled": cancelling_parts,
}


class Breach(NamedTuple):
    market: SpectrumMarket
    bidder: int
    lie: tuple | None


def utility(outcome, i, values, demand, single_minded):
    """A buyer uses its best channels, up to its demand."""
    used = sorted((values[k] for k in outcome.channels[i]), reverse=True)[:demand]
    return (0 if single_minded and len(used) < demand else sum(used)) - outcome.payments[i]


@cache
def outcomes(reading, places, demands):
    """The market and its outcome for every profile of bids."""
    size, network = len(places), on_grid(places, CHANNELS)
    vectors = list(product(AMOUNTS[size], repeat=CHANNELS))
    markets = (
        SpectrumMarket(network, bids, demands, default_ids(size))
        for bids in product(vectors, repeat=size)
    )
    return {market.bids: (market, clear(READINGS[reading], market)) for market in markets}


def breaches(table, single_minded):
    """Each honest loss (with no lie), and each gain from a lie."""
    for (market, honest), i in product(table.values(), range(len(next(iter(table))))):
        terms = (i, market.bids[i], market.demands[i], single_minded)
        earned = utility(honest, *terms)
        if earned < 0:
            yield Breach(market, i, None)
        for lie in product(AMOUNTS[market.size], repeat=CHANNELS):
            if utility(table[market.with_offer(i, lie).bids][1], *terms) > earned:
                yield Breach(market, i, lie)


def _plainness(breach):
    """Fewest bidders, then no reliance on a tie or on a bid of zero, then the smallest bids."""
    market, i, lie = breach
    profiles = [market.bids, market.with_offer(i, lie or market.bids[i]).bids]
    ties = sum(len(set(column)) < len(column) for bids in profiles for column in zip(*bids))
    amounts = [amount for bid in market.bids for amount in bid]
    return market.size, ties, amounts.count(0), sum(amounts)


def search(effort, reading, demand_options, single_minded):
    """The plainest breach of each property, and how many profiles were tried."""
    tables = [
        outcomes(reading, tuple(places), demands)
        for size in range(2, effort.grid_bidders + 1)
        for places in LAYOUTS[size]
        for demands in product(demand_options, repeat=size)
    ]
    found = [breach for table in tables for breach in breaches(table, single_minded)]
    plainest = {
        "rational": min((b for b in found if b.lie is None), key=_plainness, default=None),
        "truthful": min((b for b in found if b.lie is not None), key=_plainness, default=None),
    }
    return plainest, sum(map(len, tables))


def wants_every_channel(market):
    return min(market.demands) >= market.channels


def checked(effort, reading, demand_options, single_minded):
    return spacheck.check(
        READINGS[reading],
        calls=effort.extension_calls,
        claims=CLAIMS,
        heterogeneous=True,
        measured=True,
        exact=True,
        valuation="single-minded" if single_minded else "multi-minded",
        **({"assume": wants_every_channel} if min(demand_options) == CHANNELS else {}),
    )


def _searches(effort, reports):
    """A table of verdicts, and each allocation that no prices could mend."""
    rows, examples = [], []
    for reading, report in reports.items():
        scope = max((result.scope for result in report), key=lambda scope: scope["markets"])
        extent = [f"{scope[key]:,}" for key in ("markets", "bidders", "channels")]
        rows.append([reading, *(report[claim].verdict for claim in CLAIMS), *extent])
        if example := report["monotone"].counterexample:
            examples += [f"If {reading}, other prices would not help:", showing.told(example)]
    headings = ["Reading", *(f"`{claim}`" for claim in CLAIMS)]
    method = (
        f"`spacheck check`, with {effort.extension_calls:,} calls for each reading. It draws "
        "networks, a primary user, demands and a real value for each channel. It forgives a gain "
        "under 0.01% of the bids."
    )
    table = showing.table([*headings, "Markets", "Most buyers", "Most channels"], rows)
    return method, table, *examples


def _told(reading, breach, single_minded):
    market, i, lie = breach
    runs = {"honest": market} | ({} if lie is None else {"lying": market.with_offer(i, lie)})
    rows = []
    for (label, run), j in product(runs.items(), range(market.size)):
        outcome = clear(READINGS[reading], run)
        earned = utility(outcome, j, market.bids[j], market.demands[j], single_minded)
        terms = [market.demands[j], list(market.bids[j]), list(run.bids[j])]
        result = [list(outcome.channels[j]), show(outcome.payments[j]), show(earned)]
        rows.append([label, market.name(j), *terms, *result])
    headings = ["Run", "Buyer", "Wants", "Values", "Bids", "Channels", "Pays", "Utility"]
    harm = "loses by bidding honestly" if lie is None else "gains by lying"
    return f"{market.name(i)} {harm}:\n\n{showing.table(headings, rows)}"


def examine(effort, readings, demand_options, single_minded=False):
    """Violated only if no reading keeps both properties."""
    rows, alike, markets, sound, reports = [], {}, [], [], {}
    for reading in readings:
        plainest, profiles = search(effort, reading, demand_options, single_minded)
        rows.append([reading, *("violated" if b else "passed" for b in plainest.values())])
        breach = plainest["rational"] or plainest["truthful"]
        if effort.searches_refuted or not breach:
            reports[reading] = checked(effort, reading, demand_options, single_minded)
        if breach:
            alike.setdefault(_told(reading, breach, single_minded), []).append(reading)
            markets.append(breach.market)
        else:
            sound.append(reports[reading])
    examples = [f"If {', or if '.join(names)}, {told}" for told, names in alike.items()]
    method = (
        f"For each reading, {profiles:,} profiles of small whole values, on {CHANNELS} channels "
        f"with up to {effort.grid_bidders} buyers, each against every lie of the same kind."
    )
    if examples:
        method += " Every tolerance is 1, and in an example of two buyers they clash."
    evidence = (method, showing.table(["Reading", "`rational`", "`truthful`"], rows), *examples)
    evidence += _searches(effort, reports) if reports else ()
    for report in sound:
        if found := [result for result in report if result.counterexample]:
            evidence += (showing.told(found[0].counterexample),)
        elif not report.ok:
            return Finding("unknown", "The search did not cover enough.", evidence)
        else:
            searched = f"{report['truthful'].scope['markets']:,} adversarial markets"
            summary = f"No honest loss and no gainful lie in {profiles:,} profiles and {searched}."
            return Finding("passed", summary, evidence, tuple(markets))
    summary = f"An honest loss or a gainful lie under each of {len(readings)} readings."
    return Finding("violated", summary, evidence, tuple(markets))


def buyers_who_want_every_channel(effort):
    """The readings agree for these buyers."""
    return examine(effort, ["a buyer leaves once served"], [CHANNELS])


def demand_capped_buyers(effort):
    return examine(effort, ["demands are ignored", "a buyer leaves once served"], [1, CHANNELS])


def demand_capped_buyers_who_choose(effort):
    return examine(effort, ["a buyer keeps its best wins"], [1, CHANNELS])


def single_minded_buyers(effort):
    return examine(effort, list(READINGS), [1, CHANNELS], single_minded=True)
