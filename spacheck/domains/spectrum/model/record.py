"""What has been established so far, and within which scope."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.numbers import to_json_number
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import tolerance_weight
from spacheck.domains.spectrum.mechanisms.spa_variants import equal_weight
from spacheck.domains.spectrum.model.claims import why_not
from spacheck.proof.goal import Standing
from spacheck.properties.base import Property, Valid
from spacheck.properties.manipulations import DemandTruthful

_FOLLOWS_RULES = "the code follows its rules (compared on sample markets, not proved)"
_WEIGHT_BEHAVES = (
    "the ranking weight returns a finite number that depends on its profile alone "
    "(tried on sample profiles, not proved)"
)
_CRASHES_ASIDE = "a run that crashes is judged by `valid` alone"
# By identity. No number of calls can show that a function never reads the demand.
_IGNORE_DEMAND = (tolerance_weight, equal_weight)
_MAY_READ_DEMAND = (
    "a false demand may change this ranking weight; the model proves the claim only for "
    "the library's `tolerance_weight` and `equal_weight`"
)


class Record:
    def __init__(
        self,
        claims: Sequence[Property],
        rules: Mechanism,
        declarations: Declarations,
        wanted: tuple[int | None, int],
    ) -> None:
        self.claims = claims
        self.rules = rules
        self.declarations = declarations
        self.wanted = wanted  # Bidders and channels.
        self.open = [claim for claim in claims if why_not(claim) is None]
        self.standings = {
            claim.name: Standing(reason=why_not(claim) or "the time ran out") for claim in claims
        }

    def why_no_proof(self, claim: Property) -> str | None:
        """For a claim that the model can refute, though it covers too little to prove it."""
        weight = self.rules.rank.weight
        if isinstance(claim, DemandTruthful) and not any(weight is w for w in _IGNORE_DEMAND):
            return _MAY_READ_DEMAND
        return None

    def proved(
        self,
        claim: Property,
        bidders: int | None,
        channels: int,
        vacuity: str | None,
        notes: tuple[str, ...],
    ) -> None:
        complete = (bidders, channels) == self.wanted
        if limit := self.why_no_proof(claim):
            self.standings[claim.name] = Standing(reason=limit)
            if complete:
                self.close(claim)
            return
        self.standings[claim.name] = Standing(
            scope=None if vacuity else self._scope(claim, bidders, channels),
            complete=complete and not vacuity,
            vacuous=complete and bool(vacuity),
            # This is the last word only if the prover is stopped before it says more.
            reason=vacuity or (None if complete else "the time ran out on larger markets"),
            notes=notes,
        )
        if complete:
            self.close(claim)

    def close(self, claim: Property, **changes: Any) -> None:
        """Ends work on a claim, and keeps the scope that it is proved within."""
        self.standings[claim.name] = replace(self.standings[claim.name], **changes)
        self.open = [other for other in self.open if other is not claim]

    def close_all(self, **changes: Any) -> None:
        for claim in self.open:
            self.close(claim, **changes)

    def void(self, reason: str, crash: Case | None) -> None:
        """Withdraws every proof. Leads stay, since the real target will judge them."""
        for claim in self.claims:
            leads = self.standings[claim.name].leads
            if crash and isinstance(claim, Valid):
                leads += (crash,)
            self.standings[claim.name] = Standing(leads=leads, reason=why_not(claim) or reason)
        self.open = []

    def _scope(self, claim: Property, bidders: int | None, channels: int) -> dict[str, Any]:
        assumptions = [_FOLLOWS_RULES, "one bid for all channels"]
        if self.rules.rank.weight is not tolerance_weight:
            assumptions.append(_WEIGHT_BEHAVES)
        if self.rules.price.quote == "unguarded-score" and not isinstance(claim, Valid):
            assumptions.append(_CRASHES_ASIDE)
        if self.declarations.money == "integer":
            assumptions.append("bids are whole numbers")
        ends = self.declarations.range
        return {
            "bidders": "any" if bidders is None else bidders,
            "channels": channels,
            "topologies": "all",
            "subject": "model",
            "arithmetic": "real",
            "range": [None if end is None else to_json_number(end) for end in ends],
            "assumptions": assumptions,
        }
