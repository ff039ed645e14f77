"""Small auctions of several numbers, written as users would. Those of `SOUND` are truthful."""

import random
from itertools import permutations, product

from spacheck import auction


def vcg(reports, allocations, worth):
    def welfare(awards, without=None):
        return sum(worth(r, a) for i, (r, a) in enumerate(zip(reports, awards)) if i != without)

    best = max(allocations, key=welfare)
    prices = [
        max(welfare(each, i) for each in allocations) - welfare(best, i) for i in range(len(best))
    ]
    return list(best), prices


@auction(valuation="additive")
def each_item(bids):
    awards, paid = [[0] * len(bids[0]) for _ in bids], [0] * len(bids)
    for item, values in enumerate(zip(*bids)):
        winner = values.index(max(values))
        awards[winner][item] = 1
        paid[winner] += sorted([0, *values])[-2]
    return awards, paid


@auction(valuation="additive")
def bundle_discount(bids):
    awards, paid = each_item(bids)
    return awards, [0.9 * price if sum(won) > 1 else price for won, price in zip(awards, paid)]


@auction(valuation="additive", range=(0, 100))
def each_task(asks):
    awards, paid = [[0] * len(asks[0]) for _ in asks], [0] * len(asks)
    for task, costs in enumerate(zip(*asks)):
        winner = costs.index(min(costs))
        awards[winner][task] = 1
        paid[winner] += sorted([100, *costs])[1]
    return awards, paid


def matchings(bidders, items):
    places = {*permutations([*range(items), *[None] * bidders], bidders)}
    rows = ([[int(k == place) for k in range(items)] for place in row] for row in places)
    return sorted(rows)


def best_item(values, award):
    return max(value * quantity for value, quantity in zip(values, award))


@auction(valuation="unit-demand", bidders=(1, 3), items=(1, 3))
def assignment(bids):
    return vcg(bids, matchings(len(bids), len(bids[0])), best_item)


@auction(valuation="unit-demand", bidders=(1, 3), items=(1, 2))
def assignment_by_lot(bids):
    """Its ties fall as the system's own randomness has it, which it does not declare."""
    options = matchings(len(bids), len(bids[0]))
    random.SystemRandom().shuffle(options)
    return vcg(bids, options, best_item)


@auction(valuation="unit-demand")
def one_after_another(bids):
    awards, paid, left = [[0] * len(bids[0]) for _ in bids], [0] * len(bids), [*range(len(bids))]
    for item in range(min(len(bids[0]), len(bids))):
        left.sort(key=lambda i: bids[i][item])
        winner = left.pop()
        awards[winner][item], paid[winner] = 1, bids[left[-1]][item] if left else 0
    return awards, paid


def units_won(bids, supply):
    ranked = sorted(((v, -i) for i, values in enumerate(bids) for v in values), reverse=True)
    return [sum(j == -i for _, j in ranked[:supply]) for i in range(len(bids))], ranked[supply:]


@auction(valuation="marginal", supply=3)
def vickrey_units(bids):
    won, losing = units_won(bids, 3)
    return won, [sum([v for v, j in losing if j != -i][:q]) for i, q in enumerate(won)]


@auction(valuation="marginal", supply=3)
def uniform_price(bids):
    won, losing = units_won(bids, 3)
    return won, [q * (losing[0][0] if losing else 0) for q in won]


def area(steps, quantity):
    total = 0
    for price, size in steps:
        total, quantity = total + price * min(size, quantity), max(0, quantity - size)
    return total


def merit_order(asks, demand, cap, without=None):
    sold, cost, last = [0] * len(asks), 0, cap
    for price, i, size in sorted((p, i, q) for i, steps in enumerate(asks) for p, q in steps):
        if i != without and price < cap and demand:
            take = min(size, demand)
            sold[i], cost, demand, last = sold[i] + take, cost + take * price, demand - take, price
    return sold, cost + demand * cap, last


POWER = {"valuation": "curve", "context": {"demand": {"between": [1, 8]}}, "supply": "demand"}


@auction(**POWER)
def vcg_power(asks, demand):
    sold, cost, _ = merit_order(asks, demand, 50)
    alone = [merit_order(asks, demand, 50, i)[1] if q else cost for i, q in enumerate(sold)]
    return sold, [other - cost + area(own, q) for other, own, q in zip(alone, asks, sold)]


@auction(**POWER)
def pay_as_clear(asks, demand):
    sold, _, last = merit_order(asks, demand, 50)
    return sold, [q * last for q in sold]


@auction(valuation="marginal")
def posted_trade(bids, asks):
    """The first buyer and the first seller trade what both want to at a price of 5."""
    traded = min(sum(v > 5 for v in bids[0]), sum(c < 5 for c in asks[0]))
    quantities = [traded, *[0] * (len(bids) - 1), traded, *[0] * (len(asks) - 1)]
    return quantities, [5 * q for q in quantities]


def best_bundle(bid, award):
    return max([0, *(value for bundle, value in bid if set(bundle) <= set(award))])


def packings(bids):
    choices = product(*([(), *(bundle for bundle, _ in bid)] for bid in bids))
    return [row for row in choices if len(set().union(*row)) == sum(map(len, row))]


@auction(valuation="xor", bidders=(1, 4))
def vcg_bundles(bids):
    return vcg(bids, packings(bids), best_bundle)


@auction(valuation="xor")
def greedy_bundles(bids):
    def greedy(without=None):
        awards, taken, total = [()] * len(bids), set(), 0
        for value, i, bundle in sorted((-v, i, b) for i, bid in enumerate(bids) for b, v in bid):
            if i != without and not awards[i] and taken.isdisjoint(bundle):
                awards[i], taken, total = bundle, taken | set(bundle), total - value
        return awards, total

    awards, total = greedy()
    values = list(map(best_bundle, bids, awards))
    return awards, [max(0, min(v, greedy(i)[1] - total + v)) for i, v in enumerate(values)]


def in_time(bid, arrival, deadline, award):
    return bid if arrival <= award <= deadline else 0


def within_stay(true, claimed):
    return claimed["arrival"] >= true["arrival"] and claimed["deadline"] <= true["deadline"]


ONLINE = {
    "attributes": {"arrival": {"between": [0, 2]}, "deadline": {"between": [0, 3]}},
    "private": ["arrival", "deadline"],
    "worth": in_time,
    "may_claim": within_stay,
    "bidders": (1, 6),
}


def serve(bids, arrival, deadline):
    times, prices = [None] * len(bids), [0] * len(bids)
    for time in range(4):
        here = [i for i, t in enumerate(times) if t is None and arrival[i] <= time <= deadline[i]]
        here.sort(key=lambda i: (bids[i], -i))
        if here:
            times[here[-1]], prices[here[-1]] = time, bids[here[-2]] if here[1:] else 0
    return times, prices


@auction(**ONLINE)
def online(bids, arrival, deadline):
    def price(i):
        others = [*bids[:i], -1, *bids[i + 1 :]]
        times = serve(others, arrival, deadline)[0]
        stay = range(arrival[i], deadline[i] + 1)
        return min(max(0, others[times.index(t)]) if t in times else 0 for t in stay)

    times = serve(bids, arrival, deadline)[0]
    return times, [0 if time is None else price(i) for i, time in enumerate(times)]


@auction(**ONLINE)
def second_price_each_day(bids, arrival, deadline):
    return serve(bids, arrival, deadline)


OWNED = {"attributes": {"firm": {"one_of": ["a", "b", "c"]}}, "owner": "firm", "supply": 1}


@auction(**OWNED)
def second_firm(bids, firm):
    winner = bids.index(max(bids))
    price = max([0, *(bid for bid, name in zip(bids, firm) if name != firm[winner])])
    return [int(i == winner) for i in range(len(bids))], [
        price * (i == winner) for i in range(len(bids))
    ]


@auction(**OWNED)
def second_bid(bids):
    return second_firm(bids, range(len(bids)))


@auction(valuation="additive", random="lottery", bidders=(1, 3), items=(1, 2))
def random_reserve(bids):
    awards, paid = each_item([*bids, [random.choice([1, 4, 9])] * len(bids[0])])
    return awards[:-1], paid[:-1]


@auction(valuation="additive", random="lottery", bidders=(1, 3), items=(1, 2))
def random_discount(bids):
    return (each_item if random.random() < 0.5 else first_prices)(bids)


def first_prices(bids):
    awards = each_item(bids)[0]
    return awards, [sum(map(float.__mul__, bid, map(float, won))) for bid, won in zip(bids, awards)]


SOUND = [
    *(each_item, each_task, assignment, assignment_by_lot, vickrey_units, vcg_power),
    *(posted_trade, vcg_bundles, online, second_firm, random_reserve),
]
UNTRUTHFUL = [
    *(bundle_discount, one_after_another, uniform_price, pay_as_clear, greedy_bundles),
    *(second_price_each_day, second_bid, random_discount),
]
