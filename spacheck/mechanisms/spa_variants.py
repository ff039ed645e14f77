"""Variants of SPA, and their ranking weights."""

from spacheck.domains.spectrum.mechanisms.spa_variants import *  # noqa: F403
