"""The markets of the study."""

from spacheck.paper.markets import *  # noqa: F403
