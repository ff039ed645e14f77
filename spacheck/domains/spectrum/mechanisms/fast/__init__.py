"""SPA-S and SPA-M for large markets, compiled with numba. docs/engine.md explains how.

Channels are always those of the exact reference, and payments agree to rounding.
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
