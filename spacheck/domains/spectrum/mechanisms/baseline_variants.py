"""The paper's other mechanisms, with what each claims and what it is known to break."""

from functools import partial

from spacheck.domains.spectrum.mechanisms import heterogeneous, small, veritas
from spacheck.targets.built_in import built_in

_entry = partial(built_in, exact=True)
# A conflict graph does not keep Eq. 6, so VERITAS cannot claim `feasible`.
_on_a_graph = partial(_entry, claims=("rational", "truthful"))
_per_channel = partial(_entry, measured=True, heterogeneous=True)

BASELINES = [
    _on_a_graph(
        "veritas",
        veritas.veritas,
        "Whole demands on a conflict graph; does not claim to be feasible",
        valuation="single-minded",
    ),
    _on_a_graph(
        "range-veritas",
        veritas.range_veritas,
        "Partial demands on a conflict graph; does not claim to be feasible",
    ),
    _entry(
        "p-small-s",
        small.p_small_s,
        "Sells whole demands to groups fixed in advance",
        valuation="single-minded",
    ),
    _entry("p-small-m", small.p_small_m, "Sells partial demands to groups fixed in advance"),
    _entry(
        "p-small-cloned",
        small.p_small_cloned,
        "Clones a bidder for each channel it wants",
        "truthful",
        "p-small-m",
    ),
    _per_channel(
        "spa-heterogeneous",
        heterogeneous.in_turn,
        "A bid and an auction for each channel; a buyer leaves once served",
        "truthful",
    ),
    _per_channel(
        "spa-heterogeneous-uncapped",
        heterogeneous.ignoring_demand,
        "A bid and an auction for each channel; demands are ignored",
        "feasible",
    ),
    _per_channel(
        "spa-heterogeneous-best",
        heterogeneous.keeping_best,
        "A bid and an auction for each channel; a buyer keeps its best wins",
    ),
]
