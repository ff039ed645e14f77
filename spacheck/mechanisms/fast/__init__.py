"""SPA-S and SPA-M for large markets."""

from spacheck.domains.spectrum.mechanisms.fast import *  # noqa: F403
