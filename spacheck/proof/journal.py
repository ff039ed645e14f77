"""How far a prover has come, for whoever watches it or wants to take it up again."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Step(NamedTuple):
    """All that sets one examination apart from the others of its proof."""

    size: int
    terms: str


@dataclass
class Journal:
    """Whoever fills it from an earlier run must see to it that target and goal are the same."""

    entries: dict[Step, Any] = field(default_factory=dict)  # Each a `resuming.Entry`.
    step: Step | None = None  # The one at work.
    out_of_time: bool = False
    on_change: Callable[[bool], None] | None = None  # Is told whether the news is urgent.

    def tell(self, *, urgent: bool) -> None:
        if self.on_change:
            self.on_change(urgent)
