"""Finds the kinds of market. Nothing else in the core knows that they exist."""

import importlib
import pkgutil
from functools import cache

from spacheck.core.domain import Domain


@cache
def domains() -> tuple[Domain, ...]:
    package = importlib.import_module("spacheck.domains")
    found = pkgutil.iter_modules(package.__path__, f"{package.__name__}.")
    return tuple(importlib.import_module(module.name).DOMAIN for module in found)


def domain_for(kind: str) -> Domain:
    """The one that serves targets of this declared kind."""
    return next(domain for domain in domains() if kind in domain.kinds)
