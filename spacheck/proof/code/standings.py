"""Keeps account of how far each property's proof has come."""

from dataclasses import replace
from typing import Any

from spacheck.core.declarations import Between, Declarations, OneOf
from spacheck.core.numbers import counted, to_json_number
from spacheck.proof.code.examine import has_solver_form
from spacheck.proof.code.findings import Findings
from spacheck.proof.goal import Goal, Standing, Standings
from spacheck.properties.base import BidProperty, Property, Valid


class Ledger:
    def __init__(self, declared: Declarations, goal: Goal) -> None:
        self.declared = declared
        self.goal = goal
        self.notes: list[str] = []
        self.seen = Findings()  # Over the finished sizes.
        self._standings = {judge.name: Standing() for judge in goal.properties}
        self.open = list(goal.properties)
        for judge in goal.properties:
            if reason := judge.skip_reason():
                self.close(judge, reason)
            elif not has_solver_form(judge):
                self.close(judge, f"`{judge.name}` has no form that the solver can judge")

    def standings(self) -> Standings:
        return {n: replace(s, notes=tuple(self.notes)) for n, s in self._standings.items()}

    def close(self, judge: Property, reason: str | None, **changes: Any) -> None:
        self.open.remove(judge)
        self._standings[judge.name] = replace(self._standings[judge.name], reason=reason, **changes)

    def close_all(self, reason: str, found: Findings | None = None) -> None:
        for judge in list(self.open):
            self.close(judge, reason, leads=found.best(judge.name) if found else ())

    def close_failed(self, size: int, found: Findings) -> None:
        """Ends the proofs that these findings rule out, whether or not the size was finished."""
        at = f"with {counted(size, 'bidder')}"
        for judge in list(self.open):
            leads = found.best(judge.name)
            if judge.about_money and found.unpriced:
                self.close(judge, "the target returns no payments", scope=None)
            elif found.lost:
                self.close(judge, found.lost, leads=leads)
            elif leads:
                self.close(judge, f"the solver suspects a counterexample {at}", leads=leads)
            elif judge.name in found.undecided:
                self.close(judge, f"{at}, {found.undecided[judge.name]}")
            elif found.crashed:
                self.close(judge, f"the target fails on some market {at}; see `{Valid.name}`")

    def advance(self, size: int, channels: int | None, topologies: Any, found: Findings) -> None:
        self.seen.add(found)
        declared = self.declared
        scope = {
            "bidders": size,
            "channels": channels,
            "topologies": topologies,
            "subject": "code",
            "arithmetic": "real",
            "range": [None if end is None else to_json_number(end) for end in declared.range],
            "assumptions": self._assumptions(),
        }
        for judge in self.open:
            emptiness = self._emptiness(judge)
            self._standings[judge.name] = Standing(
                scope=None if emptiness else scope,
                reason=emptiness or f"finished only up to {counted(size, 'bidder')}",
            )

    def complete(self) -> None:
        for judge in list(self.open):
            emptiness = self._emptiness(judge)
            self.close(judge, emptiness, complete=not emptiness, vacuous=bool(emptiness))

    def _emptiness(self, judge: Property) -> str | None:
        if not self.seen.admitted:
            return "`assume` admits no market of this size"
        if not self.seen.won and not isinstance(judge, Valid):
            return "nobody can win in any market of this size"
        if not self.seen.contested and isinstance(judge, BidProperty):
            return "neither bids nor rivals change anybody's lot in any market of this size"
        return None

    def _assumptions(self) -> list[str]:
        declared, seen = self.declared, self.seen
        drawn = {**declared.context, **declared.attributes}.items()
        open_ones = ", ".join(f"`{n}`" for n, v in drawn if isinstance(v, Between | OneOf))
        stated = {
            "one bid for all channels, and no demand above the number of channels": (
                declared.kind == "spectrum"
            ),
            "bids are whole numbers": declared.money == "integer",
            f"a gain or loss of up to {declared.rounding} is forgiven": declared.rounding,
            "the market satisfies the declared `assume`": declared.assume,
            f"{open_ones}: any of the declared values": open_ones,
            "bidders are named A, B, C and so on": seen.read_ids,
            "the target rounds some constants, so a margin of that size is forgiven": (
                seen.forgave_rounding
            ),
        }
        return [text for text, applies in stated.items() if applies]
