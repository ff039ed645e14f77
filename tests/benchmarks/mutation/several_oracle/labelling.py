"""Looks for one claim that an auction breaks."""

import random
from itertools import product

from tests.benchmarks.mutation.several_oracle import corpus

RANDOM_MARKETS = 1500
MARGIN = 1e-7  # Wide, so that no label rests on rounding.
_SWEEPS = 120
_RANDOM_LIES = 8
_HALVINGS = 8


class _Breach(Exception):
    pass


def label(judge, declared, markets, usual=None):
    """The first breach, as a claim and its markets, or None.

    `usual` holds the unmutated auction's outcomes. They only direct the effort: lies are tried
    where the outcome is unusual. Without them, lies are tried in markets taken at random.
    """
    hunt, unusual = _Hunt(judge, declared), []
    try:
        for number, market in enumerate(markets):
            outcome = judge.run(market)
            if usual is None or outcome != usual[number]:
                hunt.observe(market, outcome)
                unusual.append((market, outcome, usual and usual[number]))
        for market, outcome, expected in hunt.rng.sample(unusual, min(_SWEEPS, len(unusual))):
            lots = zip(zip(*outcome), zip(*expected) if expected else [None] * len(outcome[0]))
            hunt.sweep(market, hunt.rng.choice([i for i, (a, b) in enumerate(lots) if a != b]))
            if judge.rules.shills:
                hunt.shill(market)
    except _Breach as breach:
        claim, *shown = breach.args
        return {"claim": claim, "markets": [market._asdict() for market in shown]}
    return None


def _scaled(form, report, factor):
    match form:
        case "number":
            return report * factor
        case "steps":
            return corpus.in_order(form, [(x * factor, size) for x, size in report], True)
        case "bundles":
            return tuple((bundle, x * factor) for bundle, x in report)
    return tuple(x * factor for x in report)


class _Hunt:
    def __init__(self, judge, declared):
        self.judge, self.rules, self.rng = judge, judge.rules, random.Random(0)
        options = [corpus.options(declared["attributes"][name]) for name in self.rules.private]
        self.claims = [dict(zip(self.rules.private, each)) for each in product(*options)]

    def observe(self, market, outcome=None):
        outcome = outcome or self.judge.run(market)
        if broken := self.judge.of_one_run(market, outcome):
            raise _Breach(min(broken), market)
        return outcome

    def sweep(self, market, bidder):
        """Each of the party's reports is taken as the truth, and every other as a lie."""
        party = self.judge.party(market, bidder)
        runs = [(each, self.observe(each)) for each in self._lies(market, party)]
        runs += self._beside_a_step(market, bidder)
        lots = {
            repr([(lie.of(i), awards[i], paid[i]) for i in party]): (lie, (awards, paid))
            for lie, (awards, paid) in runs
        }
        for truth, honest in runs:
            if lie := self.judge.best_lie(party, truth, honest, lots.values()):
                raise _Breach("truthful", truth, lie)

    def _lies(self, market, party):
        form, rng = self.rules.form, self.rng
        yield market
        for i in party:
            own, selling = market.reports[i], i >= market.buyers
            if market.items in (0, 2):
                yield from (market.saying(i, x) for x in corpus.grid_reports(form, selling))
            yield from (market.saying(i, own, **claims) for claims in self.claims if claims)
        for _ in range(_RANDOM_LIES):
            lie, amount = market, corpus.amount_drawer(rng)
            for i in party:
                report = corpus.random_report(form, market.items, i >= market.buyers, amount, rng)
                lie = lie.saying(i, report, **rng.choice(self.claims))
            yield lie

    def _beside_a_step(self, market, bidder):
        """Scales a report, and closes in on a factor at which its award changes."""

        def at(factor):
            lie = market.saying(bidder, _scaled(self.rules.form, market.reports[bidder], factor))
            runs.append((lie, self.observe(lie)))
            return runs[-1][1][0][bidder]

        runs = []
        own = at(1)
        for far in (0, 8):
            near = 1
            for _ in range(_HALVINGS if at(far) != own else 0):
                middle = (near + far) / 2
                near, far = (middle, far) if at(middle) == own else (near, middle)
        return runs

    def shill(self, market):
        """A bid added at any place, or any of its own bids taken for the shill's."""
        reports = market.reports
        for place in range(len(reports) + 1):
            before, after = reports[:place], reports[place:]
            bids = [*corpus.grid_reports("number", False), *market.context.values()]
            pairs = [(reports, (*before, bid, *after)) for bid in bids]
            pairs += [(before + after[1:], reports)] if after and reports[1:] else []
            for pair in pairs:
                real, shilled = (market._replace(reports=x, buyers=len(x)) for x in pair)
                if self.judge.shill_pays(real, self.observe(real), place, self.observe(shilled)):
                    raise _Breach("shill-proof", real, shilled)
