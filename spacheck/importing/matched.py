"""An exchange lists each curve twice: as offered, and as matched. The second is its outcome."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from spacheck.core.numbers import Number, exact, simplest
from spacheck.importing.columns import MATCHED, OFFERED
from spacheck.importing.offers import Offer
from spacheck.importing.sheet import Sheet

_Step = tuple[bool, Number, str | None, tuple[object, ...]]


def read_matched(sheet: Sheet) -> list[bool]:
    def is_matched(word: str) -> bool:
        if word.lower() not in OFFERED | MATCHED:
            raise ValueError(f"expected O (offered) or C (matched), found {word[:40]!r}")
        return word.lower() in MATCHED

    if "size" not in sheet:
        sheet.fail("matched", None, "matched rows need quantities; add --column size=HEADING")
    flags = sheet.complete("matched", sheet.each("matched", sheet.texts("matched"), is_matched))
    if all(flags):
        advice = f"To take them as the offers, add {sheet.ignore_option('matched')}"
        sheet.fail("matched", None, f"every row is a matched one. {advice}")
    sheet.record("matched", "O rows are offers, and C rows what they won")
    return flags


def awarded(offers: Sequence[Offer], matched: Sequence[Offer]) -> list[Offer] | None:
    """None if more was matched at some price than was offered there.

    Equal offers that were matched in part become one, since the file does not say which won.
    """
    won: dict[_Step, Fraction] = defaultdict(Fraction)
    asked: dict[_Step, Fraction] = defaultdict(Fraction)
    for sums, rows in ((won, matched), (asked, offers)):
        for offer in rows:
            sums[_step(offer)] += exact(offer.size or 0)
    if any(amount > asked[step] for step, amount in won.items()):
        return None
    result, merged = [], set()
    for offer in offers:
        step = _step(offer)
        if won[step] in (0, asked[step]):
            result.append(offer._replace(award=offer.size if won[step] else 0))
        elif step not in merged:
            merged.add(step)
            result.append(offer._replace(size=simplest(asked[step]), award=simplest(won[step])))
    return result


def _step(offer: Offer) -> _Step:
    return offer.sells, offer.price, offer.owner, offer.kept
