"""`assert_holds`, which an exported test calls."""

from spacheck.config.testing import *  # noqa: F403
