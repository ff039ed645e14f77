"""Auctions: SPA-S, SPA-M, rules to assemble variants from, textbook auctions and faulty ones."""

from functools import partial

from spacheck.core.lazy import submodule
from spacheck.domains.spectrum.mechanisms.assembled import Mechanism
from spacheck.domains.spectrum.mechanisms.rules import Admit, Price, Profile, Rank
from spacheck.domains.spectrum.mechanisms.spa import spa_m, spa_s

__all__ = ["Admit", "Mechanism", "Price", "Profile", "Rank", "spa_m", "spa_s"]

__getattr__ = partial(submodule, __name__)
