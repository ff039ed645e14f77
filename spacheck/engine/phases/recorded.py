"""What one recorded outcome shows: by itself, and against a reference if there is one."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

from spacheck.core.case import Case, Failure, Trial
from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.declarations import Declarations
from spacheck.core.evidence import Doubt, DoubtKind, Evidence, Tried, Violation
from spacheck.core.fields import Field
from spacheck.core.market import Market
from spacheck.core.market_files import read_stored_outcome
from spacheck.core.numbers import ROUNDING
from spacheck.core.outcome import Outcome
from spacheck.core.registry import kinds, valuation_for
from spacheck.engine.clearing import LARGE_MARKET, TrialJudge, answer_of, loaded_for_market
from spacheck.engine.job import Host
from spacheck.engine.scenarios import Scenario
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import property_named
from spacheck.properties.welfare import serve_alike
from spacheck.search.excuses import MAX_REORDERED, may_have_ties, some_order_matches
from spacheck.search.runner import Runner
from spacheck.targets.fitting import (
    declared_by,
    fitted,
    has_bid_for_each_good,
    suits,
    with_valuation_of,
)
from spacheck.targets.importing import with_rules_loaded
from spacheck.targets.target import Target, with_whole_amounts

Judged = tuple[Trial, tuple[Evidence, ...]]

_MOST_SHAPES = 256
_MOST_LOADED = 8


class Verifier(Protocol):
    def __call__(self, market: Market, stored: Field, place: str) -> Judged:
        """`place` names the market in errors."""


def _shape(market: Market) -> Hashable:
    """Markets of one shape declare the same, but for the values, which each carries itself."""
    sides = market.buyers > 0, market.size > market.buyers
    names = tuple(market.context), tuple(market.attributes)
    return type(market), sides, names, market.valuation, has_bid_for_each_good(market)


def _judges(declarations: Declarations, claims: Sequence[str]) -> list[TrialJudge]:
    return [
        TrialJudge(property_named(name, declarations), named=name in claims)
        for name in dict.fromkeys(["feasible", "rational", *claims])
    ]


def _trial(market: Market, stored: Field, declarations: Declarations, seed: int = 0) -> Trial:
    outcome = read_stored_outcome(stored, market, declarations)
    outcome = with_whole_amounts(outcome) if declarations.money == "integer" else outcome
    return Trial(Case(market, seed=seed), outcome)


class OnItsOwn:
    """Needs no worker, as it runs no target."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        settings = with_rules_loaded(check_declarations(settings, "--set"), ".")
        self._settings = check_declarations(settings, "--set")
        self._by_shape: dict[Hashable, tuple[Declarations, list[TrialJudge]]] = {}

    def __call__(self, market: Market, stored: Field, place: str) -> Judged:
        if (shape := _shape(market)) not in self._by_shape:
            if len(self._by_shape) >= _MOST_SHAPES:
                self._by_shape.clear()
            declared = self._declarations(market)
            self._by_shape[shape] = declared, _judges(declared, declared.claims or ())
        declared, judges = self._by_shape[shape]
        trial = _trial(with_valuation_of(declared, market, place), stored, declared)
        return trial, tuple(fact for judge in judges for fact in judge(trial))

    def _declarations(self, market: Market) -> Declarations:
        said = declared_by(market)
        declarations = Declarations(**merge(said, self._settings))
        kind = kinds()[declarations.kind]
        if kind.name != said["kind"] and not (kind.sides == 2 and suits(market, kind)):
            raise SpacheckError(f"the market is of kind {said['kind']!r}, not {kind.name!r}")
        if (mark := declarations.no_limit) and mark not in market.attributes:
            hint = suggestion(mark, market.attributes)
            raise SpacheckError(f"`no_limit` names {mark!r}, which the market does not have.{hint}")
        plain = valuation_for(declarations).is_scalar
        if declarations.owner and "precision" not in self._settings and plain:
            # With no precision of its own, naming the owners would bring in a solver's gap.
            declarations = replace(declarations, precision=2 * ROUNDING)
        per_good = has_bid_for_each_good(market)
        return replace(declarations, heterogeneous=True) if per_good else declarations


class AgainstReference:
    """The scenario's target is the reference. It is loaded once for each shape of market."""

    def __init__(self, host: Host, scenario: Scenario, seed: int) -> None:
        self._host, self._scenario, self._seed = host, scenario, seed
        self._claims = check_declarations(scenario.spec.settings, "--set").get("claims") or ()
        self._by_shape: dict[Hashable, tuple[Target, Agrees, list[TrialJudge]]] = {}
        self._refused: dict[Hashable, str] = {}

    def __call__(self, market: Market, stored: Field, place: str) -> Judged:
        target, agrees, (*judges, compare) = self._loaded_for(market)
        market = fitted(market, target, place)
        expected, arithmetic = answer_of(target, market, None, self._seed)
        if isinstance(expected, Failure):
            raise SpacheckError(f"{target.name} {expected.message}\n{expected.detail}".rstrip())
        trial = _trial(market, stored, target.declarations, self._seed)
        trial = trial._replace(reference_outcome=expected)
        facts = compare(trial)
        if isinstance(facts[-1], Violation):
            facts = self._excused(facts[0], target, agrees, trial, arithmetic == "exact") or facts
        return trial, (*(fact for judge in judges for fact in judge(trial)), *facts)

    def _loaded_for(self, market: Market) -> tuple[Target, Agrees, list[TrialJudge]]:
        shape = _shape(market), market.size > LARGE_MARKET
        if shape in self._refused:  # A load that failed may have taken a minute to.
            raise SpacheckError(self._refused[shape])
        if shape not in self._by_shape:
            # Two setups at once may want the same port.
            if len(self._by_shape) >= _MOST_LOADED or self._host.has_setup:
                self._host.close()
                self._by_shape.clear()
            try:
                target = loaded_for_market(self._host, replace(self._scenario, on=market))
            except SpacheckError as error:
                self._refused[shape] = str(error)
                raise
            agrees = Agrees(target.declarations, self._scenario.comparison)
            judges = [*_judges(target.declarations, self._claims), TrialJudge(agrees, named=True)]
            self._by_shape[shape] = target, agrees, judges
        return self._by_shape[shape]

    def _excused(
        self, tried: Evidence, target: Target, agrees: Agrees, trial: Trial, exact: bool
    ) -> tuple[Evidence, ...]:
        """What stands in for a violation, if floats or a tie may have made the difference."""
        assert isinstance(tried, Tried)
        market = trial.case.market
        if exact and not agrees.difference(market, trial.outcome, target(market, self._seed)):
            note = "It differs from the exact outcome, but is what floats give."
            return (replace(tried, notes=(note,)),)
        mine, theirs = trial.outcome, trial.reference_outcome
        assert isinstance(mine, Outcome) and isinstance(theirs, Outcome)
        if serve_alike(agrees.valuation, market, mine, theirs):
            return (replace(tried, notes=("It breaks a tie another way.",)),)
        if not (agrees.accepts_any_tie_break and may_have_ties(agrees.valuation, market)):
            return ()
        if market.size > MAX_REORDERED:
            reason = "it differs, and the market is too large to try every way to break its ties"
            return tried, Doubt(tried.claim, DoubtKind.NOT_JUDGED, reason)
        if some_order_matches(Runner(target, target), agrees, trial):
            return (replace(tried, notes=("It breaks a tie another way.",)),)
        return ()
