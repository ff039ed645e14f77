"""A notebook asks a result itself for its HTML, though reporters lie above results."""

from collections.abc import Callable
from typing import Any

# Takes a report, and whether to give it a headline. `spacheck/__init__.py` supplies it.
draw: Callable[[Any, bool], str]
