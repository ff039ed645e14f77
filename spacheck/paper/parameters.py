"""Every value that the experiments use, and whether the paper gives it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from spacheck.core.fields import Field
from spacheck.errors import SpacheckError, suggestion

MOST_BIDDERS = 5000
MOST_CHANNELS = 60  # The compiled VERITAS keeps a bidder's channels in one word.

Reader = Callable[[Field], Any]


def _whole(lowest: int, highest: int) -> Reader:
    return lambda given: given.integer(lowest, highest)


def _real(lowest: float, highest: float) -> Reader:
    def read(given: Field) -> float:
        number = float(given.number())
        if not lowest <= number <= highest:
            given.fail(f"must be from {lowest:g} to {highest:g}, found {number:g}")
        return number

    return read


def _one_of(*options: str) -> Reader:
    return lambda given: given.choice(options)


def _items(given: Field) -> list[Field]:
    value = given.value
    if isinstance(value, str):
        value = [word.strip() for word in value.strip("[]").split(",") if word.strip()]
    values = list(value) if isinstance(value, Sequence) else [value]
    return Field(values, given.source, given.path).items()


def _span(read: Reader) -> Reader:
    def span(given: Field) -> tuple[Any, Any]:
        ends = [read(item) for item in _items(given)]
        if len(ends) not in (1, 2) or ends[0] > ends[-1]:
            given.fail("expected one number, or LOW,HIGH")
        return ends[0], ends[-1]

    return span


def _parameter(default: Any, read: Reader, meaning: str, *, stated: bool = True) -> Any:
    return field(default=default, metadata={"read": read, "meaning": meaning, "stated": stated})


def _open(default: Any, read: Reader, meaning: str) -> Any:
    return _parameter(default, read, meaning, stated=False)


@dataclass(frozen=True, kw_only=True)
class Setting:
    """One point of one figure. With a seed and a run's number, it fixes a market."""

    bidders: int = _parameter(500, _whole(1, MOST_BIDDERS), "n, where it does not vary")
    channels: int = _parameter(10, _whole(1, MOST_CHANNELS), "m, where it does not vary")
    primary_channels: int = _parameter(5, _whole(0, MOST_CHANNELS), "d0, where it does not vary")
    side: float = _parameter(1e5, _real(1, 1e7), "The side of the square, in metres")
    shortest_link: float = _parameter(1e3, _real(0, 1e7), "In metres")
    power: float = _parameter(20.0, _real(1e-20, 1e20), "Of each bidder, in watts")
    primary_power: float = _parameter(20.0, _real(1e-20, 1e20), "In watts")
    path_loss: float = _parameter(4.0, _real(1, 8), "The exponent")
    noise: float = _parameter(1e-16, _real(0, 1e20), "In watts")
    threshold: float = _parameter(16.0, _real(1e-6, 1e9), "The SINR that a receiver needs")
    highest_value: float = _parameter(100.0, _real(1e-9, 1e15), "Values are uniform up to this")
    longest_link: tuple[float, float] = _open(
        (5e3, 5e3),
        _span(_real(1, 1e7)),
        "l_max, in metres; LOW,HIGH draws it for each run. The paper varies it from 5,000 to "
        "10,000, and does not say which its figures use",
    )
    demand: tuple[int, int] = _open(
        (1, 3), _span(_whole(1, MOST_CHANNELS)), "Uniform on LOW,HIGH. The paper says at most 3"
    )
    receivers: int = _open(1, _whole(1, 8), "Of each bidder, each at the end of its own link")
    edges: str = _open(
        "open", _one_of("open", "inside"), "inside mirrors a link that would leave the square"
    )
    limits: int = _open(
        1,
        _whole(0, 360),
        "Places where the primary limits interference: its receiver, and the rest evenly on the "
        "circle through it",
    )
    limit_scale: float = _open(
        1.0, _real(0, 1e12), "Each limit, as a multiple of what the primary's receiver can bear"
    )
    primary_uses: str = _open(
        "first", _one_of("first", "last"), "Which channels. SPA fills the first ones first"
    )
    veritas_range: float = _open(
        2.0, _real(0, 1e6), "The interference range, in lengths of the market's longest link"
    )
    small_groups: str = _open(
        "by-demand",
        _one_of("by-demand", "cloned"),
        "P-SMALL-M groups bidders of equal demand, or puts each in one group for each channel "
        "that it wants, which is not truthful",
    )

    def __post_init__(self) -> None:
        if self.primary_channels > self.channels:
            raise SpacheckError(
                f"primary_channels is {self.primary_channels}, but channels is only {self.channels}"
            )
        if self.shortest_link > self.longest_link[0]:
            raise SpacheckError("shortest_link is above longest_link")


# The name of each sweep, what it varies, and the paper's values. The paper's n goes "from 50 to
# 1000 with an increment of 100", which cannot reach 1,000, so that is added.
SWEEPS = {
    "sweep_channels": ("channels", (5, 10, 15, 20, 25)),
    "sweep_bidders": ("bidders", (*range(50, 1000, 100), 1000)),
    "sweep_primary_channels": ("primary_channels", (5, 6, 7, 8, 9, 10)),
}
FIELDS = {each.name: each for each in fields(Setting)}


@dataclass(frozen=True)
class Design:
    base: Setting
    sweeps: Mapping[str, tuple[int, ...]]  # By the name of what varies.

    def along(self, axis: str) -> list[Setting]:
        changes: list[dict[str, Any]] = [{axis: value} for value in self.sweeps[axis]]
        return [replace(self.base, **change) for change in changes]

    @property
    def points(self) -> list[Setting]:
        return list(dict.fromkeys([self.base, *(s for a in self.sweeps for s in self.along(a))]))


def design_of(parameters: Mapping[str, Any]) -> Design:
    given = {}
    for key, value in parameters.items():
        name = str(key).replace("-", "_")
        if name not in FIELDS and name not in SWEEPS:
            raise SpacheckError(
                f"{key!r} is not a parameter of the study.{suggestion(name, [*FIELDS, *SWEEPS])}"
            )
        given[name] = Field(value, "", name)
    base = Setting(**{n: FIELDS[n].metadata["read"](v) for n, v in given.items() if n in FIELDS})
    sweeps = {}
    for name, (axis, usual) in SWEEPS.items():
        if name in given:
            values = map(FIELDS[axis].metadata["read"], _items(given[name]))
            sweeps[axis] = tuple(sorted(set(values)))
        else:
            sweeps[axis] = tuple(value for value in usual if _fits(base, axis, value))
        for value in sweeps[axis]:
            if not _fits(base, axis, value):
                given[name].fail(f"at {value}, the primary would use more channels than there are")
    return Design(base, sweeps)


def _fits(base: Setting, axis: str, value: int) -> bool:
    values = vars(base) | {axis: value}
    return bool(values["primary_channels"] <= values["channels"])


def shown(value: Any) -> str:
    """As `--param` takes it."""
    if isinstance(value, tuple):
        return ",".join(dict.fromkeys(map(shown, value)))
    return f"{value:.12g}" if isinstance(value, float) else str(value)
