"""The diagnosis where a lie is more than another number: several numbers, attributes, many bids.

The allocation is at fault if some reports would be better off, in sum, with each other's awards;
or, where awards change smoothly, if two routes to a report give it different prices. Otherwise the
price is summed along the line from a report of zeros, or from costs too high to sell.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.numbers import Amount, listed, show, significant
from spacheck.core.parties import Stance
from spacheck.core.rng import SeededRng
from spacheck.core.valuation import BidOutcome
from spacheck.properties.menus import awards_in, lot_slack
from spacheck.properties.wording import words_for
from spacheck.repair.diagnosis.price_list import PriceList
from spacheck.repair.diagnosis.prices import Price, between
from spacheck.repair.diagnosis.subject import Subject
from spacheck.search.menu import Menu
from spacheck.search.probe import Probe

_WORSE = {False: "lower bids", True: "higher asks"}
_FEWEST_ROUNDS, _MOST_ROUNDS = 4, 32  # Each tries about 7 reports.
_MANY_AWARDS = 20  # With more, further rounds take too long.
_LINES, _DETOURS = 10, 4
_CALLS_FOR_A_PRICE, _CALLS_FOR_A_LINE, _CALLS_FOR_A_LEG = 1200, 40, 300


def diagnose(subject: Subject) -> Diagnosis | None:
    example, runner = subject.example, subject.runner
    menu = Menu(Probe(runner, [], example.market, example.seed), subject.bidder)
    for market, outcome in subject.runs:
        menu.add(market, outcome)
    own, seen = menu.lots, PriceList(menu)
    if cycle := seen.negative_cycle():
        return _no_prices(subject, cycle)
    rng = SeededRng("diagnosis")
    for turn in range(1, 1 + _MOST_ROUNDS):
        menu.explore(rng, neat=turn % 2 == 1)
        # Often at first, while the reports are easy to read and the look is cheap.
        if turn.bit_count() == 1 and (cycle := seen.negative_cycle()):
            return _no_prices(subject, cycle)
        is_dear = runner.is_slow or len({lot.valued for lot in menu.lots}) > _MANY_AWARDS
        if is_dear and turn >= _FEWEST_ROUNDS:
            break
    detours = [seen.detours(lot)[:_DETOURS] for lot in own]
    prices = [_price(seen, lot) for lot in own]
    for line in islice(list(seen.lines()), 0 if runner.is_slow else _LINES):
        seen.changes(*line, _CALLS_FOR_A_LINE)
    if cycle := seen.negative_cycle():
        return _no_prices(subject, cycle)
    for lot, price, stops in zip(own, prices, detours):
        if price and price.margin and (found := _by_two_routes(subject, seen, lot, stops)):
            return found

    # What a party pays is net of what it receives, but a seller's payment is what it receives.
    sign = -1 if subject.seller else 1
    excess = [sign * price.excess(lot.payment) if price else 0 for lot, price in zip(own, prices)]
    slack = lot_slack(0, own[0], own[-1]) / 4
    run = subject.wrong_run([amount * (abs(amount) > slack) for amount in excess])
    if run is None or (price := prices[run]) is None:
        rest = list(_two_prices(subject, own))
        if all(prices) and runner.declarations.may_claim:
            rest = ["Both runs pay their critical prices, so those would not leave losers at 0."]
        return subject.without_a_price(
            len(menu.lots), "other prices could support the awards", *rest
        )
    lot, words = own[run], words_for(example.market, subject.bidder)
    should = f"{'about ' * bool(price.margin)}{show(sign * price.amount)}"
    sentence = (
        f"{_saying(lot.bid)}, {subject.name} {words.pays} {show(sign * lot.payment)} for "
        f"{awards_in(lot)}, but its awards at {_WORSE[subject.seller]} show that it should "
        f"{subject.pay} {should}."
    )
    rest = [*_two_prices(subject, own), *_externality(seen, lot, price)]
    return subject.mispriced(run, sign * price.amount, [sentence, *rest], price.margin)


def _price(seen: PriceList, lot: BidOutcome) -> Price | None:
    """Along the ray from the worst report, each change of award costs what it is worth there."""
    start = seen.worst_stance(lot.bid)
    changes = seen.changes(start, lot.bid, _CALLS_FOR_A_PRICE) if start else None
    if start is None or changes is None:
        return None
    base = start.worth(changes[0].before if changes else lot)
    bounds = [change.bounds for change in changes]
    least, most = (base + sum(pair[side] for pair in bounds) for side in (0, 1))
    stake = seen.valuation.magnitude(lot.bid.market) * max(1, lot.quantity)
    if seen.valuation.offers.step:  # Any of them will do.
        return Price(most, least, most)
    return between(min(least, most), max(least, most), stake)


def _by_two_routes(
    subject: Subject, seen: PriceList, lot: BidOutcome, stops: list[Stance]
) -> Diagnosis | None:
    """Awards that change smoothly can have a cycle of many small steps, though no short one.

    Then the price of an award depends on the route by which it is summed.
    """
    start, declared = seen.worst_stance(lot.bid), subject.runner.declarations
    direct = start and seen.span([start, lot.bid], _CALLS_FOR_A_PRICE)
    if not (start and direct) or declared.may_claim:
        return None
    for stop in stops:
        other = seen.span([start, stop, lot.bid], _CALLS_FOR_A_LEG)
        slack = 3 * lot_slack(declared.rounding, lot, seen.lot(stop.market) or lot)
        if other and max(direct[0], other[0]) > min(direct[1], other[1]) + slack:
            first, second = (show(significant(abs(sum(x) / 2), 4)) for x in (direct, other))
            found = subject.misallocated(
                f"by the awards of {subject.name} on the straight way from {_saying(start)} to "
                f"{_saying(lot.bid)}, its price must change by about {first}, but by about "
                f"{second} on the way through {_saying(stop)}",
                [each.reports[0] for each in (start, stop, lot.bid)],
            )
            return found if len(stop.members) == 1 else replace(found, reports=())
    return None


def _two_prices(subject: Subject, own: list[BidOutcome]) -> Iterator[str]:
    first, last = own[0], own[-1]
    if first.valued == last.valued and first.payment != last.payment:
        sign = -1 if subject.seller else 1
        amounts = listed([show(sign * lot.payment) for lot in own])
        yield f"The same award has two prices, {amounts}."


def _externality(seen: PriceList, lot: BidOutcome, price: Price) -> Iterator[str]:
    """If the right price is Vickrey, Clarke and Groves's."""
    start, probe = seen.worst_stance(lot.bid), seen.menu.probe
    if start is None or not price.amount:
        return
    market = lot.bid.market
    rivals = Stance(
        seen.valuation, market, [i for i in range(market.size) if i not in start.members]
    )
    outcomes = [
        probe.observe(m, probe.seed) for m in (seen.menu.between(start, lot.bid, 0), market)
    ]
    if outcomes[0] and outcomes[1]:
        loss = rivals.worth(rivals.lot(outcomes[0])) - rivals.worth(rivals.lot(outcomes[1]))
        if abs(loss - price.amount) <= 1e-8 * abs(price.amount):
            change = "lose" if loss > 0 else "gain"
            yield f"{show(abs(price.amount))} is what the others {change} by its taking part."


def _saying(stance: Stance) -> str:
    words = words_for(stance.market, stance.members[0])
    claims = [f"{k} {v!r:.80}" for i in stance.members for k, v in stance.private(i).items()]
    reports = listed(list(map(show, stance.reports)))
    return f"{words.offering} {reports}{f' with {listed(claims)}' if claims else ''}"


def _no_prices(subject: Subject, cycle: list[BidOutcome]) -> Diagnosis:
    def total(lots: list[BidOutcome]) -> Amount:
        return show(significant(sum(own.bid.worth(lot) for own, lot in zip(cycle, lots)), 10))

    got = listed([f"{awards_in(lot)} by {_saying(lot.bid)}" for lot in cycle])
    exchanged = "exchanged" if len(cycle) == 2 else "each moved to the report before it"
    found = subject.misallocated(
        f"{subject.name} gets {got}. Those awards are worth {total(cycle)} in all to those "
        f"reports, but {total([*cycle[1:], cycle[0]])} if {exchanged}",
        [lot.bid.reports[0] for lot in cycle],
    )
    return found if len(cycle[0].bid.members) == 1 else replace(found, reports=())
