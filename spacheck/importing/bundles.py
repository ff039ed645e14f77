"""Combinatorial bids as the CATS and SATS generators write them, in text or in JSON."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

from spacheck.core.fields import Field
from spacheck.core.numbers import Number, counted
from spacheck.core.report_forms import MOST_ITEMS, Bundle, BundleBid
from spacheck.domains.scalar.market import PlainMarket
from spacheck.errors import SpacheckError
from spacheck.importing.account import Account, name_rows
from spacheck.importing.cells import marks_that_fit, read_number

_COUNT = re.compile(r"(goods|bids|dummy)\s+(\d{1,9})", re.IGNORECASE | re.ASCII)
_GOODS = re.compile(r"^\s*goods[ \t]+\d+\s*(%.*)?$", re.IGNORECASE | re.MULTILINE)
_INDEX = re.compile(r"-?[0-9]{1,9}")


class _Bid(NamedTuple):
    line: int
    value: Number
    goods: frozenset[int]
    dummies: frozenset[int]


def is_cats(text: str) -> bool:
    return bool(_GOODS.search(text[:100_000].replace("\r", "\n")))


def cats_market(path: str, text: str, account: Account) -> PlainMarket:
    counts: dict[str, int] = {}
    bids: list[_Bid] = []
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        if not (line := line.partition("%")[0].strip()):
            continue
        if (count := _COUNT.fullmatch(line)) and not bids and count[1].lower() not in counts:
            counts[count[1].lower()] = int(count[2])
        else:
            bids.append(_cats_bid(path, number, line, counts))
    if counts.get("bids", len(bids)) != len(bids):
        found = f"it announces {counted(counts['bids'], 'bid')}, but holds {len(bids):,}"
        raise SpacheckError(f"{path}: {found}. It may have been cut short; if not, mend `bids`")
    if empty := [bid.line for bid in bids if not bid.goods]:
        account.notes.append(f"Skipped {name_rows(empty)}, with a bid for no goods.")
    bidders = list(_bidders(path, bids))
    alone = sum(not own[0].dummies for own in bidders)
    account.notes.append(
        f"Read {counted(len(bids), 'bid')} in the CATS format. Those that share a dummy good are "
        f"one bidder; {alone:,} with none stand alone. Dummy goods are not items."
    )
    reports = [[_bundle_bid(bid.goods, bid.value) for bid in own if bid.goods] for own in bidders]
    return _market(path, reports, counts.get("goods", 0), account)


def _cats_bid(path: str, number: int, line: str, counts: dict[str, int]) -> _Bid:
    def fail(cause: str) -> NoReturn:
        raise SpacheckError(f"{path}, row {number}: {cause}")

    words = line.removesuffix("#").split()
    if not line.endswith("#") or len(words) < 2 or not _INDEX.fullmatch(words[0]):
        fail(f"expected a bid such as '0 5.5 0 1 #' (id, price, goods), found {line[:40]!r}")
    if not 1 <= counts.get("goods", 0) <= MOST_ITEMS:
        fail(f"a line such as 'goods 3' must come first, with 1 to {MOST_ITEMS:,} goods")
    if odd := [word for word in words[2:] if not _INDEX.fullmatch(word)]:
        fail(f"{odd[0][:40]!r} is not the number of a good")
    goods, real = frozenset(map(int, words[2:])), counts["goods"]
    if len(goods) < len(words) - 2:
        fail("it names a good twice")
    if (last := max(goods, default=0)) >= real + (dummy := counts.get("dummy", 0)):
        fail(f"it names good {last}, but {real} goods and {dummy} dummy goods count from 0")
    dummies = frozenset(good for good in goods if not 0 <= good < real)
    value = _value(Field(words[1], f"{path}, row {number}"))
    return _Bid(number, value, goods - dummies, dummies)


def _value(field: Field) -> Number:
    """SATS writes a decimal comma where its machine does."""
    if isinstance(text := field.value, str) and "," in text:
        if marks_that_fit(text) != ["comma"]:
            field.fail(f"{text[:40]!r} is unclear; write it with a decimal point and no comma")
        try:
            return Field(read_number(text, "comma"), field.source, field.path).number()
        except ValueError as error:
            field.fail(str(error))
    return field.number()


def _bidders(path: str, bids: Sequence[_Bid]) -> Iterator[list[_Bid]]:
    """In the order of their first bids."""
    holders: dict[int, list[_Bid]] = {}
    for bid in bids:
        for dummy in bid.dummies:
            holders.setdefault(dummy, []).append(bid)
    groups: dict[int, list[_Bid]] = {}
    for bid in bids:
        groups[bid.line] = max((holders[d] for d in sorted(bid.dummies)), key=len, default=[bid])
    for bid in bids:
        own = groups[bid.line]
        if any(groups[holders[d][0].line][0] is not own[0] for d in bid.dummies):
            raise SpacheckError(
                f"{path}, row {bid.line}: its dummy goods tie it to bids that do not exclude each "
                "other, so they are no bidder of whom one bid counts"
            )
        if own[0] is bid:
            yield own


def is_sats(document: Field) -> bool:
    first = document.value[0] if isinstance(document.value, list) and document.value else None
    return isinstance(first, dict) and (
        (isinstance(first.get("bids"), list) and "bidder" in first) or "licenses" in first
    )


def sats_market(document: Field, account: Account) -> PlainMarket:
    entries, reports, ignored, empty = document.items(), [], set(), 0
    if "licenses" in entries[0].value:
        account.notes.append("It names no bidder, so all its bids were taken for one bidder's.")
        lists = {"0": entries}
    else:
        lists = {}
        for entry in entries:
            lists.setdefault(str(entry.get("bidder").value), []).extend(entry.get("bids").items())
            ignored |= entry.value.keys() - {"bidder", "bids"}
    for bids in lists.values():
        report = []
        for bid in bids:
            if "quantities" in bid.entries():
                bid.fail("bids for generic quantities (XOR-Q) are not read; export XOR bids")
            goods = [each.integer(0, MOST_ITEMS - 1) for each in bid.get("licenses").items()]
            if len(set(goods)) < len(goods):
                bid.get("licenses").fail("it names a licence twice")
            report += [_bundle_bid(frozenset(goods), _value(bid.get("value")))] * bool(goods)
            empty += not goods
            ignored |= bid.value.keys() - {"licenses", "value"}
        reports.append(report)
    items = 1 + max((bid.bundle[-1] for report in reports for bid in report), default=0)
    account.ignored = sorted(ignored)
    account.notes.append(
        f"Read SATS JSON. It gives no number of items, so that is {items:,}: up to the highest "
        "licence with a bid."
    )
    if empty:
        account.notes.append(f"Skipped {counted(empty, 'bid')} for no licences.")
    if list(lists) != list(map(str, range(len(lists)))):
        account.notes.append("Bidders count from 0 in the file's order, not by their own numbers.")
    return _market(document.source, reports, items, account)


def _bundle_bid(goods: frozenset[int], value: Number) -> BundleBid:
    return BundleBid(Bundle(sorted(goods)), value)


def _market(path: str, reports: list[list[BundleBid]], items: int, account: Account) -> PlainMarket:
    if not any(reports):
        raise SpacheckError(f"{path}: it holds no bid")
    if idle := reports.count([]):
        account.notes.append(f"Left out {counted(idle, 'bidder')} with no bid; later ones move up.")
    return PlainMarket(tuple(map(tuple, filter(None, reports))), (), {}, {}, "xor", items)
