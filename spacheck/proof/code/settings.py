"""Lists the markets of one size, each with its amounts left open."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from spacheck.core.declarations import Between, Declarations, OneOf, is_row, is_strategy
from spacheck.domains.spectrum.network import Network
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
    limits = [most, *map(len, _rows(declared).values())] + ([] if high is None else [high * sides])
    return range(low * sides, min(limits) + 1)


def _rows(declared: Declarations) -> dict[str, Any]:
    """Attributes that list each bidder's value. A market holds any of those bidders, in order."""
    return {name: value for name, value in declared.attributes.items() if is_row(value)}


def channel_counts(declared: Declarations, most: int) -> range:
    low, high = declared.channels
    return range(low, (most if high is None else min(most, high)) + 1)


def only_sampled(declared: Declarations) -> list[str]:
    return [n for n, v in {**declared.context, **declared.attributes}.items() if is_strategy(v)]


def is_whole(interval: Between) -> bool:
    return type(interval.low) is int and type(interval.high) is int


def weighing_attribute(declared: Declarations) -> str | None:
    """The first attribute that is any positive real number. Bids are often ranked by one."""
    intervals = [(n, v) for n, v in declared.attributes.items() if isinstance(v, Between)]
    return next((name for name, v in intervals if v.low > 0 and not is_whole(v)), None)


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
    rows = _rows(declared)
    drawn = {name: value for name, value in declared.attributes.items() if name not in rows}
    columns = [_options(value) for value in declared.context.values()]
    columns += [_options(value) for value in drawn.values() for _ in range(size)]
    listed = range(min(map(len, rows.values()), default=size))
    for buyers, present in itertools.product(splits, itertools.combinations(listed, size)):
        for values in map(iter, itertools.product(*columns)):
            yield PlainSetting(
                buyers=buyers,
                sellers=size - buyers,
                context={name: next(values) for name in declared.context},
                attributes={name: tuple(itertools.islice(values, size)) for name in drawn}
                | {name: tuple(row[i] for i in present) for name, row in rows.items()},
            )


def _demands(size: int, channels: int, *, excess: bool) -> Iterator[tuple[int, ...]]:
    """No proof claims a demand that can never be met, but tiny markets are tried with one."""
    most = channels + (excess and size <= 2)
    return itertools.product(range(1, most + 1), repeat=size)


def open_settings(size: int, channels: int) -> Iterator[SpectrumSetting]:
    """Every topology."""
    for signs in itertools.product((1, 0, -1), repeat=size):
        subsets = (itertools.combinations(range(channels), n) for n in range(channels + 1))
        for primary in itertools.chain.from_iterable(subsets):
            ordinary = not primary and set(signs) == {1}
            for demands in _demands(size, channels, excess=ordinary):
                yield SpectrumSetting(
                    demands=demands, channels=channels, signs=signs, primary_channels=primary
                )


def sampled_settings(size: int, channels: int, seed: int, count: int) -> Iterator[SpectrumSetting]:
    for index in range(count):
        network = sampled_network(size, channels, seed, index)
        for demands in _demands(size, channels, excess=index < 2):
            yield SpectrumSetting(demands=demands, channels=channels, network=network)
