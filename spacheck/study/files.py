"""A study as CSV and JSON."""

from spacheck.paper.files import *  # noqa: F403
