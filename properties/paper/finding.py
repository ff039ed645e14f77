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


QUICK = Effort(
    calls=12_000,
    model_channels=3,
    code_bidders=2,
    markets=150,
    largest=32,
    grid_channels=2,
    grid_bidders=2,
)
THOROUGH = Effort(
    calls=60_000,
    model_channels=10,
    code_bidders=3,
    markets=2000,
    largest=64,
    grid_channels=3,
    grid_bidders=3,
)


class Finding(NamedTuple):
    verdict: str  # One of spacheck's, or "shown" for a claim that something can happen.
    summary: str
    evidence: tuple = ()  # Blocks of Markdown.
    markets: tuple = ()  # The examples in the evidence.
