"""What to forgive an auction that may be cleared by a solver, which stops short of the optimum."""

from spacheck.core.declarations import Declarations
from spacheck.core.numbers import ROUNDING, Number

# The defaults of HiGHS, Gurobi and CPLEX, and CP-SAT's, which is absolute.
_RELATIVE_GAP, _ABSOLUTE_GAP = 1e-4, 1e-4
_SOLVES = 4  # Behind one gain: an allocation and a price, in each of two runs.
FEASIBILITY = 1e-6  # To which they keep a constraint.
WINNERS = 6  # Whose reports stand for the welfare of a market, however large it is.


def allows_for_solvers(declared: Declarations, *, is_scalar: bool) -> bool:
    """Ranking single numbers takes no solver, and a declared `precision` says what to forgive."""
    return declared.precision == ROUNDING and (declared.lies_beyond_one_bid or not is_scalar)


def solver_gap(declared: Declarations, stakes: Number) -> float:
    low, high = declared.range
    unit = 1 if high is None else min(1, max(high, -low))
    gap = max(_RELATIVE_GAP * float(stakes), _SOLVES * _ABSOLUTE_GAP * float(unit))
    return min(gap, 0.5) if declared.money == "integer" else gap


def gap_left_out(declared: Declarations) -> list[str]:
    phrase = f"gains within a solver's usual gap, {_RELATIVE_GAP:.2%} of the bids (see `precision`)"
    return [] if declared.money == "integer" else [phrase]
