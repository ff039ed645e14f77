"""A small network that sells two items to two bidders: `spacheck check .../learned.py:auction`.

It was trained for revenue with a penalty on regret, so it is nearly truthful, but not quite.
"""

import json
from pathlib import Path

import numpy as np

import spacheck

WEIGHTS = [np.array(each) for each in json.loads(Path(__file__).with_suffix(".json").read_text())]


def forward(weights, bids):
    """For many markets at once: the hidden layer, the shares of each item, and of value paid."""
    first, first_bias, second, second_bias = weights
    hidden = np.tanh((bids.reshape(-1, 4) - 0.5) @ first + first_bias)
    output = hidden @ second + second_bias
    odds = np.exp(output[:, :4]).reshape(-1, 2, 2)
    # The 1 is for leaving an item unsold.
    return hidden, odds / (1 + odds.sum(axis=1, keepdims=True)), 1 / (1 + np.exp(-output[:, 4:]))


@spacheck.auction(valuation="additive", bidders=2, items=2, range=(0, 1), precision=1e-8)
def auction(bids):
    bids = np.array(bids)
    _, (shares,), (paid,) = forward(WEIGHTS, bids)
    return shares, paid * (shares * bids).sum(axis=1)
