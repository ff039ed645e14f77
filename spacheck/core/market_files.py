"""Markets and recorded outcomes as JSON, whatever their kind."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

from spacheck.core.declarations import Declarations
from spacheck.core.fields import Field
from spacheck.core.files import read_json
from spacheck.core.market import Market
from spacheck.core.numbers import Number, Writer, simplest, to_json_number
from spacheck.core.outcome import Outcome, ShapeError
from spacheck.core.registry import domain_of, domains, valuation_for
from spacheck.core.report_forms import map_amounts
from spacheck.errors import SpacheckError

MARKET_FORMAT = 1


class Recorded(NamedTuple):
    market: Field
    outcome: Field | None = None
    id: str | None = None


def read_record(field: Field, bare: Literal["market", "outcome"] = "market") -> Recorded:
    """Of `{"id": ..., "market": ..., "outcome": ...}`. Anything else is the `bare` part alone.

    A record's other keys are for whoever keeps the log.
    """
    value = field.value
    if not isinstance(value, dict) or not (bare in value or "id" in value):
        return Recorded(field, field if bare == "outcome" else None)
    fields = field.entries()
    name = fields["id"].value if "id" in fields else None
    if name is not None and type(name) not in (str, int):
        fields["id"].fail("expected text or a whole number")
    name = None if name is None else str(name)
    if bare not in fields:
        rest = Field({k: v for k, v in value.items() if k != "id"}, field.source, field.path)
        return Recorded(rest, rest if bare == "outcome" else None, name)
    outcome = fields["outcome"] if value.get("outcome") is not None else None
    return Recorded(fields["market"] if bare == "market" else field, outcome, name)


def refuse_table(path: str | Path) -> None:
    if str(path).lower().endswith((".csv", ".tsv")):
        raise SpacheckError(
            f"{path}: a market is a JSON file; `spacheck import` makes one from this"
        )


def load_market(path: str | Path) -> Market:
    refuse_table(path)
    try:
        data = read_json(path)
    except SpacheckError as error:
        if not str(error).endswith("Extra data"):
            raise
        hint = "Many markets go in a file named .jsonl, which only verify, measure and --on take"
        raise SpacheckError(f"{error}. {hint}") from None
    return read_market(read_record(Field(data, str(path))).market)


def market_from_json(data: Any, source: str = "market") -> Market:
    return read_market(Field(data, source))


def read_market(field: Field) -> Market:
    field.check_format(MARKET_FORMAT)
    by_name = {domain.name: domain for domain in domains()}
    market: Market = by_name[field.get("kind").choice(list(by_name))].read(field)
    return market


def market_to_json(
    market: Market, number: Writer = to_json_number, money: Writer | None = None
) -> dict[str, Any]:
    """`number` writes each quantity, and `money` each offer if that is to differ."""
    domain = domain_of(market)
    terms = domain.write(market, number, money or number)
    return {"format": MARKET_FORMAT, "kind": domain.name, **terms}


def is_same(first: Market, second: Market) -> bool:
    """Not `==`, which a numpy array in the context would break."""
    return market_to_json(first) == market_to_json(second)


def as_sent(market: Market, *, integer: bool) -> Market:
    """With every number as a target will get it, since that is what the target is judged on."""

    def nearest_float(number: Number) -> Number:
        return simplest(float(number))

    money = simplest if integer else nearest_float
    terms = market.with_offers([0] * market.size).with_values({}, {})
    sent = market_from_json(market_to_json(terms, nearest_float))
    sent = sent.with_offers([map_amounts(money, report) for report in market.offers])
    return sent.with_values(market.context, market.attributes)


def read_stored_outcome(
    field: Field, market: Market, declarations: Declarations | None = None
) -> Outcome:
    domain = domain_of(market)
    field.record(domain.outcome_keys[:2], [*domain.outcome_keys[2:], "format", "critical_prices"])
    try:
        declared = declarations or Declarations(valuation=market.valuation or "multi-minded")
        return domain.outcome_reader(valuation_for(declared))(field.value, market)
    except ShapeError as error:
        field.fail(str(error))


def differs_in_offer_alone(market: Market, changed: Market, bidder: int) -> bool:
    same_size = changed.size == market.size
    return same_size and is_same(changed.with_offer(bidder, market.offers[bidder]), market)
