"""What a prover is asked, and what it answers. This module does not import z3."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.market import Market
from spacheck.core.numbers import to_json_number
from spacheck.core.scope import ProofScope
from spacheck.proof.journal import Journal
from spacheck.properties.base import Property

Subject: TypeAlias = Literal["code", "model"]


@dataclass(frozen=True, kw_only=True)
class Goal:
    properties: tuple[Property, ...]
    bidders: int | None  # Every market up to this many, both sides together. None: any number.
    channels: int | None = 2  # None: any number, which only a model is asked for.
    topologies: int | None = None  # Use this many sampled networks, in place of all of them.
    subject: Subject | None = None  # None: the code if it is within reach, or else a model.
    widen: bool = False  # Prove it for any number of bidders instead, if there is a model.
    seed: int = 0
    workers: int = 1
    deadline: float = math.inf  # On the clock of time.monotonic().
    export: Path | None = None  # A folder for the queries, as SMT-LIB.
    journal: Journal = field(default_factory=Journal, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class ProofStatus:
    """How far the proof of one property has come."""

    scope: ProofScope | None = None  # The largest within which it is proved.
    complete: bool = False  # That scope is all that the goal asked for.
    # Suspected counterexamples, best first. One counts only once the real target confirms it.
    leads: tuple[Case, ...] = ()
    lost: bool = False  # The solver could not follow the code, so its leads are only guesses.
    vacuous: bool = False  # No counterexample, but only because nobody can win or compete.
    reason: str | None = None  # Why it is not complete: the line at fault, and what to change.
    notes: tuple[str, ...] = ()
    # Where floats may part from real numbers. A search must try these before it counts as proved.
    aimed: tuple[Market, ...] = field(default=(), repr=False, compare=False)


ProofStatuses: TypeAlias = Mapping[str, ProofStatus]  # By property name.


class ProofProgress:
    """The statuses that a prover has reached, and the claims that it still works on."""

    def __init__(self, goal: Goal, declared: Declarations, start: ProofStatus) -> None:
        self.goal = goal
        self.declared = declared
        self.statuses = {claim.name: start for claim in goal.properties}
        self.open = list(goal.properties)

    def close(self, claim: Property, **changes: Any) -> None:
        """Ends work on a claim, and keeps the scope that it is proved within."""
        self.statuses[claim.name] = replace(self.statuses[claim.name], **changes)
        self.open = [other for other in self.open if other is not claim]

    def close_all(self, **changes: Any) -> None:
        for claim in self.open:
            self.close(claim, **changes)

    def scope(self, subject: Subject, extent: tuple[Any, ...], assumed: list[str]) -> ProofScope:
        bidders, channels, topologies = extent
        return ProofScope(
            bidders=bidders,
            channels=channels,
            topologies=topologies,
            subject=subject,
            arithmetic="real",
            range=[None if end is None else to_json_number(end) for end in self.declared.range],
            assumptions=assumed,
        )
