"""The request. The command line, the library, the configuration and pytest each only build one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from spacheck.core.declaration_parser import merge
from spacheck.core.fields import Field
from spacheck.core.market import Market
from spacheck.core.registry import kinds
from spacheck.core.saved import Saved
from spacheck.engine.budget import Budget, Workers
from spacheck.engine.specs import TargetLike, spec_of
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Subject
from spacheck.properties.agrees import Comparison
from spacheck.targets.target import TargetSpec

Task: TypeAlias = Literal["check", "diff", "audit", "prove", "replay", "verify", "fix", "recheck"]

_MOST_TO_PROVE = {"bidders": 200, "channels": 64, "topologies": 100_000}
AUDIT_BIDDERS, AUDIT_CHANNELS = 4, 3


@dataclass(frozen=True)
class Reference:
    """Another implementation to agree with. A name is looked up as the run's target is."""

    target: str | TargetSpec
    comparison: Comparison = field(default_factory=Comparison)


def read_comparison(table: Field) -> Comparison:
    choices = {"compare": ["channels", "quantities"], "ties": ["exact", "any"]}
    given = table.record([], list(choices))
    chosen: dict[str, Any] = {key: each.choice(choices[key]) for key, each in given.items()}
    return Comparison(**chosen)


@dataclass(frozen=True)
class ProofBound:
    bidders: int | None  # None: any number.
    channels: int | None = 2  # None: any number.
    claims: tuple[str, ...] | None = None  # None: all of the target's.
    subject: Subject | None = None
    topologies: int | None = None  # Use this many sampled networks, in place of all of them.
    smtlib: Path | None = None  # A folder for the solver's queries.

    def require_in_range(self) -> None:
        for name, most in _MOST_TO_PROVE.items():
            count = getattr(self, name)
            if count is not None and (not isinstance(count, int) or not 1 <= count <= most):
                raise SpacheckError(
                    f"the number of {name} must be a whole number from 1 to {most:,}, not {count!r}"
                )


@dataclass(frozen=True)
class ExpectedFailure:
    reason: str
    bidders: int | None = None  # The largest market in which it is expected. None: any.

    def covers(self, market: Market, kind: str) -> bool:
        """With two sides, the smaller one counts: a lone seller is a lone bidder."""
        size = min(kinds()[kind].side_sizes(market)) if kind else market.size
        return self.bidders is None or size <= self.bidders


class Log(NamedTuple):
    """JSON Lines files, or folders."""

    markets: Path
    outcomes: Path | None = None  # None: each market's record holds its outcome.


@dataclass(frozen=True, kw_only=True)
class Run:
    """One target, with all that is to be done with it."""

    spec: TargetSpec
    task: Task = "check"
    budget: Budget = field(default_factory=Budget)
    workers: Workers = field(default_factory=Workers)
    solver: bool = True
    save_to: Path | None = None  # For counterexamples. A check first runs those that are there.

    generated: bool = True  # Whether generated markets are searched, besides `markets`.
    markets: tuple[Path | Market, ...] = ()
    references: tuple[Reference, ...] = ()
    proof: ProofBound | None = None
    expected_failures: Mapping[str, ExpectedFailure] = field(default_factory=dict)

    saved: tuple[Saved, ...] = ()  # What `replay` runs.
    recorded: tuple[Market, Field] | Log | None = None  # What `verify` judges.

    name: str = ""  # What a configuration calls it.
    label: str | None = None  # What its results are reported under, if not the target's name.
    place: str = ""  # The file and the key that configure it, for errors.
    # The same for each mention of a property, which can only be checked once the target is loaded.
    mentions: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def replaying(
        cls, saved: Saved, target: TargetLike | None, settings: Mapping[str, Any]
    ) -> "Run":
        """As it was found, unless another target or other declarations are given."""
        origin = saved.origin
        settings = merge(origin.settings, settings)

        def as_saved(name: str) -> TargetSpec:
            spec = spec_of(name, settings)
            return replace(spec, directory=origin.directory, import_path=origin.import_path)

        spec = as_saved(origin.target) if target is None else spec_of(target, settings)
        comparison = read_comparison(Field(dict(origin.comparison), f"{saved.file}: comparison"))
        names = [origin.reference] if origin.reference else []
        references = tuple(Reference(as_saved(name), comparison) for name in names)
        return cls(task="replay", spec=spec, references=references, saved=(saved,))

    @property
    def only_tries_a_proof(self) -> bool:
        """Then a search's pass stands if no proof is reached."""
        return self.task in ("audit", "recheck")

    @property
    def must_be_claimed(self) -> set[str]:
        return {*self.expected_failures, *((self.proof and self.proof.claims) or ())}

    def on(self, market: Path | Market | None) -> "Run":
        """With a market, only that is searched; a proof would be about other markets."""
        if market is None:
            return self
        return replace(self, markets=(market,), generated=False, proof=None)
