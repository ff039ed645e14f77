"""Runs an auction, and says which claim a run, or a pair of runs, breaks."""

import signal

from tests.benchmarks.mutation.oracle.calling import HANGS, Invalid
from tests.benchmarks.mutation.several_oracle.rules import Market, is_number

_SECONDS_FOR_A_CALL = 1


def amounts(report):
    """Its money, and for steps their quantities too: only a scale is wanted."""
    return [x for part in report for x in amounts(part)] if isinstance(report, tuple) else [report]


class Judge:
    """Use it within `quietly()`. A breach must exceed `margin` times the amounts in the market."""

    def __init__(self, function, rules, margin):
        self.function, self.rules, self.margin = function, rules, margin

    def run(self, market):
        reports = [list(x) if isinstance(x, tuple) else x for x in market.reports]
        sides = {"bids": reports[: market.buyers], "asks": reports[market.buyers :]}
        values = market.context | market.attributes
        values = {name: list(x) if isinstance(x, list) else x for name, x in values.items()}
        signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_A_CALL)
        try:
            awards, payments = self.function(**{k: x for k, x in sides.items() if x}, **values)
            shaped = len(awards) == len(payments) == len(reports) and all(map(is_number, payments))
            shaped = shaped and all(self.rules.is_award(x, market) for x in awards)
            return (list(awards), list(payments)) if shaped else Invalid("the wrong shape")
        except Exception as error:
            return Invalid(type(error).__name__)
        except KeyboardInterrupt:
            raise
        except BaseException:  # The alarm of `quietly()`.
            return HANGS
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    def party(self, market, bidder):
        owners = market.attributes.get(self.rules.owner, range(len(market.reports)))
        return [i for i, owner in enumerate(owners) if owner == owners[bidder]]

    def utility(self, truth, party, outcome):
        (awards, payments), total = outcome, 0
        for i in party:
            gain = self.rules.worth(truth.reports[i], awards[i], **truth.of(i)) - payments[i]
            total += gain if i < truth.buyers else -gain
        return total

    def delivers(self, truth, party, outcome):
        sellers = [i for i in party if i >= truth.buyers]
        return all(outcome[0][i] <= self.rules.stock(truth.reports[i]) + 1e-9 for i in sellers)

    def slack(self, market):
        return self.margin * (sum(map(abs, amounts(market.reports))) or 1)

    def of_one_run(self, market, outcome):
        if isinstance(outcome, Invalid):
            return {"valid"}
        parties = {tuple(self.party(market, i)) for i in range(len(market.reports))}
        utilities = [self.utility(market, party, outcome) for party in parties]
        delivered = all(self.delivers(market, party, outcome) for party in parties)
        broken = {
            "feasible": not (delivered and self.rules.feasible(market, outcome[0])),
            "rational": min(utilities) < -self.slack(market),
        }
        return {claim for claim in broken if broken[claim]}

    def best_lie(self, party, truth, honest, others):
        """Of (market, outcome) pairs, the market that pays the party more than honesty, if any."""
        usual = self.utility(truth, party, honest)
        for lie, outcome in others:
            utility = self.utility(truth, party, outcome)
            if utility > usual and self.delivers(truth, party, outcome):
                possible = all(self.rules.may_claim(truth.of(i), lie.of(i)) for i in party)
                if possible and utility - usual > max(self.slack(truth), self.slack(lie)):
                    return lie
        return None

    def shill_pays(self, market, outcome, place, shilled):
        (awards, payments), (others, raised) = outcome, shilled
        same = not others[place] and others[:place] + others[place + 1 :] == awards
        return same and sum(raised) - raised[place] - sum(payments) > self.slack(market)

    def confirms(self, claim, example):
        """`example` is a `counterexample` of spacheck's JSON. Only its markets are believed."""
        markets = [Market.read(x) for x in (example["market"], example["deviation"]) if x]
        runs = [(market, self.run(market)) for market in markets]
        broken = set().union(*(self.of_one_run(*each) for each in runs))
        if claim in broken or "valid" in broken or len(runs) == 1:
            return claim in broken
        (truth, honest), (changed, outcome) = runs
        if claim == "shill-proof":
            place = example["owners"].index(None)
            rest = changed.reports[:place] + changed.reports[place + 1 :]
            alone = changed._replace(reports=rest, buyers=len(rest)) == truth
            return alone and self.shill_pays(truth, honest, place, outcome)
        party = self.party(truth, example["bidders"][0])
        for i in party:
            private = {name: truth.of(i)[name] for name in self.rules.private}
            changed = changed.saying(i, truth.reports[i], **private)
        alone = claim == "truthful" and changed == truth
        return alone and bool(self.best_lie(party, truth, honest, runs[1:]))
