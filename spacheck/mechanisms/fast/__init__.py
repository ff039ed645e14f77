"""SPA-S and SPA-M for large markets."""

from functools import partial

from spacheck.core.lazy import submodule
from spacheck.domains.spectrum.mechanisms.fast import *  # noqa: F403

__getattr__ = partial(submodule, __name__)
