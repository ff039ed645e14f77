"""Random draws as unknowns, so that a proof covers every outcome.

Two runs with one seed get the same draw only if they have asked the same of the generator until
then. So an unknown is named after all of that, and any other pair of draws is independent.
"""

import hashlib
from fractions import Fraction
from typing import Any

from spacheck.symbolic.paths import Session, active_session, lose
from spacheck.symbolic.regions import Region
from spacheck.symbolic.symbol import Symbol, amount
from spacheck.symbolic.terms import Bound, Sign, Variable, constant, poly_of, sign

_SEED = Variable("seed", whole=True)
_SHARED = "runs that are compared share their seed, and any outcome of its draws is possible"


class Draws:
    """A caller that sets a session's `draws` must put them into each question, by `widened`."""

    def __init__(self, *, may_differ: bool) -> None:
        self.may_differ = may_differ  # Whether a claim allows for draws that no seed repeats.
        self.limits: dict[Variable, int] = {}  # Each is from 0 up to this, which it never reaches.
        self._regions: dict[tuple[Region, Variable], Region] = {}

    def widened(self, region: Region) -> Region:
        for variable in self.limits:
            region = self._with(region, variable)
        return region

    def _with(self, region: Region, variable: Variable) -> Region:
        if variable in region.variables:
            return region
        if (region, variable) not in self._regions:
            poly, limit = poly_of(variable), constant(self.limits[variable])
            tests = (sign(">", -poly), False), (sign(">", limit - poly), True)
            bounds: list[Bound] = [(c, holds) for c, holds in tests if isinstance(c, Sign)]
            wider = self._regions[region, variable] = Region(
                region.solver,
                (*region.variables, variable),
                (*region.bounds, *bounds),
                {**region.witness, variable.name: Fraction(0 if variable.whole else 0.375)},
            )
            wider.parent = region
        return self._regions[region, variable]

    def unknown(self, session: Session, variable: Variable, limit: int) -> Any:
        path, kind = session.path, int if variable.whole else float
        if not path.on_symbols:
            return kind(path.point.get(variable.name, 0))
        if path.in_floats and variable.name not in path.region.witness:
            return kind(0)
        if not path.in_floats:
            self.limits[variable] = limit
            session.sizes[variable.name] = Fraction(0), Fraction(limit)
            session.assumptions.add(_SHARED)
            path.region = self._with(path.region, variable)
        return amount(poly_of(variable), kind, session)


class _Seed(int):
    """In a replay, so that a generator can still tell the run's seed from a fixed one."""


def count_a_draw() -> dict[Any, Any]:
    """The caller notes in the path where the code that it has `seeded` starts and ends."""
    notes = active_session().path.notes
    notes["draws"] = notes.get("draws", 0) + 1
    if not notes.get("seeded"):
        lose("it draws random numbers where no seed reaches, as in a rule")
    return notes


def _unknown(variable: Variable, limit: int) -> Any:
    session = active_session()
    count_a_draw()
    if session.draws is None:
        lose("it draws random numbers, which this way of proving does not follow")
        return 0 if variable.whole else 0.375
    return session.draws.unknown(session, variable, limit)


def seed_of_the_run() -> Any:
    seed = _unknown(_SEED, 2**32)
    return seed if active_session().path.on_symbols else _Seed(seed)


class Stream:
    """What one generator will give."""

    def __init__(self, origin: str) -> None:
        self._history = origin
        active_session().has_drawn = True

    @staticmethod
    def seeded(family: str, seed: Any) -> "Stream | None":
        """None for a fixed seed, which the real generator can follow."""
        session = active_session()
        if seed is None:
            if not (session.draws and session.draws.may_differ):
                advice = session.policy.wording.unseeded
                lose(f"a generator with no seed draws anew in each call. {advice}")
            notes = session.path.notes
            notes["unseeded"] = notes.get("unseeded", 0) + 1
            return Stream(f"{family} {notes['unseeded']}")
        if type(seed) is _Seed or (type(seed) is Symbol and seed._poly is poly_of(_SEED)):
            return Stream(f"{family} seed")
        if type(seed) not in (int, float, str, bytes) and type(seed).__name__ != "int64":
            lose("a generator's seed is neither a fixed number nor the parameter `seed` itself")
            return Stream(family)
        return None

    def asked(self, *request: Any) -> None:
        self._history = hashlib.sha256(f"{self._history} {request}".encode()).hexdigest()

    def fraction(self) -> Any:
        self.asked("fraction")
        return _unknown(Variable(f"draw{self._history[:20]}"), 1)

    def below(self, limit: int) -> Any:
        self.asked("below", limit)
        return _unknown(Variable(f"draw{self._history[:20]}", True), limit) if limit > 1 else 0

    def index(self, limit: int) -> int:
        """Each value is a path of its own."""
        drawn = self.below(limit)
        return next((i for i in range(limit - 1) if drawn == i), limit - 1)
