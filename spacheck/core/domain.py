"""A kind of market."""

from abc import ABC


class Domain(ABC):
    name: str  # The `kind` in a market's file.
    kinds: tuple[str, ...]  # The values of the declaration `kind` that it serves.
