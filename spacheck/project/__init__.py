"""The path that exported tests import."""

from functools import partial

from spacheck.core.lazy import submodule

__getattr__ = partial(submodule, __name__)
