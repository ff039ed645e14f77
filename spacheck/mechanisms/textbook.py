"""Textbook auctions."""

from spacheck.domains.scalar.mechanisms.textbook import *  # noqa: F403
