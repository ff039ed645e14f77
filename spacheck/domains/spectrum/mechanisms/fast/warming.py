"""Compiles the kernels ahead of their use: here, or in another process while this one works."""

import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from spacheck.domains.spectrum.geometric import GeometricNetwork
from spacheck.domains.spectrum.mechanisms.fast.clearing import queue_of
from spacheck.domains.spectrum.mechanisms.fast.compiling import can_be_cached, is_compiled
from spacheck.domains.spectrum.mechanisms.fast.dense import serving as dense
from spacheck.domains.spectrum.mechanisms.fast.limits import is_sparse
from spacheck.domains.spectrum.mechanisms.fast.radio import GeometricRadio
from spacheck.domains.spectrum.mechanisms.fast.sites import CheckedSites, Sites
from spacheck.domains.spectrum.mechanisms.fast.sparse import serving as sparse
from spacheck.domains.spectrum.network import Network

_PACKAGE_HOME = str(Path(__file__).parents[__name__.count(".")])
_START = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import warm; warm"


def is_large(network: Network) -> bool:
    if not isinstance(network, GeometricNetwork):
        return False
    places = sum(len(each.receivers) for each in network.stations) + len(network.limit_positions)
    return is_sparse(network.size, places, network.channels)


def warm(large: bool) -> None:
    """Compiles the kernels, or loads them. The parts of a large market need both kinds."""
    lone = Sites(
        channels=1,
        path_loss=2,
        noise=0,
        transmitters=[(0, 0)],
        receivers=[(0, 1)],
        powers=1,
        thresholds=1,
    )
    radio = GeometricRadio(CheckedSites(lone), lone.network)
    queue = queue_of(radio, np.zeros(1, np.int64), np.ones(1, np.int64), False)
    dense.serve(radio, queue, np.full((1, 1), -1, np.int64))
    if large:
        sparse.serve(radio, queue, np.full((1, 1), -1, np.int64))


def start(network: Network, wait: bool) -> Callable[[], bool]:
    """Returns a test of whether the engine can clear any part of the network without compiling."""
    large = is_large(network)
    kernels = (*dense.KERNELS, *(sparse.KERNELS if large else ()))
    if wait or all(map(is_compiled, kernels)):
        warm(large)
        return lambda: True
    if not all(map(can_be_cached, kernels)):
        return lambda: False  # Another process could not hand its work over.
    compiler = _compiler(large)

    def is_ready() -> bool:
        if compiler.poll() != 0:
            return False
        warm(large)
        return True

    return is_ready


@cache
def _compiler(large: bool) -> "subprocess.Popen[bytes]":
    """A worker ends it along with all else that its job has left behind."""
    command = [sys.executable, "-P", "-c", f"{_START}({large})", _PACKAGE_HOME]
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
