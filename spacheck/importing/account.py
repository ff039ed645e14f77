"""What an import did, so that none of it is silent: for people, and for programs."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from spacheck.core.market import Market
from spacheck.core.numbers import counted, show, to_json_number
from spacheck.core.outcome import Outcome
from spacheck.domains.scalar.market import PlainMarket
from spacheck.importing.headings import quantity_of

SUMMARY_FORMAT = 1

_SHOWN_RENAMES = 5


class Imported(NamedTuple):
    market: Market
    outcome: Outcome | None = None  # If the file records one.
    name: str | None = None


@dataclass(frozen=True)
class Read:
    column: str
    role: str
    unit: str | None = None
    unit_from: str | None = None  # "heading", "cells", "option" or "convention".


@dataclass(frozen=True)
class Filled:
    field: str
    count: int
    how: str
    rows: Sequence[int] | None = None  # None if every row was filled.


@dataclass(frozen=True)
class Renamed:
    row: int
    id: str
    new_id: str


@dataclass
class Account:
    read: list[Read] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    filled: list[Filled] = field(default_factory=list)
    renamed: list[Renamed] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    projection: dict[str, Any] | None = None
    radio: dict[str, int] | None = None
    notes: list[str] = field(default_factory=list)
    declare: list[str] = field(default_factory=list)  # For --set: what the markets' values mean.


def name_rows(rows: Sequence[int], shown: int = 8) -> str:
    more = f" and {len(rows) - shown:,} more" if len(rows) > shown else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:shown]))}{more}"


def name_place(north: float, east: float) -> str:
    return f"{abs(north):.2f} {'NS'[north < 0]}, {abs(east):.2f} {'EW'[east < 0]}"


def _totals(markets: Sequence[Imported]) -> tuple[int, int, int]:
    """Of bids, asks and outcomes."""
    buyers = sum(each.market.buyers for each in markets)
    sellers = sum(each.market.size for each in markets) - buyers
    return buyers, sellers, sum(each.outcome is not None for each in markets)


def summary_json(markets: Sequence[Imported], account: Account, seed: int) -> dict[str, Any]:
    bids, asks, outcomes = _totals(markets)
    data: dict[str, Any] = {"kind": "spectrum", "bidders": bids + asks}
    if isinstance(markets[0].market, PlainMarket):
        data |= {"kind": "plain", "bids": bids, "asks": asks}
    data |= {"markets": len(markets), "outcomes": outcomes}
    data |= {"seed": seed, **asdict(account)}
    for setting in data["settings"].values():
        setting["value"] = to_json_number(setting["value"])
    return data


def describe(markets: Sequence[Imported]) -> str:
    market, (bids, asks, outcomes) = markets[0].market, _totals(markets)
    if not isinstance(market, PlainMarket):
        channels = counted(market.goods, "channel")
        return f"a spectrum market of {counted(market.size, 'bidder')} and {channels}"
    if market.valuation:
        items = counted(market.goods, "item")
        return f"an {market.valuation} market of {counted(bids, 'bidder')} and {items}"
    what = "a plain market" if len(markets) == 1 else counted(len(markets), "plain market")
    recorded = f", with {counted(outcomes, 'outcome')}" * bool(outcomes)
    return f"{what} of {counted(bids, 'bid')} and {counted(asks, 'ask')}{recorded}"


def sections(market: Market, account: Account, seed: int) -> Iterator[tuple[str, list[str]]]:
    """Titles with their lines. The lines hold the file's own text, unescaped."""
    yield "Read", [_read(column) for column in account.read]
    yield "Ignored", [", ".join(account.ignored)] if account.ignored else []
    drawn = f", with seed {seed}" * bool(account.radio)
    yield f"Filled in{drawn}", [_filled(entry) for entry in account.filled]
    yield "Repeated ids", list(_renamed(account))
    yield "Projection", list(_projection(account.projection)) if account.projection else []
    yield "Radio", list(_radio(account, account.radio, market.size)) if account.radio else []
    yield "Notes", account.notes


def _read(column: Read) -> str:
    line = f"{column.column}: {column.role}"
    if not column.unit or not column.unit_from:
        return f"{line} ({column.unit})" if column.unit else line
    line += f" in {column.unit}" if column.unit != "linear" else " as a linear ratio"
    if column.unit_from != "convention":
        return f"{line}, from the {column.unit_from}"
    quantity = quantity_of(column.role)
    return f"{line}, by convention" + f" (change it with --unit {quantity}=UNIT)" * bool(quantity)


def _filled(entry: Filled) -> str:
    where = f" in {name_rows(entry.rows)}" if entry.rows else ""
    return f"{entry.field}{where}: {entry.how}"


def _renamed(account: Account) -> Iterator[str]:
    if account.renamed:
        yield f"{counted(len(account.renamed), 'row')} renamed, so that each id is unique"
    for entry in account.renamed[:_SHOWN_RENAMES]:
        yield f"row {entry.row}: {entry.id} is now {entry.new_id}"
    if len(account.renamed) > _SHOWN_RENAMES:
        yield f"and {len(account.renamed) - _SHOWN_RENAMES:,} more, which --json lists"


def _percent(share: float) -> str:
    if share < 1e-5:
        return "0.001%"
    return f"{100 * share:.2g}%" if share < 0.1 else f"{share:.0%}"


def _projection(facts: dict[str, Any]) -> Iterator[str]:
    yield f"azimuthal equidistant, centred on {name_place(*facts['centre'])}"
    yield (
        f"distortion: distances are too long by up to about {_percent(facts['max_stretch'])}, "
        f"at {facts['radius_km']:,.0f} km from the centre"
    )
    if stretched := facts["sites_over_1_percent"]:
        yield (
            f"warning: the sites span too much of the globe for one flat map. The distortion is "
            f"above 1% at {counted(stretched, 'site')}, and {_percent(facts['median_stretch'])} "
            "at the median site. For true distances, import one region at a time."
        )


def _radio(account: Account, counts: dict[str, int], size: int) -> Iterator[str]:
    settings = [
        f"{name.replace('_', ' ')} {show(setting['value'])}{' W' * (name == 'noise')}"
        + " (default)" * (setting["from"] == "default")
        for name, setting in account.settings.items()
        if name != "channel_width"
    ]
    yield f"{', '.join(settings)}; no primary user"
    yield f"{counts['decode_alone']:,} of {size:,} can decode alone"
    yield f"{counts['conflict_with_nearest']:,} cannot share a channel with their nearest neighbour"
