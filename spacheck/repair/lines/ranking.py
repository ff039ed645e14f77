"""Weighs what is known of each line into one order. reports/diagnosis.md has how well it does.

The clues, weightiest first:

1. A small edit to the line mends the counterexample and about 25 other small markets, and the
   auction still trades.
2. The line is a bare `pass`, or a condition that is a constant.
3. Mostly failing calls run it; a crash came from it; it first works out the wrong price; its edits
   change only the part of the outcome that is at fault.
"""

import ast
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from spacheck.repair.edits.source import Unit
from spacheck.repair.lines.mending import Effect, Part
from spacheck.repair.lines.slips import Kind, Slip
from spacheck.targets.statements import Line

# How readily a programmer makes the slip that an edit of this kind undoes.
_PLAUSIBLE: dict[Kind, float] = {
    "trims": 1.0,
    "swaps": 0.85,
    "adds": 0.8,
    "disables": 0.6,
    "combines": 0.4,
}


@dataclass
class Clues:
    """About one line."""

    failing: float = 0  # How far it is failing calls that run it (Ochiai's coefficient).
    raised: float = 0  # 1 where the call crashed, and half as much for each caller.
    idle: bool = False  # It decides nothing, or does nothing.
    makes_price: bool = False  # The wrong price is first worked out or picked here.
    mend: float = 0  # The merit of its best edit.
    changes: Counter[Part] = field(default_factory=Counter)  # By its edits.

    def hear(self, effect: Effect) -> None:
        self.mend = max(self.mend, merit(effect))
        if effect.changes:
            self.changes[effect.changes] += 1

    def share_in(self, part: Part | None) -> float:
        """How far this line's job is that part of the outcome."""
        return self.changes[part] / (self.changes.total() + 0.5) if part else 0


def in_order(clues: Mapping[Line, Clues], wrong: Part | None) -> list[Line]:
    """`wrong` is the part of the outcome that is at fault."""

    def suspicion(line: Line) -> float:
        each = clues[line]
        return (
            each.mend
            + 0.2 * each.failing
            + 0.2 * each.raised
            + 0.7 * each.idle
            + 0.1 * each.share_in(wrong)
            + 0.15 * each.makes_price
        )

    return sorted(clues, key=lambda line: (-suspicion(line), line))


def merit(effect: Effect) -> float:
    """Nearly all checks must pass: many an edit passes most of them by turning trade away."""
    mended = effect.passed**8 * (1 + effect.unchanged) / 2 * effect.alive**2
    return plausibility(effect.slip) * mended


def plausibility(slip: Slip) -> float:
    return 1.0 if slip.uses_unread else _PLAUSIBLE[slip.kind]


def ochiai(failing_runs: int, passing_runs: int, failures: int) -> float:
    return failing_runs / math.sqrt(failures * (failing_runs + passing_runs) or 1)


def idle_lines(units: Iterable[Unit]) -> Iterator[Line]:
    """Stubs and leftovers of debugging: a condition that is a constant, or a bare `pass`."""
    for unit in units:
        for node in ast.walk(unit.node):
            tests = [node.test] if isinstance(node, ast.If | ast.IfExp) else []
            tests += getattr(node, "ifs", ())
            idle: list[ast.expr | ast.stmt] = [t for t in tests if isinstance(t, ast.Constant)]
            is_hook = isinstance(node, ast.FunctionDef) and len(node.body) == 1
            if not (is_hook or isinstance(node, ast.ExceptHandler)):
                idle += [each for each in ast.iter_child_nodes(node) if isinstance(each, ast.Pass)]
            yield from ((unit.source.path, each.lineno) for each in idle)
