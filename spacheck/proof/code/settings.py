"""Lists the markets of one size, each with its amounts left open."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from spacheck.declarations.declarations import Between, Declarations, OneOf, is_strategy
from spacheck.markets.network import Network
from spacheck.proof.code.sampling import sampled_network

# A longer run of whole numbers becomes a symbol. A shorter one keeps the arithmetic linear.
_MAX_LISTED = 24


@dataclass(frozen=True, kw_only=True)
class PlainSetting:
    buyers: int
    sellers: int
    context: Mapping[str, Any] = field(default_factory=dict)  # A Between becomes a symbol.
    attributes: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return self.buyers + self.sellers


@dataclass(frozen=True, kw_only=True)
class SpectrumSetting:
    demands: tuple[int, ...]
    channels: int
    network: Network | None = None  # Without one, it stands for all networks with these terms:
    signs: tuple[int, ...] = ()  # Of the tolerances.
    primary_channels: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len(self.demands)


Setting = PlainSetting | SpectrumSetting


def sizes(declared: Declarations, most: int) -> range:
    """Of both sides together."""
    sides = 2 if declared.kind == "double" else 1
    low, high = declared.bidders
    return range(low * sides, (most if high is None else min(most, high * sides)) + 1)


def channel_counts(declared: Declarations, most: int) -> range:
    low, high = declared.channels
    return range(low, (most if high is None else min(most, high)) + 1)


def only_sampled(declared: Declarations) -> list[str]:
    return [n for n, v in {**declared.context, **declared.attributes}.items() if is_strategy(v)]


def is_whole(interval: Between) -> bool:
    return type(interval.low) is int and type(interval.high) is int


def _options(value: Any) -> Iterable[Any]:
    if isinstance(value, OneOf):
        return value.options
    if isinstance(value, Between) and is_whole(value) and value.high - value.low < _MAX_LISTED:
        return range(int(value.low), int(value.high) + 1)
    return [value]


def plain_settings(declared: Declarations, size: int) -> Iterator[Setting]:
    low, high = declared.bidders
    allowed = range(low, (size if high is None else high) + 1)
    splits = {"bids": [size], "asks": [0]}.get(
        declared.kind, [buyers for buyers in allowed if size - buyers in allowed]
    )
    columns = [_options(value) for value in declared.context.values()]
    columns += [_options(value) for value in declared.attributes.values() for _ in range(size)]
    for buyers, choice in ((b, c) for b in splits for c in itertools.product(*columns)):
        values = iter(choice)
        yield PlainSetting(
            buyers=buyers,
            sellers=size - buyers,
            context={name: next(values) for name in declared.context},
            attributes={n: tuple(itertools.islice(values, size)) for n in declared.attributes},
        )


def _demands(size: int, most: int) -> Iterator[tuple[int, ...]]:
    return itertools.product(range(1, most + 1), repeat=size)


def open_settings(size: int, channels: int, *, excess: int = 0) -> Iterator[SpectrumSetting]:
    """Every topology. With `excess`, demands go that far beyond the number of channels."""
    subsets = [
        subset
        for count in range(channels + 1)
        for subset in itertools.combinations(range(channels), count)
    ]
    for signs in itertools.product((1, 0, -1), repeat=size):
        for primary in subsets:
            for demands in _demands(size, channels + excess):
                yield SpectrumSetting(
                    demands=demands, channels=channels, signs=signs, primary_channels=primary
                )


def sampled_settings(size: int, channels: int, seed: int, count: int) -> Iterator[SpectrumSetting]:
    for index in range(count):
        network = sampled_network(size, channels, seed, index)
        for demands in _demands(size, channels):
            yield SpectrumSetting(demands=demands, channels=channels, network=network)
