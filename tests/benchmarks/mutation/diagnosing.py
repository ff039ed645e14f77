"""The diagnosis stage: is each diagnosis right, by the oracle and by where the edit was made?"""

from fractions import Fraction
from pathlib import Path

from tests.benchmarks.mutation.mutants import digest
from tests.benchmarks.mutation.oracle.calling import Invalid, run
from tests.benchmarks.mutation.oracle.markets import Market
from tests.benchmarks.mutation.oracle.prices import NotMonotone, myerson_price

ABOUT_PRICES = ("truthful", "rational", "critical-price")
TOLERANCE = 1e-6  # Of the price, or of 1 if that is more.
OTHERS_FOR_EACH = 0.2  # For each mutant that breaks a claim about prices, those that break none.
_TUNED_BELOW = "20"  # An eighth of the hashes.


def held_out(mutants):
    """Those whose edit no mutant of the tuning sample has, in this mechanism or any other."""

    def edit_of(mutant):
        return mutant.edit.function, mutant.edit.before, mutant.edit.after

    tuned = {edit_of(each) for each in mutants if digest(each.id) < _TUNED_BELOW}
    return [each for each in mutants if edit_of(each) not in tuned]


def is_about_prices(label):
    return not label["breaks"].keys().isdisjoint(ABOUT_PRICES)


def judged(function, terms, mutant, result):
    """A row for one violated result. Of its JSON, only the markets are believed."""
    example = result["counterexample"]
    told = example.get("diagnosis") or {}
    lines = [Path(place).name for place in told.get("lines", ())]
    wanted = f"{mutant.file}:{mutant.line}"
    row = {
        "claim": result["property"],
        "rank": lines.index(wanted) + 1 if wanted in lines else None,
        "diagnosis": told,
    }
    if told.get("fault"):
        row |= _by_the_oracle(function, terms, example, told)
    return row


def _by_the_oracle(function, terms, example, told):
    number = Fraction if example["arithmetic"] == "exact" else float
    markets = {
        name: Market.read(example[key], number)
        for name, key in (("honest", "market"), ("deviation", "deviation"))
        if example[key]
    }
    market, bidder = markets[told["run"]], told["bidder"]
    offers = [each.offers[bidder] for each in markets.values()]
    if any(type(offer) is tuple for offer in market.offers):
        return {}  # It has no price for a bid on each channel.
    offers += [number(Fraction(str(each))) for each in told.get("reports", ())]
    try:
        fault, price = "payment", myerson_price(function, terms, market, bidder, offers)
    except NotMonotone:
        fault, price = "allocation", None
    outcome = run(function, market)
    charged = None if isinstance(outcome, Invalid) else outcome.payments[bidder]
    return {
        "fault": fault,
        "price": None if price is None else float(price),
        "fault_agrees": fault == told["fault"],
        "price_agrees": _agree(price, told["should_be"]),
        "charged_agrees": _agree(charged, told["charged"]),
    }


def _agree(mine, theirs):
    if mine is None or theirs is None:
        return mine is theirs
    return bool(abs(float(mine) - float(Fraction(theirs))) <= TOLERANCE * max(1, abs(mine)))
