"""What has been established so far, within which scope, and whether only vacuously."""

from spacheck.core.case import Case
from spacheck.core.declarations import Declarations
from spacheck.core.scope import ProofScope
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import tolerance_weight
from spacheck.domains.spectrum.mechanisms.spa_variants import equal_weight
from spacheck.domains.spectrum.model.claims import why_not
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.queries import MUCH_EFFORT, Query
from spacheck.domains.spectrum.model.terms import Truth, no, some
from spacheck.domains.spectrum.model.unknowns import HONEST, OTHER_BID
from spacheck.proof.goal import Goal, ProofProgress, ProofStatus
from spacheck.properties.base import Property, Valid
from spacheck.properties.manipulations import DemandTruthful
from spacheck.symbolic.solver import Answer

Extent = tuple[int | None, int | None]  # Bidders and channels. None: any number.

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


class ModelProgress(ProofProgress):
    def __init__(
        self, goal: Goal, declared: Declarations, rules: Mechanism, wanted: Extent
    ) -> None:
        super().__init__(goal, declared, ProofStatus(reason="the time ran out"))
        self.rules = rules
        self.wanted = wanted
        for claim in goal.properties:
            if reason := why_not(claim):
                self.close(claim, reason=reason)

    def why_no_proof(self, claim: Property) -> str | None:
        """For a claim that the model can refute, though it covers too little to prove it."""
        weight = self.rules.rank.weight
        if isinstance(claim, DemandTruthful) and not any(weight is w for w in _IGNORE_DEMAND):
            return _MAY_READ_DEMAND
        return None

    def proved(
        self, claim: Property, extent: Extent, vacuity: str | None, notes: tuple[str, ...]
    ) -> None:
        complete = extent == self.wanted
        if limit := self.why_no_proof(claim):
            self.statuses[claim.name] = ProofStatus(reason=limit)
        else:
            self.statuses[claim.name] = ProofStatus(
                scope=None if vacuity else self._scope(claim, *extent),
                complete=complete and not vacuity,
                vacuous=complete and bool(vacuity),
                # This is the last word only if the prover is stopped before it says more.
                reason=vacuity or (None if complete else "the time ran out on larger markets"),
                notes=notes,
            )
        if complete:
            self.close(claim)

    def void(self, reason: str, crash: Case | None) -> None:
        """Withdraws every proof. Leads stay, since the real target will judge them."""
        for claim in self.goal.properties:
            leads = self.statuses[claim.name].leads
            if crash and isinstance(claim, Valid):
                leads += (crash,)
            why = why_not(claim) or reason
            self.statuses[claim.name] = ProofStatus(leads=leads, lost=True, reason=why)
        self.open = []

    def _scope(self, claim: Property, bidders: int | None, channels: int | None) -> ProofScope:
        assumptions = [_FOLLOWS_RULES, "one bid for all channels"]
        if self.rules.rank.weight is not tolerance_weight:
            assumptions.append(_WEIGHT_BEHAVES)
        if self.rules.price.quote == "unguarded-score" and not isinstance(claim, Valid):
            assumptions.append(_CRASHES_ASIDE)
        if self.declared.money == "integer":
            assumptions.append("bids are whole numbers")
        extent = bidders or "any", channels or "any", "all"
        return self.scope("model", extent, assumptions)


class Vacuity:
    """What can happen in a small market can happen within every larger scope."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.can_win = False
        self.bids_matter = False

    def examine(self, encoding: Encoding) -> bool:
        """False if the solver gave no answer."""
        honest, lying = encoding.awards[HONEST], encoding.awards[OTHER_BID]
        differ = some(no(honest.won.equals(lying.won)), honest.payment != lying.payment)
        wins = self._ask(encoding, honest.won.at_least(1), known=self.can_win)
        matter = self._ask(encoding, differ, known=self.bids_matter)
        self.can_win, self.bids_matter = wins is Answer.POSSIBLE, matter is Answer.POSSIBLE
        return Answer.UNKNOWN not in (wins, matter)

    def _ask(self, encoding: Encoding, event: Truth, *, known: bool) -> Answer:
        if known:
            return Answer.POSSIBLE
        bidder, radio = encoding.unknowns.bidder, encoding.unknowns.radio
        query = Query(self.goal, encoding.facts, event, radio=radio)
        answer, whole = query.ask(), bidder.whole(*bidder.bids)
        if answer is Answer.POSSIBLE and whole is not True:
            return query.ask_within(MUCH_EFFORT, whole)
        return answer

    def reason(self, claim: Property, won_in_samples: bool) -> str | None:
        if not claim.needs_winner:
            return None
        if not self.can_win:
            return "nobody can win: no bid in the declared range meets the reserve"
        if not won_in_samples:
            return "nobody won in any sample market"
        if claim.compares_runs and not self.bids_matter:
            return "no bid changes what its bidder gets or pays in any market of this size"
        return None
