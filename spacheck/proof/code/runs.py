"""Runs the target on one path, and reads what the properties need from its outcome."""

import array
import signal
from collections.abc import Sequence
from typing import Any, NamedTuple

from spacheck.core import market as markets
from spacheck.core import user_rules
from spacheck.core.declarations import OneOf, is_drawn
from spacheck.core.market import Market
from spacheck.core.numbers import Number
from spacheck.core.outcome import Outcome, read_number
from spacheck.core.registry import domain_for, valuation_for
from spacheck.domains import spectrum
from spacheck.domains.scalar.market import PlainMarket
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.view import SpectrumView
from spacheck.proof.code.alarms import STATE
from spacheck.proof.code.arrays import SymbolArray, wrapped
from spacheck.proof.code.paths import Abandoned, Run
from spacheck.proof.code.radio import SymbolView
from spacheck.proof.code.reach import Reach
from spacheck.proof.code.symbol import Symbol, as_python, poly_for
from spacheck.proof.code.terms import Poly
from spacheck.proof.code.tracing import Trail
from spacheck.properties.base import Property, RunProperty
from spacheck.targets.python import PythonTarget
from spacheck.targets.signature import InputCall


class Lot(NamedTuple):
    """A bidder's point, without its bid."""

    quantity: Poly
    valued: Poly
    payment: Poly


class Ending(NamedTuple):
    """How one path ends."""

    admitted: bool = True  # By `assume`.
    outcome: Outcome | None = None  # None after a crash or a malformed answer.
    lots: tuple[Lot, ...] = ()
    margins: tuple[tuple[Poly, ...], ...] = ()  # For each property; empty unless it judges a run.
    blocks: Sequence[int] = ()


def _amount(value: Any, place: str) -> Any:
    if type(value) is SymbolArray and value.ndim == 0:
        value = value.item()
    return as_python(value) if type(value) is Symbol else read_number(value, place)


class Runner:
    def __init__(self, target: PythonTarget, properties: Sequence[Property]) -> None:
        self.target = target
        self.properties = properties
        self.declared = declared = target.declarations
        self._read_outcome = domain_for(declared.kind).read_outcome
        self._valuation = valuation_for(declared)
        self._call = InputCall(target.function, declared.kind)
        rules = [declared.feasible] if any(p.name == "feasible" for p in properties) else []
        rules += [declared.properties.get(p.name) for p in properties]
        self._has_rules = any(rules)
        values = [*declared.context.values(), *declared.attributes.values()]
        options = [option for v in values if isinstance(v, OneOf) for option in v.options]
        # Fixed values are plain data. An option may be anything, such as a function.
        options = [o for o in options if not is_drawn(o) and type(o).__module__ != "numpy"]
        # This reads a rule's source, which cannot be found once its lines are renumbered.
        asserts = {rule: user_rules._asserts(rule) for rule in [declared.assume, *rules] if rule}
        vars(user_rules)["_asserts"] = asserts.__getitem__
        self.reach = Reach([target.function, declared.assume, *rules, *options])
        # So that rules and declared limits take symbols as they take numbers.
        self.reach.swap(vars(spectrum), "SpectrumView", SymbolView)
        self.reach.swap(vars(markets), "Number", Number | Symbol)

    def run(self, market: Market, run: Run, *, on_symbols: bool) -> Ending:
        signal.alarm(int(4 * self.declared.timeout) + 2)  # Ends this process if C code hangs.
        trail = Trail(guarded=on_symbols)
        try:
            ending = self._ending(market, trail, on_symbols)
        except Abandoned:
            ending = Ending()
        signal.alarm(0)
        if change := self.reach.state.changed():
            run.lose(f"{change}: {STATE}")
        return ending._replace(blocks=array.array("I", trail.blocks))

    def left_behind(self) -> str | None:
        """Why the runs so far prove nothing, if they have marked the library."""
        change = self.reach.library_state.changed()
        return change and f"{self.target.name}: {change}: {STATE}"

    def _ending(self, market: Market, trail: Trail, on_symbols: bool) -> Ending:
        declared = self.declared
        with trail:
            if declared.assume and not user_rules.call_rule(
                declared.assume, "`assume`", declared, market
            ):
                return Ending(admitted=False)
            try:
                outcome = self._read_outcome(self._answer(market, on_symbols), market, _amount)
            except BaseException:
                return Ending()
            if self._has_rules:
                margins = self._margins(market, outcome)
        if not on_symbols:
            return Ending(True, outcome)
        if not self._has_rules:
            margins = self._margins(market, outcome)
        points = [self._valuation.outcome_for(market, outcome, i) for i in range(market.size)]
        lots = tuple(Lot(*map(poly_for, point[1:])) for point in points)
        return Ending(True, outcome, lots, margins)

    def _answer(self, market: Market, on_symbols: bool) -> Any:
        integer = self.declared.money == "integer"
        keywords = self.target.keywords(market, 0)
        inputs: tuple[Any, ...]
        if isinstance(market, SpectrumMarket):
            inputs = ((SymbolView if on_symbols else SpectrumView)(market, integer_bids=integer),)
        elif on_symbols:
            assert isinstance(market, PlainMarket)
            inputs = list(market.bids), list(market.asks)
            keywords = {name: wrapped(value) for name, value in keywords.items()}
        else:
            assert isinstance(market, PlainMarket)
            money = int if integer else float
            inputs = list(map(money, market.bids)), list(map(money, market.asks))
        return self._call(inputs, keywords)

    def _margins(self, market: Market, outcome: Outcome) -> tuple[tuple[Poly, ...], ...]:
        def margins(judge: Property) -> tuple[Poly, ...]:
            if not isinstance(judge, RunProperty) or (
                judge.about_money and outcome.payments is None
            ):
                return ()
            polys = (poly_for(margin) for margin, _ in judge.margins(market, outcome))
            return tuple(p for p in polys if p.constant is None or p.constant > 0)

        return tuple(map(margins, self.properties))
