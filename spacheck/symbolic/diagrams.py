"""A tree of paths, cut down to what one question needs, and written as SMT-LIB."""

import functools
from collections.abc import Callable, Hashable
from typing import Any

from spacheck.symbolic.paths import Fork
from spacheck.symbolic.terms import Condition, Fact, Sign, Variable, fact_text, joined


class Node:
    """Interned, so that equal questions from different trees are asked once."""

    def __init__(self, condition: Condition, no: Any, yes: Any) -> None:
        self.condition = condition
        self.sides = no, yes


_node = functools.cache(Node)


def diagram(tree: Any, label: Callable[[Any], Hashable]) -> Any:
    """Each result becomes its label. A fork whose sides then agree is dropped."""
    if type(tree) is not Fork:
        return None if tree is None else label(tree)
    no, yes = diagram(tree.sides[0], label), diagram(tree.sides[1], label)
    return no if no == yes else _node(tree.condition, no, yes)


@functools.cache
def renamed(node: Any, old: Variable, new: Variable) -> Any:
    """In its conditions only."""
    if type(node) is not Node:
        return node
    condition = node.condition
    if isinstance(condition, Sign):
        condition = condition.replacing(old, new)
    return _node(condition, *(renamed(side, old, new) for side in node.sides))


@functools.cache
def conditions_in(node: Any) -> frozenset[Condition]:
    if type(node) is not Node:
        return frozenset()
    return conditions_in(node.sides[0]) | conditions_in(node.sides[1]) | {node.condition}


@functools.cache
def labels_in(node: Any) -> frozenset[Any]:
    if type(node) is not Node:
        return frozenset({node} - {None})
    return labels_in(node.sides[0]) | labels_in(node.sides[1])


def follow(node: Any, holds: Callable[[Condition], bool], facts: list[Fact]) -> Any:
    """The label at the end of one path, whose facts are added to `facts`."""
    while type(node) is Node:
        facts.append((node.condition, holds(node.condition)))
        node = node.sides[facts[-1][1]]
    return node


class Script:
    """Definitions that a formula is built from."""

    def __init__(self) -> None:
        self.conditions: dict[Condition, str] = {}
        self._names: dict[str, str] = {}
        self._regions: dict[Node, dict[Any, str]] = {}

    def define(self, formula: str) -> str:
        return (
            self._names.setdefault(formula, f"p{len(self._names)}") if "(" in formula else formula
        )

    def condition(self, condition: Condition | bool) -> str:
        if isinstance(condition, bool):
            return str(condition).lower()
        if condition not in self.conditions:
            self.conditions[condition] = self.define(condition.text)
        return self.conditions[condition]

    def regions(self, node: Any) -> dict[Any, str]:
        """For each label, the formula that holds just where the diagram ends in it."""
        if type(node) is not Node:
            return {} if node is None else {node: "true"}
        if node not in self._regions:
            no, yes = map(self.regions, node.sides)
            test = self.condition(node.condition)
            self._regions[node] = {
                label: self._choice(test, yes.get(label), no.get(label)) for label in no | yes
            }
        return self._regions[node]

    def _choice(self, test: str, yes: str | None, no: str | None) -> str:
        if yes is None or no is None:
            return self.define(f"(and {test} {yes})" if yes else f"(and (not {test}) {no})")
        return yes if yes == no else self.define(f"(ite {test} {yes} {no})")

    @property
    def degree(self) -> int:
        return max((c.poly.degree for c in self.conditions if isinstance(c, Sign)), default=0)

    def text(self, *formulas: str) -> str:
        free = [c for c in self.conditions if not isinstance(c, Sign)]
        lines = [f"(declare-const {proposition.text} Bool)" for proposition in free]
        lines += [f"(define-fun {name} () Bool {body})" for body, name in self._names.items()]
        lines += [
            f"(assert (or {fact_text(a, False)} {b.text}))"
            for a in free
            for b in free
            if a != b and a.implies(b)
        ]
        return "\n".join(lines + [f"(assert {formula})" for formula in formulas]) + "\n"


def any_of(formulas: list[str]) -> str:
    return joined("or", [formula for formula in formulas if formula != "false"], "false")


def all_of(*formulas: str) -> str:
    if "false" in formulas:
        return "false"
    return joined("and", [formula for formula in formulas if formula != "true"], "true")
