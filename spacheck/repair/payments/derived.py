"""`spacheck.with_payments(rule)`."""

import functools
import inspect
import random
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from spacheck.core.declaration_parser import merge
from spacheck.core.declarations import Declarations
from spacheck.core.decorator import DerivesPayments, declarations_of, undecorated
from spacheck.core.numbers import Amount, Number, show
from spacheck.core.one_number import OneNumber
from spacheck.core.outcome import read_number
from spacheck.core.registry import VALUATIONS, domain_for, kinds
from spacheck.errors import SpacheckError
from spacheck.repair.payments.calls import Inputs, RuleCall
from spacheck.repair.payments.critical import Bidder, NoCriticalPrice
from spacheck.repair.payments.turning_points import turning_points
from spacheck.targets.signature import kind_of


def with_payments(rule: Callable[..., Any]) -> Callable[..., Any]:
    """The auction that allocates as `rule` does, and prices each unit where it would be lost.

    `rule` is a target that returns only quantities or channel lists. See docs/repairing.md.
    """
    if not callable(rule):
        raise SpacheckError(f"with_payments takes a function, not {type(rule).__name__}")
    return WithPayments(undecorated(rule), declarations_of(rule))


def require_one_number(declared: Declarations, user: str) -> None:
    several = not issubclass(VALUATIONS[declared.valuation], OneNumber)
    if several or declared.heterogeneous or getattr(declared, "worth", None):
        key = "valuation" if several else "heterogeneous" if declared.heterogeneous else "worth"
        raise SpacheckError(
            f"{user} needs each bidder's value to be one number for each unit, which the declared "
            f"`{key}` rules out. With several numbers there is no critical price: charge VCG "
            "payments on an efficient allocation instead"
        )


def bidder_in(
    declared: Declarations, offers: list[Amount], bidder: int, buyers: int, *asking: Any
) -> Bidder:
    """`asking` is its `quantity_at` and its `guess_steps`."""
    is_seller = bidder >= buyers
    name = f"seller {bidder - buyers}" if is_seller else f"buyer {bidder}"
    tick = declared.step if declared.money == "integer" else declared.tick and declared.tick / 1
    scale = max(map(abs, offers)) or 1
    quantity_at, guess_steps = asking
    limit = declared.range[is_seller]
    return Bidder(name, offers[bidder], is_seller, quantity_at, guess_steps, limit, scale, tick)


class WithPayments(DerivesPayments):
    def __init__(self, rule: Callable[..., Any], declarations: Mapping[str, Any]) -> None:
        functools.update_wrapper(self, rule, updated=())
        self.rule = rule
        self.spacheck_declarations = declarations
        self._declared = declared = Declarations(**declarations)
        require_one_number(declared, "with_payments")
        self._signature = inspect.signature(rule)
        self._valuation: Any = VALUATIONS[declared.valuation](declared, ())

    def declared_as(self, declarations: Mapping[str, Any]) -> "WithPayments":
        return WithPayments(self.rule, merge(self.spacheck_declarations, declarations))

    def __call__(self, /, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
        bound = self._signature.bind(*arguments, **keywords)
        call = self.prepared(bound)
        awards, extra = call.first(may_draw=self._declared.random is not None)
        # A generator of its own, as the rule may go on to draw other numbers at other offers.
        rng = random.Random(str(random.random())) if self._declared.random == "lottery" else None
        payments = []
        try:
            for i in range(len(call.inputs.offers)):
                won = self._valued(call, bound, awards, i)
                payments.append(self._payment(call, bound, i, won, rng) if won or rng else 0)
        finally:
            call.finish()
        return awards, payments, *extra

    @functools.cached_property
    def _shape(self) -> tuple[Any, list[str], Callable[..., Inputs]]:
        """The kind of auction, the parameters that take its inputs, and what reads those."""
        name = getattr(self, "__name__", "the rule")
        kind = kinds()[self.spacheck_declarations.get("kind") or kind_of(self.rule, name)]
        parameters = list(self._signature.parameters)
        named = set(kind.inputs) <= set(parameters)
        names = list(kind.inputs) if named else parameters[: len(kind.inputs)]
        return kind, names, domain_for(kind.name).part(Inputs)

    def prepared(self, bound: inspect.BoundArguments) -> RuleCall:
        kind, names, read = self._shape
        bound.apply_defaults()
        inputs = read(kind, [bound.arguments[name] for name in names])
        for offer in inputs.offers:
            if type(offer) is not float and not isinstance(offer, Real):
                raise SpacheckError(f"with_payments needs each offer to be one number: {offer!r}")
        return RuleCall(self.rule, bound, names, inputs)

    def _payment(
        self, call: RuleCall, bound: Any, i: int, won: Amount, rng: random.Random | None
    ) -> Amount:
        def quantity_at(offer: Number) -> Amount:
            try:
                return self._valued(call, bound, call.again(i, offer), i)
            except Exception as error:
                error.add_note(f"To price {bidder.name}, its offer was changed to {show(offer)}.")
                raise

        guess_steps = functools.partial(turning_points, functools.partial(call.again, i))
        offers, buyers = call.inputs.offers, call.inputs.buyers
        bidder = bidder_in(self._declared, offers, i, buyers, quantity_at, guess_steps)
        bidder.seen[bidder.offer] = won
        try:
            payment = bidder.payment()
        except NoCriticalPrice as error:
            raise NoCriticalPrice(f"with_payments: {error}") from None
        return payment + bidder.correction(rng) if rng else payment

    def _valued(self, call: RuleCall, bound: Any, awards: Any, bidder: int) -> Amount:
        """Only what is of use to a buyer can be charged for."""
        won = call.inputs.quantity(awards, bidder)
        if type(won) not in (int, float) or won != won:
            won = read_number(won, f"the rule's quantities[{bidder}]")
        if not won or bidder >= call.inputs.buyers:
            return won
        demand = call.inputs.demand(bidder) or self._declared.max_quantity
        if isinstance(demand, str):
            demand = bound.arguments.get(demand, bound.kwargs.get(demand))
            demand = demand[bidder] if hasattr(demand, "__len__") else demand
        if demand is None:
            return won
        return demand if won >= demand else self._valuation.valued_short(won, demand)
