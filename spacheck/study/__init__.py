"""Public paths to parts of `spacheck.paper`."""

from functools import partial

from spacheck.core.lazy import submodule

__getattr__ = partial(submodule, __name__)
