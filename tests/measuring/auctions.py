"""One item, sold in ways whose means are known for two bidders with values uniform on [0, 1]."""

UNIFORM = {"prior": {"uniform": [0, 1]}, "bidders": 2, "supply": 1}


def sell(bids, price, reserve=0):
    winner = bids.index(max(bids))
    won = [int(i == winner and bid >= reserve) for i, bid in enumerate(bids)]
    second = max([reserve, *bids[:winner], *bids[winner + 1 :]])
    return won, [price(bids[winner], second) * x for x in won]


def vickrey(bids):
    return sell(bids, lambda own, second: second)


def with_reserve(bids):
    return sell(bids, lambda own, second: second, 0.5)


def first_price(bids):
    return sell(bids, lambda own, second: own)


def half_price(bids):
    return sell(bids, lambda own, second: own / 2)


def seven_tenths(bids):
    return sell(bids, lambda own, second: 0.7 * own)


TRUTH = {
    vickrey: {"revenue": 1 / 3, "welfare": 2 / 3, "regret": 0},
    with_reserve: {"revenue": 5 / 12, "efficiency": 7 / 8},
    first_price: {"revenue": 2 / 3, "regret": 1 / 6},
}
