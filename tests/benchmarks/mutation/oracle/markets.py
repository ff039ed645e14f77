"""A market as the oracle holds it, and as a spectrum auction sees it."""

from typing import NamedTuple

from tests.benchmarks.mutation.oracle.physics import Radio, exact


class Market(NamedTuple):
    offers: tuple  # Buyers first. An offer may be a tuple, with a bid for each channel.
    buyers: int
    context: dict
    attributes: dict
    radio: Radio | None = None
    number: type = float  # The arithmetic that the auction is run in.

    @classmethod
    def read(cls, data, number=float):
        def offer(value):
            return tuple(map(offer, value)) if isinstance(value, list) else number(exact(value))

        if data["kind"] == "spectrum":
            bids = offer([bidder["bid"] for bidder in data["bidders"]])
            return cls(bids, len(bids), {}, {}, Radio(data), number)
        offers = offer(data["bids"] + data["asks"])
        return cls(offers, len(data["bids"]), data["context"], data["attributes"], None, number)

    def to_json(self):
        offers = [list(offer) if isinstance(offer, tuple) else offer for offer in self.offers]
        if self.radio:
            bidders = [bidder | {"bid": bid} for bidder, bid in zip(self.radio.bidders, offers)]
            return self.radio.data | {"bidders": bidders}
        sides = {"bids": offers[: self.buyers], "asks": offers[self.buyers :]}
        values = {"context": self.context, "attributes": self.attributes}
        return {"format": 1, "kind": "plain"} | sides | values

    @property
    def size(self):
        """Bidders, and channels or 0."""
        return len(self.offers), self.radio.channels if self.radio else 0

    def with_offer(self, bidder, offer):
        return self._replace(offers=(*self.offers[:bidder], offer, *self.offers[bidder + 1 :]))

    def without(self, bidder):
        def rest(row):
            return row[:bidder] + row[bidder + 1 :]

        radio = self.radio and Radio(self.radio.data | {"bidders": rest(self.radio.bidders)})
        attributes = {name: rest(row) for name, row in self.attributes.items()}
        buyers = self.buyers - (bidder < self.buyers)
        return Market(rest(self.offers), buyers, self.context, attributes, radio, self.number)


class View:
    """The `market` argument."""

    def __init__(self, market):
        radio, self._market, self.number = market.radio, market, market.number
        self.bids = [list(bid) if type(bid) is tuple else bid for bid in market.offers]
        self.demands = [bidder["demand"] for bidder in radio.bidders]
        self.tolerances = list(radio.float_tolerances if self.number is float else radio.tolerances)
        self.channels = radio.channels
        self.feasible = radio.feasible

    primary_channels = property(lambda self: list(self._market.radio.primary_channels))
    noise = property(lambda self: self.number(self._market.radio.noise))
    thresholds = property(lambda self: self._numbers(self._market.radio.thresholds))
    limits = property(lambda self: self._numbers(self._market.radio.limits))

    def received(self, source, bidder):
        return self._numbers(self._market.radio.received(source, bidder))

    def from_primary(self, bidder):
        return self.received(None, bidder)

    def at_limits(self, source):
        return self._numbers(self._market.radio.at_limits(source))

    def to_json(self):
        return self._market.to_json()

    def _numbers(self, values):
        return list(map(self.number, values))
