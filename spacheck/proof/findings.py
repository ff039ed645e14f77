"""What the examination of some markets has shown, and the statuses that follow from it."""

import itertools
import zlib
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations, is_drawn
from spacheck.core.market import Market
from spacheck.core.numbers import counted
from spacheck.proof.goal import Goal, ProofProgress, ProofStatus, ProofStatuses
from spacheck.properties.base import Property, Valid

_MAX_LEADS = 8
MOST_AIMED = 200  # Markets of one size.


class Lead(NamedTuple):
    fragility: int  # 0 if it has a clear gain and no tie.
    case: Case


@dataclass
class Findings:
    leads: dict[str, list[Lead]] = field(default_factory=dict)  # By property.
    undecided: dict[str, str] = field(default_factory=dict)  # By property, with the reason.
    assumptions: set[str] = field(default_factory=set)
    deviated: set[str] = field(default_factory=set)  # The claims that had a deviation to judge.
    aimed: list[Market] = field(default_factory=list)  # At float rounding; see `code.rounding`.
    lost: str | None = None  # Why nothing is proved.
    unmerged: str | None = None  # Why paths could not be merged. It says nothing of a claim.
    needs_sample: bool = False  # The target read more than the unknowns can tell.
    sample_may_help: bool = False  # A symbol was lost, or was too hard, and a sample may fix it.
    overstated: bool = False  # The unknowns allowed more than the real markets.
    blind: bool = False  # The symbols do not get far enough to be of use even for a lead.
    cut_short: bool = False  # A look for leads used up its budget.
    crashed: bool = False
    unpriced: bool = False  # Some outcome has no payments.
    admitted: bool = False  # Some market satisfies `assume`.
    won: bool = False
    worth: bool = False  # Some award is worth something to its bidder.
    paid: bool = False  # Some payment is not 0. Looked for only while there is no `worth`.
    contested: bool = False  # Some bidder's award depends on a bid or on a rival.
    forgave_rounding: bool = False
    paths: int = 0
    work: int = 0  # In paths' worth, by counts alone.
    seconds: float = 0  # Of processor time.

    def add(self, other: "Findings") -> None:
        for name, leads in other.leads.items():
            self.leads.setdefault(name, []).extend(leads)
        self.undecided = other.undecided | self.undecided
        self.assumptions |= other.assumptions
        self.deviated |= other.deviated
        self.aimed += other.aimed
        if len(self.aimed) > MOST_AIMED:  # A fair sample, in whatever order they came.
            self.aimed = sorted(self.aimed, key=_lot)[:MOST_AIMED]
        for item in fields(self)[5:]:
            mine, theirs = getattr(self, item.name), getattr(other, item.name)
            counted = item.type in (int, float)
            setattr(self, item.name, mine + theirs if counted else mine or theirs)

    @property
    def is_clear(self) -> bool:
        """Whether its markets were all followed, and every claim holds in them."""
        gaps = (
            self.lost,
            self.unmerged,
            self.needs_sample,
            self.sample_may_help,
            self.blind,
            self.cut_short,
        )
        return not (any(gaps) or self.leads or self.undecided or self.crashed)

    def settled(self, name: str) -> bool:
        """Whether more leads would add little."""
        leads = self.leads.get(name, [])
        return sum(lead.fragility == 0 for lead in leads) >= 2 or len(leads) >= _MAX_LEADS

    def best(self, name: str) -> tuple[Case, ...]:
        ranked = sorted(self.leads.get(name, []), key=lambda lead: lead.fragility)
        return tuple(lead.case for lead in ranked[:_MAX_LEADS])


def _lot(market: Market) -> int:
    return zlib.crc32(repr(market.offers).encode())


class CodeProgress(ProofProgress):
    def __init__(self, goal: Goal, declared: Declarations, assumed: tuple[str, ...]) -> None:
        super().__init__(goal, declared, ProofStatus())
        self.notes: list[str] = []
        self.seen = Findings()  # Over the finished sizes.
        self.unmerged: str | None = None  # Once merging has failed, it is not tried again.
        self._assumed = assumed
        self._aimed: list[list[Market]] = []  # By size.
        for claim in goal.properties:
            if reason := claim.skip_reason():
                self.close(claim, reason=reason)

    def close_formless(self) -> None:
        for claim in self.open:
            if not (claim.has_solver_form or claim.has_merged_form):
                reason = f"`{claim.name}` has no form that the solver can judge"
                self.close(claim, reason=f"{reason}; leave it out of --claims or `prove.claims`")

    def with_notes(self) -> ProofStatuses:
        return {name: replace(s, notes=tuple(self.notes)) for name, s in self.statuses.items()}

    def close_failed(self, size: int, found: Findings) -> None:
        """Ends the proofs that these findings rule out, whether or not the size was finished."""
        at = f"with {counted(size, 'bidder')}"
        for claim in self.open:
            leads = found.best(claim.name)
            if claim.about_money and found.unpriced:
                self.close(claim, reason="the target returns no payments", scope=None)
            elif found.lost:
                self.close(claim, reason=found.lost, leads=leads, lost=True)
            elif leads:
                self.close(claim, reason=f"the solver suspects a counterexample {at}", leads=leads)
            elif claim.name in found.undecided:
                self.close(claim, reason=f"{at}, {found.undecided[claim.name]}")
            elif found.crashed:  # A path without an outcome has no margins, and would pass unseen.
                self.close(
                    claim, reason=f"the target fails on some market {at}; see `{Valid.name}`"
                )

    def advance(self, size: int, extent: tuple[Any, ...], found: Findings) -> None:
        self.seen.add(found)
        self._aimed.append(sorted(found.aimed, key=_lot))
        scope = self.scope("code", (size, *extent), self._assumptions())
        for claim in self.open:
            vacuity = self._vacuity(claim)
            assumed = [*scope["assumptions"], *claim.proof_assumes]
            self.statuses[claim.name] = ProofStatus(
                scope=None if vacuity else {**scope, "assumptions": assumed},
                reason=vacuity or f"finished only up to {counted(size, 'bidder')}",
            )

    def complete(self) -> None:
        # The sizes take turns, as the search may not get through them all.
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(*self._aimed))
        aimed = tuple(market for market in in_turn if market is not None)
        for claim in self.open:
            if vacuity := self._vacuity(claim):
                self.close(claim, reason=vacuity, vacuous=True)
            else:
                self.close(claim, reason=None, complete=True, aimed=aimed)

    def _vacuity(self, claim: Property) -> str | None:
        if not self.seen.admitted:
            return "`assume` admits no market of this size"
        if not self.seen.won and claim.needs_winner:
            return "nobody can win in any market of this size; try more --bidders"
        if claim.needs == "deviation" and claim.name not in self.seen.deviated:
            return "no market of this size allows such a deviation; try more --bidders"
        if not self.seen.contested and claim.compares_runs:
            return "neither bids nor rivals change anybody's lot in any market of this size"
        if self.seen.worth or not claim.needs_winner:
            return None
        worthless = "no award is worth anything to its bidder in any market of this size"
        advice = "look at `valuation` and `range`"
        if claim.about_money and not self.seen.paid:
            return f"{worthless}, and every payment is 0; {advice}"
        return f"{worthless}; {advice}" if claim.about_worth else None

    def _assumptions(self) -> list[str]:
        declared, seen = self.declared, self.seen
        drawn = {**declared.context, **declared.attributes}.items()
        open_ones = ", ".join(f"`{n}`" for n, v in drawn if is_drawn(v))
        stated = {
            **dict.fromkeys(self._assumed, True),
            "bids are whole numbers": declared.money == "integer",
            f"offers are multiples of {declared.tick}": declared.tick,
            f"a gain or loss of up to {declared.rounding} is forgiven": declared.rounding,
            "the market satisfies the declared `assume`": declared.assume,
            f"{open_ones}: any of the declared values": open_ones,
            **dict.fromkeys(sorted(seen.assumptions), True),
            "the target rounds some constants, so a margin of that size is forgiven": (
                seen.forgave_rounding
            ),
        }
        return [text for text, applies in stated.items() if applies]
