"""SPA-S and SPA-M for large markets, compiled with numba. See docs/engine.md.

Channels are always those of the exact reference, and payments agree to rounding.

The paper prices each winner by allocating again without it. Most later choices do not change, so
the engine allocates once and keeps a record: each channel's members, the room left at each
receiver, and for each refusal a receiver that would have been overloaded. To price a winner, it
tests only the bidders whose refusal may have lapsed or whose place may be lost.

Rounding never decides a result. Running sums carry a bound on their error: in `dense` they are
whole numbers of 2^-44ths of what a receiver can bear, and in `sparse` floats. A fit that is too
close to call goes to floats with a bound for each term, and then to fractions. Fractions also
settle tolerances that cancel against the noise, and runs of nearly equal scores.
"""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from spacheck.core.outcome import Outcome
from spacheck.domains.spectrum.market import SpectrumMarket
from spacheck.domains.spectrum.mechanisms.fast.limits import MAX_BYTES, max_bidders
from spacheck.errors import not_installed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from spacheck.domains.spectrum.mechanisms.fast.sites import ArrayOutcome, Sites

__all__ = ["MAX_BYTES", "available", "clear", "clear_arrays", "max_bidders"]


def available() -> bool:
    """Whether numba is installed. It is not imported to find out."""
    return find_spec("numba") is not None


def clear(market: SpectrumMarket, *, partial: bool) -> Outcome:
    """SPA-S, or with `partial`, SPA-M."""
    require_numba()
    from spacheck.domains.spectrum.mechanisms.fast.clearing import clear_market

    return clear_market(market, partial)


def clear_arrays(
    sites: "Sites", bids: "ArrayLike", demands: "ArrayLike", *, partial: bool
) -> "ArrayOutcome":
    """As `clear`, but no market objects are built unless a close call needs them."""
    require_numba()
    from spacheck.domains.spectrum.mechanisms.fast.clearing import clear_sites

    return clear_sites(sites, bids, demands, partial)


def start(market: SpectrumMarket, wait: bool) -> Callable[[], bool]:
    """Gets the engine ready for parts of this market. Returns a test of whether it is."""
    from spacheck.domains.spectrum.mechanisms.fast import warming

    return warming.start(market.network, wait)


def require_numba() -> None:
    try:
        import_module("numba")
    except ImportError as error:
        raise not_installed("the fast engine", "numba", error) from None
