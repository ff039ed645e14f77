"""What an experiment may spend, and what it finds."""

from typing import NamedTuple


class Effort(NamedTuple):
    calls: int  # For each audit.
    model_channels: int  # For the proofs about any number of bidders.
    code_bidders: int  # For the proofs about the code itself.
    markets: int  # Adversarial markets, for the experiments that walk through them.
    largest: int  # The size at which the operation counts stop.
    grid_channels: int  # For the exhaustive comparison of SPA-S with SPA-M.
    grid_bidders: int  # For the exhaustive search over vectors of bids.
    extension_calls: int  # For the search of each reading of Section III-B.
    searches_refuted: bool  # Also the readings that the exhaustive search has refuted.


QUICK = Effort(
    calls=12_000,
    model_channels=3,
    code_bidders=2,
    markets=150,
    largest=32,
    grid_channels=2,
    grid_bidders=2,
    extension_calls=1500,
    searches_refuted=False,
)
THOROUGH = Effort(
    calls=60_000,
    model_channels=10,
    code_bidders=3,
    markets=2000,
    largest=64,
    grid_channels=3,
    grid_bidders=3,
    extension_calls=30_000,
    searches_refuted=True,
)


class Finding(NamedTuple):
    verdict: str  # One of spacheck's, or "shown" for a claim that something can happen.
    summary: str
    evidence: tuple = ()  # Blocks of Markdown.
    markets: tuple = ()  # The examples in the evidence.
