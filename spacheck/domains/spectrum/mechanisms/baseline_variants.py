"""The paper's other mechanisms, with what each claims and what it is known to break."""

from functools import partial
from typing import Any

from spacheck.domains.spectrum.mechanisms import heterogeneous, small, veritas
from spacheck.targets.built_in import built_in

_WHOLE: dict[str, Any] = {"valuation": "single-minded"}
# A conflict graph does not keep Eq. 6, so VERITAS cannot claim `feasible`.
_INCENTIVES_ONLY: dict[str, Any] = {"claims": ("rational", "truthful")}
_ANY_CHANNELS: dict[str, Any] = {"measured": True, "heterogeneous": True}


_entry = partial(built_in, exact=True)


BASELINES = [
    _entry(
        "veritas",
        veritas.veritas,
        "Whole demands on a conflict graph; does not claim to be feasible",
        **_WHOLE,
        **_INCENTIVES_ONLY,
    ),
    _entry(
        "range-veritas",
        veritas.range_veritas,
        "Partial demands on a conflict graph; does not claim to be feasible",
        **_INCENTIVES_ONLY,
    ),
    _entry(
        "p-small-s", small.p_small_s, "Sells whole demands to groups fixed in advance", **_WHOLE
    ),
    _entry("p-small-m", small.p_small_m, "Sells partial demands to groups fixed in advance"),
    _entry(
        "p-small-cloned",
        small.p_small_cloned,
        "Clones a bidder for each channel it wants",
        "truthful",
        "p-small-m",
    ),
    _entry(
        "spa-heterogeneous",
        heterogeneous.in_turn,
        "A bid and an auction for each channel; a buyer leaves once served",
        "truthful",
        **_ANY_CHANNELS,
    ),
    _entry(
        "spa-heterogeneous-uncapped",
        heterogeneous.ignoring_demand,
        "A bid and an auction for each channel; demands are ignored",
        "feasible",
        **_ANY_CHANNELS,
    ),
    _entry(
        "spa-heterogeneous-best",
        heterogeneous.keeping_best,
        "A bid and an auction for each channel; a buyer keeps its best wins",
        **_ANY_CHANNELS,
    ),
]
