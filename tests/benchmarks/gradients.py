"""Gradient ascent on the learned auction of docs/examples, and the training of its weights.

`python -m tests.benchmarks.gradients` prints the weights.
"""

import json
import runpy
from pathlib import Path

import numpy as np

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "learned.py"
LEARNED = runpy.run_path(str(EXAMPLE))


def utilities(weights, values, bids, counted, value_share=1):
    """Each market's sum of `counted` utilities, and its gradients by the bids and the weights."""
    hidden, shares, paid = LEARNED["forward"](weights, bids)
    stated, counted = (shares * bids).sum(axis=2), counted[..., None]
    by_share = counted * (value_share * values - paid[..., None] * bids)
    by_odds = shares * (by_share - (by_share * shares).sum(axis=1, keepdims=True))
    by_output = np.hstack([by_odds.reshape(-1, 4), -counted[..., 0] * stated * paid * (1 - paid)])
    by_hidden = by_output @ weights[2].T * (1 - hidden**2)
    by_bids = (by_hidden @ weights[0].T).reshape(-1, 2, 2) - counted * paid[..., None] * shares
    inputs = bids.reshape(-1, 4) - 0.5
    by_weights = [inputs.T @ by_hidden, by_hidden.sum(0), hidden.T @ by_output, by_output.sum(0)]
    return (by_share * shares).sum(axis=(1, 2)), by_bids, by_weights


def ascend(weights, values, liars, starts, steps, rate):
    """Projected ascent on each liar's own bids. Returns the best bids seen, and their gains."""
    own = np.eye(2)[liars]
    bids, best = np.where(own[..., None] > 0, starts, values), values.copy()
    honest = utilities(weights, values, values, own)[0]
    most = honest.copy()
    for _ in range(steps):
        utility, slope, _ = utilities(weights, values, bids, own)
        best[utility > most], most = bids[utility > most], np.maximum(most, utility)
        bids = np.clip(bids + rate * slope * own[..., None], 0, 1)
    return best, most - honest


def regret(values, liar, restarts=0, steps=2000):
    """From the truth, and from so many random bids."""
    rng, values = np.random.default_rng(0), np.array([values] * (1 + restarts), dtype=float)
    starts = np.concatenate([values[:1], rng.random((restarts, 2, 2))])
    return ascend(LEARNED["WEIGHTS"], values, [liar] * len(values), starts, steps, 0.1)[1].max()


def train(rounds=8000, batch=256, width=24, penalty=8):
    rng = np.random.default_rng(0)
    weights = [rng.normal(0, 1.5, (4, width)), np.zeros(width)]
    weights += [rng.normal(0, 0.1, (width, 6)), np.zeros(6)]
    mean, square = ([np.zeros_like(each) for each in weights] for _ in range(2))
    for _ in range(rounds):
        values, liars = rng.random((batch, 2, 2)), rng.integers(0, 2, batch)
        lies = ascend(weights, values, liars, rng.random((batch, 2, 2)), 12, 0.5)[0]
        own = np.eye(2)[liars]
        revenue = utilities(weights, values, values, -np.ones((batch, 2)), value_share=0)[2]
        lying, honest = (utilities(weights, values, bids, own)[2] for bids in (lies, values))
        for k, each in enumerate(weights):  # Adam.
            slope = (revenue[k] - penalty * (lying[k] - honest[k])) / batch
            mean[k], square[k] = 0.9 * mean[k] + 0.1 * slope, 0.999 * square[k] + 0.001 * slope**2
            each += 0.003 * mean[k] / (np.sqrt(square[k]) + 1e-8)
    return weights


if __name__ == "__main__":
    print(json.dumps([each.round(3).tolist() for each in train()]))
