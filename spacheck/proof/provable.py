"""What a kind of market supplies so that its targets can be proved. It does not import z3."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

from spacheck.core.registry import domain_for

if TYPE_CHECKING:
    from spacheck.proof.goal import Goal, ProofStatuses
    from spacheck.proof.markets import MarketSpace
    from spacheck.targets.python import PythonTarget


class Provable(ABC):
    """A mixin for a Domain. Its methods import what they need, so that a search loads no solver."""

    harmless: tuple[str, ...] = ()  # Its functions and classes that a target may use, in full.

    @abstractmethod
    def market_space(self, target: "PythonTarget", goal: "Goal") -> "MarketSpace": ...

    def why_no_model(self, target: "PythonTarget") -> str | None:
        return "this kind of market has none"

    def prove_model(self, target: "PythonTarget", goal: "Goal") -> Iterator["ProofStatuses"]:
        """Called only where `why_no_model` is None."""
        raise NotImplementedError

    def code_before_model(self, goal: "Goal") -> bool:
        """Whether a proof of the code, which assumes less, is likely to finish."""
        return True


def provable_domain(target: "PythonTarget") -> Provable:
    return cast(Provable, domain_for(target.declarations.kind))
