"""What the dense and the sparse kernels have in common."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, which spares compiled code the test for a negative index.
Indices = NDArray[np.uint32]
Table = NDArray[Any]

REFUSED, FITS, HOLDS = 0, 1, 2


class Queue(NamedTuple):
    """The bidders by rank, as the kernels number them.

    A *place* is somewhere that interference matters: their receivers, then the primary's limits.
    """

    order: Integers  # [bidder]: the radio's number for it.
    places: Integers  # [place]: likewise.
    first: Indices  # [bidder]: its first place. One more entry marks where the limits begin.
    owners: Integers  # [receiver]: its bidder.
    demands: Integers
    partial: bool
