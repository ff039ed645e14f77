"""The diagnosis for a report of one number: Myerson's payment, or a dip in the allocation."""

from collections.abc import Iterator
from fractions import Fraction

from spacheck.core.diagnosis import Diagnosis
from spacheck.core.numbers import Amount, exact, listed, scientific, show, significant, simplest
from spacheck.core.valuation import BidOutcome
from spacheck.properties.wording import units, words_for
from spacheck.repair.diagnosis.curve import NARROW, Curve, Step
from spacheck.repair.diagnosis.prices import Price, Unit, between, roundest
from spacheck.repair.diagnosis.sources import source_of, sources_in
from spacheck.repair.diagnosis.subject import Subject

_MOST_STEPS_TOLD = 3
_MOST_MARKS = 40


def diagnose(subject: Subject) -> Diagnosis | None:
    curve = Curve(subject.asking, subject.units)
    curve.add(subject.points)
    if curve.dip() is None:
        sources = list(sources_in(subject.asking))[:_MOST_MARKS]
        marks = [] if subject.runner.is_slow else [each.value(curve.market) for each in sources]
        curve.survey([*marks, *(point.bid for point in subject.example.curve)])
        curve.refine((min if curve.seller else max)(point.bid for point in subject.points))
    if dip := curve.dip():
        return subject.not_monotone(*dip)
    prices = [_price(curve, point) for point in subject.points]
    if None in prices:
        return _without_a_price(subject, curve)
    known = [price for price in prices if price]
    excess = [price.excess(point.payment) for point, price in zip(subject.points, known)]
    if (run := subject.wrong_run(excess)) is None:
        return None
    price, point = known[run], subject.points[run]
    sentences = _account(subject, curve, point, price), *_origins(price)
    return subject.mispriced(run, price.amount, sentences, price.margin)


def _price(curve: Curve, point: BidOutcome) -> Price | None:
    """None if the curve is not known well enough, or a seller never loses."""
    worst, seller = curve.points[0], curve.seller
    steps = [
        step
        for step in curve.steps()
        if (step.low >= point.bid if seller else step.high <= point.bid)
    ]
    parts, least, most = [], Fraction(0), Fraction(0)
    if kept := curve.units(worst):
        end = curve.offers.high if seller else curve.offers.low
        if end is None or not curve.is_found(Step(min(end, worst.bid), max(end, worst.bid), kept)):
            return None
        # Units that no offer loses have no critical price: any that is fixed and fair will do.
        dearest = exact(end) * exact(kept)
        fair = worst.payment >= dearest if seller else min(0, dearest) <= worst.payment <= dearest
        least = most = exact(worst.payment) if fair else dearest
        parts.append(Unit(kept, simplest(least / exact(kept))))
    least += sum(exact(step.units) * exact(step.low) for step in steps)
    most += sum(exact(step.units) * exact(step.high) for step in steps)
    if not all(map(curve.is_found, steps)):
        stake = sum(step.units * max(abs(step.low), abs(step.high)) for step in steps)
        return between(least, most, stake)
    parts += [_unit(curve, step) for step in (steps[::-1] if seller else steps)]
    amount = sum(exact(part.units) * exact(part.price) for part in parts)
    whole = curve.offers.integer or curve.asking.runner.exact
    return Price(simplest(amount if whole else _neat(amount)), least, most, tuple(parts))


def _unit(curve: Curve, step: Step) -> Unit:
    """Where offers come in whole amounts, either side of a step is its price."""
    found = source_of(curve, step)
    if found and (not curve.is_coarse(step) or found[1] in (step.low, step.high)):
        return Unit(step.units, found[1], found[0].words)
    if curve.is_coarse(step):
        return Unit(step.units, step.low if curve.seller else step.high)
    return Unit(step.units, roundest(step.low, step.high))


def _neat(amount: Amount) -> float:
    """Without the last digits, which are the noise of floats."""
    short = significant(amount, 10)
    return short if abs(short - amount) <= 10 * NARROW * abs(amount) else float(amount)


def _without_a_price(subject: Subject, curve: Curve) -> Diagnosis | None:
    worst = curve.points[0]
    if not (
        curve.seller and curve.units(worst) and worst.bid >= curve.offers.ceiling(curve.market)
    ):
        return subject.without_a_price(len(curve.points), "a better one never got less")
    sentence = (
        f"{subject.name} still sells {units(curve.market, curve.units(worst))} when it asks "
        f"{scientific(worst.bid, 7)}, so no ask sets its price. Give the auction a reserve, or "
        "declare a `range`."
    )
    return subject.mispriced(0, None, [sentence])


def _account(subject: Subject, curve: Curve, point: BidOutcome, price: Price) -> str:
    market, words, parts = curve.market, words_for(curve.market, subject.bidder), price.parts
    should = f"it should {subject.pay} {'about ' * bool(price.margin)}{show(price.amount)}"
    start, side = subject.charge(point), "below" if curve.seller else "above"
    win = "sell" if curve.seller else "win"
    if not curve.units(point):
        got = "nothing that it can use" if point.quantity else "nothing"
        return f"{start}, but {words.gets} {got}, so {should}."
    if len(parts) == 1 and curve.units(curve.points[0]):
        return f"{start}, but would {win} as much at any {words.offer}, so {should}."
    if len(parts) == 1:
        what = "" if parts[0].units == 1 else f" {units(market, parts[0].units)}"
        level = show(parts[0].price)
        span = f"{side} {level}"
        wins_there = (there := curve.at(parts[0].price)) and curve.units(there)
        if wins_there and (curve.offers.step or parts[0].price == point.bid):
            span = f"of {level} or {'less' if curve.seller else 'more'}"
        if subject.overcharged(point, price.amount):
            return f"{start}, but would still {win}{what} at any {words.offer} {span}, so {should}."
        article = "an" if curve.seller else "a"
        return f"{start}, but needs {article} {words.offer} {span} to {win}{what}, so {should}."
    if 1 < len(parts) <= _MOST_STEPS_TOLD:
        gains = [
            f"{show(simplest(part.units))} more {side} {show(part.price)}" for part in parts[1:]
        ]
        first = f"{side} {show(parts[0].price)}"
        first = f"at any {words.offer}" if curve.units(curve.points[0]) else first
        ladder = listed([f"{units(market, parts[0].units)} {first}", *gains])
        return f"{start}, but {words.gets} {ladder}, so {should}."
    return f"{start}, but with each part at the {words.offer} that just {words.gets} it, {should}."


def _origins(price: Price) -> Iterator[str]:
    if len(price.parts) <= _MOST_STEPS_TOLD:
        told = [f"{show(part.price)} is {part.source}" for part in price.parts if part.source]
        if told:
            yield f"{'; '.join(told)}."
