"""What a verdict is about. Each is a dict, just as it stands under `scope` in the JSON."""

from typing import Literal, NotRequired, TypeAlias, TypedDict, final

Span: TypeAlias = list[int | float | str | None]  # The lowest and the highest offer.


@final
class ProofScope(TypedDict):
    bidders: int | Literal["any"]
    channels: int | Literal["any"] | None
    topologies: int | Literal["all"] | None  # A number, if they were sampled.
    subject: Literal["code", "model"]
    arithmetic: str
    range: Span
    assumptions: list[str]


@final
class SearchScope(TypedDict):
    markets: int
    bidders: int
    channels: int | None
    items: NotRequired[int]
    range: Span
    seed: int
    exhaustive_tiny_markets: int
    contested_markets: int
    lies: int
    optimum: NotRequired[dict[str, float]]
    situations: dict[str, int]
    market_bidders: NotRequired[int]  # In the user's own market, of which parts were searched.
    own_markets: NotRequired[int]  # In the user's log,
    own_markets_reached: NotRequired[int]  # and how many of those the search came to.


class Failing(TypedDict):
    place: str
    id: str | None
    explanation: str


@final
class CaseScope(TypedDict):
    """Given markets: a recorded outcome, a log of them, or a saved counterexample."""

    markets: int
    bidders: int
    recorded: NotRequired[bool]
    replayed: NotRequired[str]
    records: NotRequired[int]  # In a log, of which `markets` were judged.
    failed: NotRequired[int]
    failures: NotRequired[list[Failing]]


@final
class EstimateScope(TypedDict):
    """A claim about a mean."""

    population: str
    markets: int
    seed: int
    chance_of_error: float  # That a claim which holds is called violated.


@final
class NoScope(TypedDict):
    pass


Scope: TypeAlias = ProofScope | SearchScope | CaseScope | EstimateScope | NoScope
