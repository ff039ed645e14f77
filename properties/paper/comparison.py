"""SPA-S against SPA-M, one market at a time."""

from functools import cache

from properties.paper import showing
from properties.paper.finding import Finding
from properties.paper.markets import clear, tiny_markets
from spacheck.core.numbers import exact, show
from spacheck.mechanisms import spa_m, spa_s


@cache
def both_outcomes(most_channels):
    return [(m, clear(spa_s, m), clear(spa_m, m)) for m in tiny_markets(most_channels)]


def _example(market, single, multi):
    return showing.cleared(market, {"SPA-S": single, "SPA-M": multi})


def compare(effort, what, measure, leader):
    """Whether `leader` is never behind. An equal figure is not held against it."""
    outcomes = both_outcomes(effort.grid_channels)
    sign = 1 if leader == "SPA-S" else -1
    leads = [sign * (measure(single) - measure(multi)) for _, single, multi in outcomes]
    behind = [case for case, lead in zip(outcomes, leads) if lead < 0]
    tally = (
        f"In {len(leads):,} tiny markets of up to {effort.grid_channels} channels, {leader} is "
        f"ahead in {sum(lead > 0 for lead in leads):,}, level in {leads.count(0):,} and behind in "
        f"{len(behind):,}."
    )
    if not behind:
        return Finding("passed" if any(leads) else "vacuous", tally)
    market, single, multi = behind[0]
    summary = f"{what}: {show(measure(single))} in SPA-S and {show(measure(multi))} in SPA-M."
    return Finding("violated", summary, (_example(*behind[0]), tally), (market,))


def revenue(effort):
    return compare(effort, "Revenue", lambda outcome: sum(outcome.payments), "SPA-S")


def utilisation(effort):
    return compare(effort, "Channels given out", lambda outcome: sum(outcome.quantities), "SPA-M")


def satisfaction(effort):
    return compare(effort, "Winners", lambda outcome: sum(map(bool, outcome.quantities)), "SPA-M")


def price_for_a_channel(effort):
    """Only buyers that win in both auctions are compared."""
    prices = [
        (case, i, *(exact(outcome.payments[i]) / outcome.quantities[i] for outcome in case[1:]))
        for case in both_outcomes(effort.grid_channels)
        for i in range(case[0].size)
        if case[1].quantities[i] and case[2].quantities[i]
    ]
    cheaper = [(case, i, single, multi) for case, i, single, multi in prices if single < multi]
    tally = (
        f"Of {len(prices):,} buyers that win in both auctions of a tiny market, "
        f"{sum(single > multi for *_, single, multi in prices):,} pay more for a channel in SPA-S, "
        f"and {len(cheaper):,} pay less."
    )
    if not cheaper:
        return Finding("passed", tally)
    case, i, single, multi = cheaper[0]
    summary = f"A buyer pays {show(single)} for a channel in SPA-S, and {show(multi)} in SPA-M."
    remark = (
        f"Here that buyer is {case[0].name(i)}. The argument takes the critical rivals to be the "
        "same in both auctions. They need not be: a rival that SPA-S turns away for want of its "
        "whole demand still takes a part of it in SPA-M."
    )
    return Finding("violated", summary, (_example(*case), remark, tally), (case[0],))
