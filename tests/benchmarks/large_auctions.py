"""Auctions as people write them, for proofs at the sizes that people run."""

import heapq

import numpy as np

import spacheck

with_reserve = spacheck.auction(context={"reserve": {"between": [0.0, 100.0]}}, supply=1)


@with_reserve
def by_sorted(bids, reserve):
    quantities, payments = [0] * len(bids), [0] * len(bids)
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    if bids[order[0]] >= reserve:
        quantities[order[0]] = 1
        payments[order[0]] = max(reserve, bids[order[1]]) if len(bids) > 1 else reserve
    return quantities, payments


@with_reserve
def by_max_and_index(bids, reserve):
    quantities, payments = [0] * len(bids), [0] * len(bids)
    top = max(bids)
    if top >= reserve:
        winner = bids.index(top)
        quantities[winner] = 1
        payments[winner] = max([reserve, *bids[:winner], *bids[winner + 1 :]])
    return quantities, payments


@with_reserve
def by_numpy(bids, reserve):
    offers = np.array(bids)
    order = np.argsort(offers)[::-1]
    quantities, payments = np.zeros(len(offers), dtype=int), np.zeros(len(offers))
    if offers[order[0]] >= reserve:
        quantities[order[0]] = 1
        payments[order[0]] = max(reserve, offers[order[1]] if len(offers) > 1 else 0)
    return quantities, payments


@with_reserve
def by_a_loop(bids, reserve):
    winner, best, price = None, float("-inf"), reserve
    for i, bid in enumerate(bids):
        if bid < reserve:
            continue
        if bid > best:
            winner, best, price = i, bid, max(price, best)
        elif bid > price:
            price = bid
    won = [int(i == winner) for i in range(len(bids))]
    return won, [price if mine else 0 for mine in won]


@with_reserve
def by_a_heap(bids, reserve):
    heap = [(-bid, i) for i, bid in enumerate(bids) if bid >= reserve]
    heapq.heapify(heap)
    if not heap:
        return spacheck.from_winners(len(bids), {})
    _, winner = heapq.heappop(heap)
    return spacheck.from_winners(len(bids), {winner: -heap[0][0] if heap else reserve})


@spacheck.auction(context={"units": {"one_of": [2, 3, 5]}}, supply="units")
def k_units(bids, units):
    ranked = sorted(enumerate(bids), key=lambda pair: pair[1], reverse=True)
    price = ranked[units][1] if len(ranked) > units else 0
    quantities, payments = [0] * len(bids), [0] * len(bids)
    for bidder, _ in ranked[:units]:
        quantities[bidder], payments[bidder] = 1, price
    return quantities, payments
