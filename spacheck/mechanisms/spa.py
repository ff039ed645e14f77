"""SPA-S and SPA-M."""

from spacheck.domains.spectrum.mechanisms.spa import *  # noqa: F403
