"""A target that a child process serves. The child is replaced whenever it fails."""

from abc import abstractmethod

from spacheck.core.case import Answer, Failure
from spacheck.core.market import Market
from spacheck.targets.child import Child
from spacheck.targets.target import WARM_UP, Target


class ServedTarget(Target):
    _child: Child | None = None
    _hung: tuple[Market, int, Failure] | None = None
    has_timed_out = False
    grace = 0.2  # Seconds to exit by itself, once its input is closed.

    @abstractmethod
    def _start(self, stdin: int, stdout: int, stderr: int) -> int: ...

    @abstractmethod
    def _exchange(
        self, child: Child, market: Market, seed: int, exact: bool, timeout: float
    ) -> Answer: ...

    def __call__(self, market: Market, seed: int, exact: bool = False) -> Answer:
        if self._hung and self._hung[0] is market and self._hung[1] == seed:
            return self._hung[2]  # It has been waited for twice already.
        answer = self._try(market, seed, exact)
        if isinstance(answer, Failure) and answer.kind == "timeout" and not self.hurried_timeout:
            answer = self._try(market, seed, exact)  # A busy machine is not the target's fault.
            if isinstance(answer, Failure) and answer.kind == "timeout":
                self._hung = market, seed, answer
        return answer

    def _try(self, market: Market, seed: int, exact: bool) -> Answer:
        self._child = child = self._child or Child(self._start)
        timeout = self.hurried_timeout or self.declarations.timeout
        if not (child.has_answered or self.has_timed_out or self.hurried_timeout):
            timeout *= WARM_UP
        answer = self._exchange(child, market, seed, exact, timeout)
        if isinstance(answer, Failure) and answer.costly:
            self.has_timed_out |= answer.kind == "timeout"
            self._child = None
            self._end(child)
        return answer

    def _end(self, child: Child, grace: float = 0.0) -> None:
        child.close(grace)

    def close(self) -> None:
        if child := self._child:
            self._child = None
            self._end(child, self.grace)
