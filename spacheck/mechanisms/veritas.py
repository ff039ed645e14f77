"""The baselines on conflict graphs."""

from spacheck.domains.spectrum.mechanisms.veritas import *  # noqa: F403
