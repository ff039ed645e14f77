"""The spectrum markets of a proof: on every topology where that can be done, or else on samples."""

import contextlib
import itertools
import math
import time
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

from spacheck.core.numbers import counted
from spacheck.core.user_rules import within
from spacheck.domains.spectrum.proof.merged import MergedSpectrum
from spacheck.domains.spectrum.proof.radio import (
    NOT_NEGATIVE,
    SIGNS,
    OpenSpectrum,
    SymbolicSpectrum,
    Topologies,
    subsets,
)
from spacheck.domains.spectrum.proof.sampling import sampled_network
from spacheck.proof.code.confirming import confirmed
from spacheck.proof.code.pool import OutOfTime
from spacheck.proof.findings import CodeProgress, Findings
from spacheck.proof.goal import Goal
from spacheck.proof.markets import TOO_SMALL, Examine, Family, MarketSpace
from spacheck.targets.python import PythonTarget

_SAMPLED_PATHS = 10_000  # At one size, unless the goal gives a number of topologies.
_FEWEST_TOPOLOGIES, _MOST_TOPOLOGIES, _TOPOLOGIES_FOR_LEADS = 2, 60, 12
_FEW_PATHS = 100_000  # Worth covering every topology for, even on the way to a sampled proof...
_DETOUR = 25  # ...for this many seconds at most.
_MERGED_SIZES = range(3, 6)
_PATIENCE = 900  # Seconds, where there is no deadline.
_UNCONFIRMED = "with the gains left open, z3 suspects a fault that no real network bore out"


class _Shape(NamedTuple):
    buyers: int
    channels: int
    sellers: int


class SpectrumSpace(MarketSpace):
    assumptions: tuple[str, ...] = (
        "one bid for all channels, and no demand above the number of channels",
    )

    def __init__(self, target: PythonTarget, goal: Goal) -> None:
        super().__init__(target, goal)
        assert goal.channels is not None
        self._target = target
        low, high = self.declared.channels
        self.channels = range(low, min(goal.channels, high or goal.channels) + 1)
        self.sampled = goal.topologies is not None or not target.reads_measured
        if self.kind.sellers:
            self.assumptions += ("the sellers, one for each channel, count among the bidders",)
            sizes = [size for size in self.sizes if self._shapes(size)]
            self.sizes = range(sizes[0], sizes[-1] + 1) if sizes else range(0)

    def _shapes(self, size: int) -> list[_Shape]:
        if not self.kind.sellers:
            return [_Shape(size, channels, 0) for channels in self.channels]
        bounds = self.kind.side_bounds(self.declared)
        shapes = (_Shape(size - channels, channels, channels) for channels in self.channels)
        return [s for s in shapes if all(map(within, (s.buyers, s.sellers), bounds))]

    def obstacle(self) -> str | None:
        if self.declared.heterogeneous:
            return (
                "the solver does not take a bid for each channel; use `check`, or "
                "--set heterogeneous=false for a proof about one bid for all channels"
            )
        if not (self.sizes and self.channels):
            return TOO_SMALL
        if self.goal.topologies is not None and self.goal.topologies < 1:
            return "a proof needs at least one topology"
        return super().obstacle()

    def families(self, size: int, count: int | None = None) -> list[Iterator[Family]]:
        if not self.sampled:
            # A count is given for leads, which come sooner from samples than from open gains.
            family = SymbolicSpectrum if count else OpenSpectrum
            sides = (NOT_NEGATIVE, -1) if self.has_loose_weights and not count else SIGNS
            return [_every_topology(shape, family, sides) for shape in self._shapes(size)]
        count = count or self._sample_count(size)
        return [_sampled(shape, self.goal.seed, count) for shape in self._shapes(size)]

    def merged_families(self, size: int) -> Iterable[Family]:
        if self.sampled:
            return super().merged_families(size)
        return [partial(MergedSpectrum, **shape._asdict()) for shape in self._shapes(size)]

    def merging_deadline(self, size: int) -> float | None:
        """Some of the time is kept for samples."""
        if self.sampled or self.has_loose_weights or size not in _MERGED_SIZES:
            return None
        now = time.monotonic()
        return now + (
            _PATIENCE if self.goal.deadline == math.inf else 0.8 * (self.goal.deadline - now)
        )

    def families_for_leads(self, size: int) -> Iterable[Family]:
        rows = itertools.zip_longest(*self.families(size, _TOPOLOGIES_FOR_LEADS))
        return filter(None, itertools.chain.from_iterable(rows))

    def weighted_family(self) -> Family | None:
        size, channels = max(2, self.declared.bidders[0]), self.declared.channels[0]
        sellers = self.kind.sellers and max(2, self.kind.side_bounds(self.declared)[1][0])
        shape = _Shape(size, sellers or channels, sellers)
        return None if self.sampled else next(_every_topology(shape, OpenSpectrum))

    def paths_in_family(self, size: int) -> int:
        return math.factorial(size) * (1 if self.sampled else size ** (2 + self.has_loose_weights))

    def extent(self, size: int) -> tuple[int, int | Literal["all"]]:
        most = self.channels[-1]
        if self.kind.sellers:  # No more than there is room for.
            most = max(s.channels for n in range(size + 1) for s in self._shapes(n))
        return most, self._sample_count(size) if self.sampled else "all"

    def turn_to_samples(self) -> bool:
        was_sampled, self.sampled = self.sampled, True
        return not was_sampled

    def cover(self, size: int, examine: Examine, found: Findings, progress: CodeProgress) -> None:
        if not self.sampled:
            attempt, reason = Findings(), "there are too many for the time"
            with contextlib.suppress(OutOfTime):
                examine(attempt, self._deadline_for_every_topology(size, progress.seen))
                obstacle = _beyond_solver(attempt)
                loose = attempt.overstated or self.has_loose_weights
                if loose and (attempt.leads or attempt.lost):
                    real = confirmed(self._target, self.goal, attempt.leads)
                    found.add(Findings(leads=real))
                    if attempt.lost or real.keys() != attempt.leads.keys():
                        obstacle = obstacle or attempt.lost or _UNCONFIRMED
                    attempt.leads = {}
                if obstacle is None:
                    found.add(attempt)
                    return
                reason = obstacle
            self.turn_to_samples()
            note = f"Topologies are sampled from {counted(size, 'bidder')} on: {reason}."
            if size > self.sizes[0]:
                note = f"Every topology is covered up to {counted(size - 1, 'bidder')}. {note}"
            progress.notes.append(note)
            found.add(Findings(leads={} if attempt.sample_may_help else attempt.leads))
        examine(found, self.goal.deadline)

    def _sample_count(self, size: int) -> int:
        paths = math.factorial(size) * sum(count**size for count in self.channels)
        affordable = min(_MOST_TOPOLOGIES, max(_FEWEST_TOPOLOGIES, _SAMPLED_PATHS // paths))
        return self.goal.topologies or affordable

    def _deadline_for_every_topology(self, size: int, seen: Findings) -> float:
        """Most of the time if the goal is then within reach, and otherwise a little or none."""
        now = time.monotonic()
        remaining = _PATIENCE if self.goal.deadline == math.inf else self.goal.deadline - now
        ahead = [max(map(_paths, self._shapes(n))) for n in range(size, self.sizes[-1] + 1)]
        pace = min(seen.seconds / seen.paths, 0.001) if seen.paths else 0.001
        if sum(ahead) * pace <= remaining * max(1, self.goal.workers):
            return now + 0.9 * remaining
        if ahead[0] > _FEW_PATHS:
            raise OutOfTime
        return now + min(_DETOUR, remaining / 2)


def _beyond_solver(found: Findings) -> str | None:
    """Why every topology cannot be covered, though some might."""
    if found.needs_sample:
        return "the target reads geometry, or gains one by one"
    if found.undecided and not found.leads:
        return "z3 could not decide it with the tolerances left open"
    return found.lost if found.sample_may_help else None


def _paths(shape: _Shape) -> float:
    """A rough count: orders, demands, signs, the primary's channels and answers to `feasible`."""
    size, channels, sellers = shape
    if size > 6 or channels > 16:
        return math.inf
    answers = {3: 1.5, 4: 5, 5: 130, 6: 10**5}.get(size, 1) * (size**2 if channels > 1 else 1)
    orders = math.factorial(size + sellers)
    return float(orders * (2 * channels) ** size * 2**channels * answers)


def _with_every_demand(
    shape: _Shape, network: Any, family: Any = SymbolicSpectrum, *, excess: bool
) -> Iterator[Family]:
    """No proof claims a demand that can never be met, but tiny markets are tried with one."""
    most = network.channels + (excess and shape.buyers <= 2)
    for demands in itertools.product(range(1, most + 1), repeat=shape.buyers):
        yield partial(family, demands=demands, network=network, sellers=shape.sellers)


def _every_topology(
    shape: _Shape, family: Any = SymbolicSpectrum, sides: tuple[int, ...] = SIGNS
) -> Iterator[Family]:
    size, channels, _ = shape
    for signs in itertools.product(sides, repeat=size):
        for primary in subsets(channels):
            ordinary = not primary and set(signs) == {sides[0]}
            yield from _with_every_demand(
                shape, Topologies(signs, channels, primary), family, excess=ordinary
            )


def _sampled(shape: _Shape, seed: int, count: int) -> Iterator[Family]:
    for index in range(count):
        network = sampled_network(shape.buyers, shape.channels, seed, index)
        yield from _with_every_demand(shape, network, excess=index < 2)
