"""What the examination of some markets has shown."""

from dataclasses import dataclass, field, fields

from spacheck.core.case import Case
from spacheck.proof.code.leads import Lead

_MAX_LEADS = 8


@dataclass
class Findings:
    leads: dict[str, list[Lead]] = field(default_factory=dict)  # By property.
    undecided: dict[str, str] = field(default_factory=dict)  # By property, with the reason.
    lost: str | None = None  # Why nothing is proved.
    needs_network: bool = False
    concrete_may_help: bool = False  # A symbol was lost, or was too hard, and may be a tolerance.
    blind: bool = False  # The symbols do not get far enough to be of use even for a lead.
    crashed: bool = False
    unpriced: bool = False  # Some outcome has no payments.
    admitted: bool = False  # Some market satisfies `assume`.
    won: bool = False
    contested: bool = False  # Some bidder's lot depends on a bid, or on whether rivals fit.
    forgave_rounding: bool = False
    read_ids: bool = False
    paths: int = 0
    work: int = 0  # In paths' worth, by counts alone.
    seconds: float = 0  # Of processor time.

    def add(self, other: "Findings") -> None:
        for name, leads in other.leads.items():
            self.leads.setdefault(name, []).extend(leads)
        self.undecided = other.undecided | self.undecided
        for item in fields(self)[2:]:
            mine, theirs = getattr(self, item.name), getattr(other, item.name)
            counted = item.type in (int, float)
            setattr(self, item.name, mine + theirs if counted else mine or theirs)

    def settled(self, name: str) -> bool:
        """Whether more leads would add little."""
        leads = self.leads.get(name, [])
        return sum(lead.fragility == 0 for lead in leads) >= 2 or len(leads) >= _MAX_LEADS

    def best(self, name: str) -> tuple[Case, ...]:
        ranked = sorted(self.leads.get(name, []), key=lambda lead: lead.fragility)
        return tuple(lead.case for lead in ranked[:_MAX_LEADS])
