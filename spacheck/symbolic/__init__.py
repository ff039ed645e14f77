"""Runs unmodified Python on numbers that record what is done to them, once for each path.

    with Session() as session:
        inputs, guard = Inputs(session), Guard(session, [function])
        x = amount(inputs.within(Variable("x"), 0, 10), float, session)
        tree = Tree(session, inputs.region())
        with guard.disguised():
            paths = list(tree.explore(lambda path: guard.run(function, x)))

The tree covers every input only if no path is `lost`. To ask z3 about it, use the modules
`terms`, `diagrams`, `regions` and `solver`. The other modules are private.
"""

from spacheck.symbolic.advice import Wording
from spacheck.symbolic.arrays import unwrapped, wrapped
from spacheck.symbolic.disguise import INSPECTED, StandIn
from spacheck.symbolic.draws import Draws, seed_of_the_run
from spacheck.symbolic.floats import FloatPath
from spacheck.symbolic.guard import Guard
from spacheck.symbolic.inputs import Inputs
from spacheck.symbolic.overflow import ASSUMED_LIMIT
from spacheck.symbolic.paths import Abandoned, Path, Session, Tree, lose
from spacheck.symbolic.points import points_in
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.stand_ins import to_float
from spacheck.symbolic.symbol import Symbol, amount, example, poly_for

__all__ = [
    "ASSUMED_LIMIT",
    "INSPECTED",
    "Abandoned",
    "Draws",
    "FloatPath",
    "Guard",
    "Inputs",
    "Path",
    "Policy",
    "Session",
    "StandIn",
    "Symbol",
    "Tree",
    "Wording",
    "amount",
    "example",
    "lose",
    "points_in",
    "poly_for",
    "seed_of_the_run",
    "to_float",
    "unwrapped",
    "wrapped",
]
