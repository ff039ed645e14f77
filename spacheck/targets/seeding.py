"""Gives a target the same random numbers in the honest and the lying run."""

import random
import sys
from typing import Any


class Seeding:
    """Seeding `random` and numpy costs as much as a small auction, so it starts only when needed.

    Until then, a private copy of each generator moves in step with the real one. If they part,
    the target has drawn a number.
    """

    def __init__(self) -> None:
        self.needed = False
        self._shadow = random.Random()
        self._numpy_shadow: Any = None
        self.align()

    def align(self) -> None:
        self._shadow.setstate(random.getstate())
        if numpy_random := sys.modules.get("numpy.random"):
            self._numpy_shadow = numpy_random.RandomState()
            self._numpy_shadow.set_state(numpy_random.get_state())

    def before_call(self, seed: int) -> None:
        if self.needed:
            random.seed(seed)
            if numpy_random := sys.modules.get("numpy.random"):
                numpy_random.seed(seed % 2**32)  # It takes no more.

    def must_repeat_call(self) -> bool:
        """Whether the call just made may have drawn from a generator that was not seeded."""
        numpy_random = sys.modules.get("numpy.random")
        if numpy_random and self._numpy_shadow is None:
            self.align()
            self.needed = True
            return True
        if self.needed:
            return False
        self.needed = random.random() != self._shadow.random() or bool(
            numpy_random and numpy_random.random() != self._numpy_shadow.random()
        )
        return self.needed
