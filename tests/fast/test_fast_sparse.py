"""The sparse kernels and their index, made to work on markets that something else can clear."""

import tracemalloc
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from spacheck.domains.spectrum.mechanisms import fast
from spacheck.domains.spectrum.mechanisms.fast import limits
from spacheck.domains.spectrum.mechanisms.fast.close_calls import CloseCalls
from spacheck.domains.spectrum.mechanisms.fast.sparse import cells, serving
from spacheck.domains.spectrum.mechanisms.fast.sparse.tables import BOUND, SEATS, SLOTS, WEIGHT
from tests.benchmarks.engine_markets import paper_market
from tests.fast import hard_markets
from tests.fast.test_fast_outcomes import assert_as_reference, both_mechanisms, one_site


@pytest.fixture
def go_sparse(monkeypatch):
    def go(indexed_from=1, cell=2, budget=0.1):
        """Small cells and a large budget, so that a few sites have a far field that matters."""
        monkeypatch.setattr(limits, "SPARSE_FROM", 0)
        monkeypatch.setattr(cells, "INDEXED_FROM", indexed_from)
        monkeypatch.setattr(cells, "CELL", cell)
        monkeypatch.setattr(cells, "BUDGET", budget)

    return go


@pytest.fixture
def indexes(monkeypatch):
    """The index of each market that the sparse kernels clear."""
    made, build = [], serving.with_index

    def with_index(run):
        run = build(run)
        made.append(run.spatial)
        return run

    monkeypatch.setattr(serving, "with_index", with_index)
    return made


def left_a_cell_out(index, side):
    """In the last look-up on some channel."""
    bounds = index.boxes[:, side, BOUND] if index.sizes.any() else np.zeros(0)
    return ((bounds > 0) & (bounds < index.budget / 100)).any()


@pytest.mark.parametrize("name", ["geometric", "on_thresholds", "tied_scores", "far_apart"])
def test_hard_markets(name, go_sparse, indexes):
    for seed in range(48):
        go_sparse(indexed_from=100 if seed % 4 == 0 else 1, cell=1 + seed % 3)
        assert_as_reference(getattr(hard_markets, name)(Random(seed)), seed % 8 < 4, seed)
    assert len(indexes) > 18


def test_sums_that_the_far_field_puts_on_their_thresholds(go_sparse, indexes, monkeypatch):
    answers, bears = [], CloseCalls._bears_exactly

    def noted(*question):
        answers.append(bears(*question))
        return answers[-1]

    monkeypatch.setattr(CloseCalls, "_bears_exactly", noted)
    for seed in range(40):
        go_sparse(cell=1 + seed % 3)
        assert_as_reference(hard_markets.far_clusters(Random(seed)), seed % 2 == 0, seed)
    assert min(answers.count(True), answers.count(False)) >= 5
    for side in (SLOTS, SEATS):
        assert sum(left_a_cell_out(index, side) for index in indexes) >= 10


@both_mechanisms
def test_a_crowd_at_one_site(partial, go_sparse):
    go_sparse()
    outcome = fast.clear(one_site(200, 5, together=4), partial=partial)
    assert outcome.channels == (*((i // 4,) for i in range(20)), *[()] * 180)
    assert outcome.payments == pytest.approx([180] * 20 + [0] * 180)


def test_a_measured_market_stays_dense(go_sparse, indexes):
    go_sparse()
    assert any(assert_as_reference(hard_markets.measured(Random(1), 20), True).payments)
    assert not indexes


def towns(size, seed, path_loss):
    """Most sites are in a few towns, and a tenth share a mast. Powers and receivers vary."""
    sites, bids, demands = paper_market(size, seed, side=200_000, channels=4)
    random = np.random.default_rng(seed)
    at = sites.transmitters.copy()
    at[size // 3 :] = at[random.integers(0, 8, size - size // 3)]
    at[size // 3 : -size // 10] += random.normal(0, 9000, at[size // 3 : -size // 10].shape)
    counts = random.integers(1, 3, size)
    receivers = at.repeat(counts, axis=0) + random.uniform(-1500, 1500, (counts.sum(), 2))
    moved = {"transmitters": at, "receivers": receivers, "receiver_counts": counts}
    powers = random.choice([1, 20, 50], size)
    return replace(sites, path_loss=path_loss, powers=powers, **moved), bids, demands


@both_mechanisms
@pytest.mark.parametrize(("cell", "budget"), [(cells.CELL, cells.BUDGET), (4, 0.1)])
def test_larger_markets_match_the_dense_kernels(partial, cell, budget, go_sparse, indexes):
    markets = [paper_market(1200, 0, side=160_000), towns(800, 1, 4), towns(500, 2, 3.5)]
    expected = [fast.clear_arrays(*arrays, partial=partial) for arrays in markets]
    assert not indexes
    go_sparse(30, cell, budget)
    for arrays, dense in zip(markets, expected):
        np.testing.assert_equal(fast.clear_arrays(*arrays, partial=partial), dense)
        assert np.count_nonzero(dense.payments) > 50
    assert left_a_cell_out(indexes[0], SLOTS)


@pytest.mark.parametrize("side", [SLOTS, SEATS], ids=["slots", "seats"])
def test_bounds_that_are_too_low_change_the_prices(side, go_sparse, monkeypatch):
    """So the comparisons above do depend on the bounds."""
    arrays, build = paper_market(600, 0, side=110_000), serving.with_index
    go_sparse(30, 4)
    right = fast.clear_arrays(*arrays, partial=True)

    def with_low_bounds(run):
        run = build(run)
        run.spatial.boxes[:, side, WEIGHT] /= 10**4
        return run

    monkeypatch.setattr(serving, "with_index", with_low_bounds)
    assert (fast.clear_arrays(*arrays, partial=True).payments != right.payments).any()


def test_memory_grows_as_the_market_does(monkeypatch):
    monkeypatch.setattr(serving, "price", lambda *tables: None)  # It allocates nothing.
    fast.clear_arrays(*paper_market(3000, 0), partial=True)
    peaks = []
    for size in (3000, 30_000):
        arrays = paper_market(size, 0, side=100_000 * (size / 1000) ** 0.5)
        tracemalloc.start()
        fast.clear_arrays(*arrays, partial=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 11 * peaks[0]
    assert peaks[1] < limits.table_bytes(30_000, 30_001, 10)
