"""A toy kind of market: each bidder wants the one meeting room from one hour to another."""

from dataclasses import dataclass
from itertools import combinations

from spacheck.core.domain import Domain, Kind
from spacheck.core.market import Market
from spacheck.properties.constraints import Breach, Constraints
from spacheck.reporting.display import Display
from spacheck.search.sources import GeneratedMarkets


@dataclass(frozen=True)
class RoomMarket(Market):
    bids: tuple
    hours: tuple  # For each bidder, (start, end).
    unit = "booking"

    @property
    def offers(self):
        return self.bids

    def with_offers(self, offers):
        return RoomMarket(tuple(offers), self.hours)

    def select(self, bidders):
        return RoomMarket(*(tuple(row[i] for i in bidders) for row in (self.bids, self.hours)))

    def demand(self, bidder, declarations):
        return 1


class NoOverlap(Constraints):
    def margins(self, market, outcome):
        for i, j in combinations(range(market.size), 2):
            if outcome.quantities[i] and outcome.quantities[j]:
                starts, ends = zip(market.hours[i], market.hours[j])
                yield min(ends) - max(starts), (i, j)

    def explain(self, market, outcome, about):
        return Breach(about, f"The room goes to {' and '.join(map(market.name, about))} at once.")


class Days(GeneratedMarkets):
    def generate(self, rng, limit, measured):
        starts = [rng.whole(8, 17) for _ in range(min(self.size(rng), limit(0)))]
        hours = tuple((start, start + rng.whole(1, 5)) for start in starts)
        return RoomMarket(tuple(self.valuation.draw(rng, len(hours))), hours)


class Timetable(Display):
    def terms(self, market):
        return {"hours": lambda i: "{} to {}".format(*market.hours[i])}


class Room(Domain):
    name = "room"
    market_type = RoomMarket
    kinds = (Kind("room", ("requests",)),)

    def read(self, field):
        bids, hours = [], []
        for entry in field.record(["format", "kind", "requests"])["requests"].items():
            request = entry.record(["bid", "start", "end"])
            start = request["start"].integer(0, 23)
            bids.append(request["bid"].number())
            hours.append((start, request["end"].integer(start + 1, 24)))
        return RoomMarket(tuple(bids), tuple(hours))

    def write(self, market, number, money):
        rows = zip(market.bids, market.hours)
        return {"requests": [{"bid": money(b), "start": s, "end": e} for b, (s, e) in rows]}

    def inputs(self, market, delivery):
        return ([(delivery.money(bid), *hours) for bid, hours in zip(market.bids, market.hours)],)

    def parts(self):
        return NoOverlap, Days, Timetable


DOMAIN = Room()
