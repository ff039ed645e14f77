"""What has been established so far, and within which scope."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from spacheck.declarations.declarations import Declarations
from spacheck.markets.numbers import to_json_number
from spacheck.mechanisms.assembled import Mechanism
from spacheck.mechanisms.rules import tolerance_weight
from spacheck.proof.goal import Standing
from spacheck.proof.model.claims import why_not
from spacheck.properties.base import Property
from spacheck.properties.valid import Valid
from spacheck.results.case import Case

_FOLLOWS_RULES = "the code follows its rules (compared on sample markets, not proved)"
_WEIGHT_BEHAVES = (
    "the ranking weight returns a finite number that depends on its profile alone "
    "(tried on sample profiles, not proved)"
)
_CRASHES_ASIDE = "a run that crashes is judged by `valid` alone"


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

    def proved(
        self,
        claim: Property,
        bidders: int | None,
        channels: int,
        vacuity: str | None,
        notes: tuple[str, ...],
    ) -> None:
        complete = (bidders, channels) == self.wanted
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
