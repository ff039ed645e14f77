"""All edits of all sites in one order, the least surprising first."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from spacheck.repair.edits import expressions
from spacheck.repair.edits.sites import Site
from spacheck.repair.edits.source import Edit
from spacheck.repair.edits.statements import Statement
from spacheck.repair.edits.terms import Stock


class Candidate(NamedTuple):
    cost: float
    site: Site
    edit: Edit


def candidates(
    stock: Stock, sites: Iterable[Site], cost_of: Callable[[Site], float]
) -> Iterator[Candidate]:
    """The n-th edit of a family costs log2(n) more, so that no large family crowds others out."""
    heap = [
        (cost_of(site) + cost, number, place, 1, site, iter(edits))
        for number, site in enumerate(sites)
        for place, (cost, edits) in enumerate(_families(site, stock))
    ]
    heapq.heapify(heap)
    given = set()
    while heap:
        cost, number, place, rank, site, edits = heapq.heappop(heap)
        for edit in edits:
            if (site.unit, edit) not in given:
                given.add((site.unit, edit))
                yield Candidate(cost, site, edit)
                cost += math.log2((rank + 1) / rank)
                heapq.heappush(heap, (cost, number, place, rank + 1, site, edits))
                break


def _families(site: Site, stock: Stock) -> Iterator[tuple[float, Iterable[Edit]]]:
    scope = stock.at(site)
    if site.is_statement:
        yield from Statement(site, scope).families()
        return
    start, end = site.unit.source.span(site.node)
    for cost, texts in expressions.families(site, scope):
        yield cost, (Edit(start, end, f"({text})") for text in texts)
