"""Markets and recorded outcomes as JSON, whatever their kind."""

from pathlib import Path
from typing import Any

from spacheck.core.declarations import Declarations
from spacheck.core.fields import Field
from spacheck.core.files import parse_json, read_json, read_text
from spacheck.core.market import Market
from spacheck.core.numbers import Number, Writer, simplest, to_json_number
from spacheck.core.outcome import Outcome, ShapeError
from spacheck.core.registry import domain_of, domains, valuation_for
from spacheck.core.report_forms import map_amounts
from spacheck.errors import SpacheckError

MARKET_FORMAT = 1
_LINES = (".jsonl", ".ndjson")


def load_market(path: str | Path) -> Market:
    if str(path).lower().endswith((".csv", ".tsv")):
        raise SpacheckError(
            f"{path}: a market is a JSON file; `spacheck import` makes one from this"
        )
    return read_market(Field(read_json(path), str(path)))


def load_markets(path: Path) -> dict[str, Market]:
    """From one file, a JSON Lines file or a folder of either, by the place that each is from."""
    if path.is_dir():
        files = sorted(file for file in path.iterdir() if file.suffix.lower() in (".json", *_LINES))
        markets = {place: m for file in files for place, m in load_markets(file).items()}
    elif path.suffix.lower() in _LINES:
        lines = {f"{path}:{n}": line for n, line in enumerate(read_text(path).split("\n"), 1)}
        markets = {
            place: market_from_json(parse_json(line, place), place)
            for place, line in lines.items()
            if line.strip()
        }
    else:
        markets = {str(path): load_market(path)}
    if not markets:
        raise SpacheckError(f"{path}: it holds no market")
    return markets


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
