"""Runs the target on one path, and reads what the properties need from its outcome."""

import signal
from collections.abc import Iterable, Sequence
from decimal import Decimal
from types import CoroutineType
from typing import Any, NamedTuple

from spacheck.core.declarations import OneOf, is_drawn
from spacheck.core.decorator import Declared
from spacheck.core.domain import Delivery, Usage
from spacheck.core.market import Market, SymbolicLimit
from spacheck.core.outcome import Outcome, read_number
from spacheck.core.registry import domain_for, domains, valuation_for
from spacheck.core.user_rules import call_rule, has_assertions
from spacheck.proof.provable import Provable
from spacheck.properties.base import Property, RunProperty
from spacheck.symbolic import (
    Abandoned,
    Guard,
    Policy,
    Session,
    Symbol,
    Wording,
    poly_for,
    seed_of_the_run,
    to_float,
    unwrapped,
    wrapped,
)
from spacheck.symbolic.solver import Solver
from spacheck.symbolic.terms import Poly
from spacheck.targets.python import PythonTarget
from spacheck.targets.signature import InputCall, takes_seed

SymbolicLimit.register(Symbol)

_HARMLESS = (
    "spacheck.errors.SpacheckError",
    "spacheck.errors.suggestion",
    "spacheck.core.numbers.exact",
    "spacheck.core.outcome.Clearing",
)
WORDING = Wording(
    code="the target",
    too_hard="a declared `range` or fixed attributes may help",
    too_deep="the bids. If a loop counts up to a bid, declare a small `range`",
    random="Use one of those, or rely on `check`",
    unseeded="Seed it from a parameter `seed`, or declare `random`",
    may_wrap="declare a `range` small enough to rule that out, or use Python's integers",
    hashed="key by bidder instead",
    impure="Keep clocks, files and such out of the auction",
    compiled="Rely on `check`, which runs it as it is, or write that step in plain Python",
)


def new_session(solver: Solver) -> Session:
    provable = [domain for domain in domains() if isinstance(domain, Provable)]
    policy = Policy(
        host="spacheck",
        harmless=[*_HARMLESS, *(name for domain in provable for name in domain.harmless)],
        read=("/mechanisms/", "/targets/shapes.py"),
        # Common names for a user's own methods. Ours of those names refuse a symbol.
        unread={"audit", "check", "diff", "fix", "prove", "replay", "run", "verify"},
        wrappers={Declared: ("function",)},
        annotations={"spacheck_declarations"},
        wording=WORDING,
    )
    return Session(policy, solver)


class Award(NamedTuple):
    """What one bidder gets and pays."""

    quantity: Poly
    valued: Poly
    payment: Poly


class PathResult(NamedTuple):
    admitted: bool = True  # By `assume`.
    outcome: Outcome | None = None  # None after a crash or a malformed answer.
    awards: tuple[Award, ...] = ()
    margins: tuple[tuple[Poly, ...], ...] = ()  # For each property; empty unless it judges a run.
    ruled: tuple[tuple[Poly, ...], ...] = ()  # Those of the margins that a user's rule is part of.


def possible_margins(margins: Iterable[Any], session: Session) -> tuple[Poly, ...]:
    polys = (poly_for(margin, session) for margin in margins)
    return tuple(poly for poly in polys if poly.constant is None or poly.constant > 0)


def read_amount(value: Any, place: str) -> Any:
    value = unwrapped(value)
    if type(value) is not Symbol:
        return read_number(value, place)
    return to_float(value) if value._kind is Decimal else value


class Runner:
    def __init__(self, session: Session, target: PythonTarget, claims: Sequence[Property]) -> None:
        self.session = session
        self.target = target
        self.claims = claims
        self.declared = declared = target.declarations
        self.domain = domain_for(declared.kind)
        self._valuation = valuation_for(declared)
        # Offers go in as they are: symbols, or the numbers that `replay` has picked.
        self.takes_seed = takes_seed(target.function, declared)
        self.delivery = Delivery(float, lambda offer: offer, declared.money == "integer", Usage())
        self.call = InputCall(target.function, declared.kind)
        self.read_outcome = self.domain.outcome_reader(self._valuation)
        self._rules = rules = list(map(self.rule_of, claims))
        self._has_rules = any(rules)
        values = [*declared.context.values(), *declared.attributes.values()]
        options = [option for v in values if isinstance(v, OneOf) for option in v.options]
        # Fixed values are plain data. An option may be anything, such as a function.
        options = [o for o in options if not is_drawn(o) and type(o).__module__ != "numpy"]
        # Cached now, since a rule's source cannot be found once the guard has renumbered it.
        for rule in filter(None, [declared.assume, *rules]):
            has_assertions(rule)
        self.guard = Guard(session, [target.function, declared.assume, *rules, *options])

    @staticmethod
    def rule_of(claim: Property) -> Any:
        """The user's function that judging it calls, if any."""
        declared = claim.declarations
        own = dict.fromkeys(["feasible", "efficient"], declared.feasible)
        return {**own, **declared.properties}.get(claim.name)

    def run(self, market: Market, *, on_symbols: bool = True, traced: bool = True) -> PathResult:
        """On the session's path."""
        signal.alarm(int(4 * self.declared.timeout) + 2)  # Ends this process if C code hangs.
        ran = self.guard.run(self._traced, market, on_symbols, on_symbols=on_symbols, traced=traced)
        result: PathResult = ran or PathResult()
        try:
            if on_symbols and (outcome := result.outcome):
                margins = result.margins if self._has_rules else self._margins(market, outcome)
                bidders = range(market.size if self._valuation.is_scalar else 0)
                awards = tuple(self._award(market, outcome, i) for i in bidders)
                result = PathResult(True, outcome, awards, margins, result.ruled)
        except Abandoned:
            result = PathResult()
        signal.alarm(0)
        return result

    def _traced(self, market: Market, on_symbols: bool) -> PathResult:
        declared = self.declared
        if declared.assume and not call_rule(declared.assume, "`assume`", declared, market):
            return PathResult(admitted=False)
        try:
            outcome = self.outcome_of(market, on_symbols=on_symbols)
        except BaseException:  # A crash. If a symbol caused it, the path is lost already.
            return PathResult()
        # A user's rule needs the guard as much as the target does. Ours are quicker without.
        margins = self._margins(market, outcome) if self._has_rules else ()
        ruled = tuple(own for own, rule in zip(margins, self._rules) if rule)
        return PathResult(True, outcome, (), margins, ruled)

    def outcome_of(self, market: Market, *, on_symbols: bool = True) -> Outcome:
        notes = self.session.path.notes
        notes["seeded"] = True  # The search seeds the target's call, and no rule's.
        keywords = self.target.keywords(market, seed_of_the_run() if self.takes_seed else 0)
        if on_symbols:
            keywords = {name: wrapped(value) for name, value in keywords.items()}
        answer = self.call(self.domain.inputs(market, self.delivery), keywords)
        answer = self._finished(answer) if type(answer) is CoroutineType else answer
        notes["seeded"] = False
        return self.read_outcome(answer, market, read_amount)

    def _finished(self, call: Any) -> Any:
        """Without an event loop, whose tasks and clock the guard could not vouch for."""
        try:
            call.send(None)
        except StopIteration as end:
            return end.value
        call.close()
        raise self.session.path.abandon("it waits for the event loop, which is not followed")

    def _award(self, market: Market, outcome: Outcome, bidder: int) -> Award:
        _, *amounts = self._valuation.outcome_for(market, outcome, bidder)
        return Award(*(poly_for(amount, self.session) for amount in amounts))

    def _margins(self, market: Market, outcome: Outcome) -> tuple[tuple[Poly, ...], ...]:
        priced = outcome.payments is not None
        return tuple(
            possible_margins((margin for margin, _ in claim.margins(market, outcome)), self.session)
            if claim.has_solver_form
            and isinstance(claim, RunProperty)
            and (priced or not claim.about_money)
            else ()
            for claim in self.claims
        )
