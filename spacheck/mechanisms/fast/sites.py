"""Markets and outcomes as arrays."""

from spacheck.domains.spectrum.mechanisms.fast.sites import *  # noqa: F403
