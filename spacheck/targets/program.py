"""`exec:COMMAND`: a program in any language, spoken to in JSON Lines."""

import contextlib
import json
import shlex
import subprocess
from typing import Any

from spacheck.core.case import Answer, Failure
from spacheck.core.context_values import with_floats
from spacheck.core.declarations import Declarations
from spacheck.core.domain import Usage
from spacheck.core.files import parse_json
from spacheck.core.market import Market
from spacheck.core.market_files import market_to_json
from spacheck.core.outcome import ShapeError
from spacheck.core.registry import domain_for, valuation_for
from spacheck.errors import SpacheckError
from spacheck.targets.child import Child, last_lines
from spacheck.targets.served import ServedTarget
from spacheck.targets.target import with_whole_amounts

PREFIX = "exec:"


class ProgramTarget(ServedTarget):
    def __init__(self, name: str, declarations: Declarations, directory: str) -> None:
        self.name = name
        self.declarations = declarations
        self.usage = Usage(raw_terms=True, geometry=True)
        self._read_outcome = domain_for(declarations.kind).outcome_reader(
            valuation_for(declarations)
        )
        self._directory = directory
        self._known_to_start = False
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._command = shlex.split(name.removeprefix(PREFIX))
        except ValueError as error:
            raise SpacheckError(f"{name}: {error}") from None
        if not self._command:
            raise SpacheckError(f"{name} needs a command, as in 'exec:node auction.js'")

    def _start(self, stdin: int, stdout: int, stderr: int) -> int:
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                cwd=self._directory,
                process_group=0,
            )
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise SpacheckError(f"{self.name}: cannot start {self._command[0]}: {cause}") from None
        self._process.returncode = 0  # Child waits for it, so Popen must not.
        return self._process.pid

    def _exchange(
        self, child: Child, market: Market, seed: int, exact: bool, timeout: float
    ) -> Answer:
        declared = self.declarations
        startup = 0.0 if child.has_answered else declared.startup_timeout
        if startup and startup != Declarations.startup_timeout:
            timeout += startup  # It may read its input before it is ready, as a container does.
        reply = child.ask(self._request(market, seed), timeout, declared.memory, startup)
        if isinstance(reply, Failure):
            if reply.kind == "exit" and not self._known_to_start:
                self._require_start()
            if reply.kind == "timeout" and not self._known_to_start:
                return reply._replace(message=f"{reply.message} Does it flush each line?")
            return reply
        self._known_to_start = True
        text = reply.decode(errors="replace").removeprefix("\ufeff")
        try:
            outcome = self._read_outcome(_parse(text), market)
        except SpacheckError:
            cause = f"wrote a line that is not JSON: {text[:80]!r}"
            return child.failure("output", f"{cause}. Logs belong on standard error")
        except ShapeError as error:
            return child.failure("shape", f"returned a malformed outcome: {error}")
        return with_whole_amounts(outcome) if declared.money == "integer" else outcome

    def _request(self, market: Market, seed: int) -> bytes:
        market = market.with_values(with_floats(market.context), with_floats(market.attributes))
        data = market_to_json(market, float, int if self.declarations.money == "integer" else float)
        data.pop("types", None)
        return json.dumps(data | {"seed": seed}).encode() + b"\n"

    def _require_start(self) -> None:
        """A program that exits before it is sent anything has failed to load, not to answer."""
        with contextlib.closing(Child(self._start)) as child:
            if child.has_exited(wait=2.0):
                output = last_lines(child.error_output().encode())
                message = f"{self.name} exits before it reads a market.\n{output}"
                raise SpacheckError(message.strip())
        self._known_to_start = True


def _parse(text: str) -> Any:
    """A program's numbers are doubles, however many digits it prints them with."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return parse_json(text, "its answer")
