"""Whether a proof holds only because nothing can happen."""

from spacheck.domains.spectrum.model.bidder import HONEST, OTHER_BID
from spacheck.domains.spectrum.model.encoding import Encoding
from spacheck.domains.spectrum.model.queries import MUCH_EFFORT, Query
from spacheck.domains.spectrum.model.terms import Truth, no, some
from spacheck.proof.goal import Goal
from spacheck.proof.solver import Answer
from spacheck.properties.base import Property, Valid


class Vacuity:
    """What can happen in a small market can happen within every larger scope."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal
        self.can_win = False
        self.bids_matter = False

    def look(self, encoding: Encoding) -> bool:
        """False if the solver gave no answer."""
        honest, lying = encoding.lots[HONEST], encoding.lots[OTHER_BID]
        differ = some(no(honest.won.equals(lying.won)), honest.payment != lying.payment)
        wins = self._ask(encoding, honest.won.at_least(1), known=self.can_win)
        matter = self._ask(encoding, differ, known=self.bids_matter)
        self.can_win, self.bids_matter = wins is Answer.POSSIBLE, matter is Answer.POSSIBLE
        return Answer.UNKNOWN not in (wins, matter)

    def _ask(self, encoding: Encoding, event: Truth, *, known: bool) -> Answer:
        if known:
            return Answer.POSSIBLE
        bidder, radio = encoding.stage.bidder, encoding.stage.radio
        query = Query(self.goal, encoding.facts, event, radio=radio)
        answer, whole = query.ask(), bidder.whole(*bidder.bids)
        if answer is Answer.POSSIBLE and whole is not True:
            return query.ask_within(MUCH_EFFORT, whole)
        return answer

    def reason(self, claim: Property, won_in_samples: bool) -> str | None:
        if isinstance(claim, Valid):
            return None
        if not self.can_win:
            return "nobody can win: no bid in the declared range meets the reserve"
        if not won_in_samples:
            return "nobody won in any sample market"
        if claim.compares_runs and not self.bids_matter:
            return "no bid changes what its bidder gets or pays in any market of this size"
        return None
