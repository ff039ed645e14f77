"""Puts a formula to the solver, and writes it down for another solver to confirm."""

from pathlib import Path
from typing import Any

import z3

from spacheck.domains.spectrum.model.radio import Radio
from spacheck.domains.spectrum.model.terms import Truth, formula
from spacheck.errors import SpacheckError
from spacheck.proof.goal import Goal
from spacheck.symbolic.solver import Answer, check_sat

# In z3's own count, which does not depend on the machine's load.
_LITTLE_EFFORT = 300_000
MUCH_EFFORT = 5_000_000


class Query:
    def __init__(
        self, goal: Goal, *truths: Truth, radio: Radio | None = None, logic: str = "QF_UFLIRA"
    ) -> None:
        self.logic = logic
        self.goal = goal
        self.radio = radio
        self.solver = z3.SimpleSolver()
        self.add(*truths)
        self.model: Any = None  # The latest that was found. A real network can realise it.

    def add(self, *truths: Truth) -> None:
        self.solver.add(*map(formula, truths))

    def ask(self, *extras: Truth) -> Answer:
        while True:
            answer = check_sat(self.solver, *map(formula, extras), deadline=self.goal.deadline)
            if answer is not Answer.POSSIBLE:
                return answer
            model = self.solver.model()
            broken = self.radio.broken_by(model) if self.radio else []
            if not broken:
                self.model = model
                return answer
            self.add(*broken)

    def prefer(self, *wishes: Truth) -> None:
        """Keeps to the first wish that can be met, if there is one."""
        for wish in wishes:
            if self.try_for(wish):
                self.add(wish)
                return

    def try_for(self, wish: Truth, effort: int = _LITTLE_EFFORT) -> bool:
        """Moves to a model that meets the wish, if one can be found with this much effort."""
        return self.ask_within(effort, wish) is Answer.POSSIBLE

    def settle(self, name: str, whole: Truth = True, effort: int = 0) -> Answer:
        """Asks a question that a verdict rests on. An `effort` of 0 has no limit.

        z3 may never finish on a mix of whole and real numbers. So `whole` comes in only if real
        bids can break the claim, and if that gets no answer, the claim stays in doubt.
        """
        answer = last = self.ask_within(effort)
        if answer is Answer.POSSIBLE and whole is not True:
            self.add(whole)
            last = self.ask_within(MUCH_EFFORT)
            answer = answer if last is Answer.UNKNOWN else last
        if self.goal.export is not None:
            self._write(self.goal.export / f"model-{name}.smt2", last)
        return answer

    def ask_within(self, effort: int, *extras: Truth) -> Answer:
        self.solver.set("rlimit", effort)
        answer = self.ask(*extras)
        self.solver.set("rlimit", 0)
        return answer

    def _write(self, path: Path, answer: Answer) -> None:
        text = self.solver.to_smt2()
        body = text.partition("(set-info :status unknown)\n")[2] or text
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"(set-logic {self.logic})\n(set-info :status {answer.value})\n{body}")
        except OSError as error:
            raise SpacheckError(f"cannot write {path}: {error.strerror}") from None
