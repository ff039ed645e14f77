"""A circuit's gates as z3's formulas, by its C interface, which is ten times quicker.

None is ever freed: a process proves one family and ends.
"""

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import z3

from spacheck.symbolic.merging.circuit import TRUE, Circuit, Truth
from spacheck.symbolic.solver import formula_of, real
from spacheck.symbolic.terms import Proposition, Sign, Variable

CONTEXT = z3.main_ctx().ref()


def _kept(made: Any) -> Any:
    z3.Z3_inc_ref(CONTEXT, made)
    return made


def _joined(make: Any, parts: Sequence[Any]) -> Any:
    return _kept(make(CONTEXT, len(parts), (z3.Ast * len(parts))(*parts)))


def conjunction(parts: Sequence[Any]) -> Any:
    return (
        parts[0]
        if len(parts) == 1
        else _joined(z3.Z3_mk_and, parts or [_kept(z3.Z3_mk_true(CONTEXT))])
    )


def disjunction(parts: Sequence[Any]) -> Any:
    return parts[0] if len(parts) == 1 else _joined(z3.Z3_mk_or, parts)


def negation(part: Any) -> Any:
    return _kept(z3.Z3_mk_not(CONTEXT, part))


def alternative(test: Any, then: Any, otherwise: Any) -> Any:
    return _kept(z3.Z3_mk_ite(CONTEXT, test, then, otherwise))


def proposition_formula(proposition: Proposition) -> Any:
    made = z3.Bool(proposition.text)
    return _kept(made.ast)


@functools.cache
def _term(factor: Fraction, variable: Variable | None) -> Any:
    number = real(factor)
    if variable is not None:
        unknown = z3.ToReal(z3.Int(variable.name)) if variable.whole else z3.Real(variable.name)
        number = unknown if factor == 1 else number * unknown
    return _kept(number.ast)


@functools.cache
def comparison(condition: Sign) -> Any:
    poly = condition.poly
    if not poly.linear or poly.has_functions or not poly.terms:
        return formula_of(condition, True).ast  # By way of text, which takes ten times as long.
    terms = [_term(factor, monomial[0][0] if monomial else None) for monomial, factor in poly.terms]
    total = terms[0] if len(terms) == 1 else _joined(z3.Z3_mk_add, terms)
    relation = z3.Z3_mk_gt if condition.relation == ">" else z3.Z3_mk_eq
    return _kept(relation(CONTEXT, total, _term(Fraction(0), None)))


def formula(circuit: Circuit, truth: Truth) -> Any:
    known = circuit.formulas
    if not known:
        known[TRUE] = _kept(z3.Z3_mk_true(CONTEXT))
    stack = [truth]
    while stack:  # No recursion, as a circuit may be thousands of gates deep.
        if (top := stack[-1]) in known:
            stack.pop()
            continue
        gate = circuit.gates[abs(top)]
        parts = (-top,) if top < 0 else gate if type(gate) is tuple else ()
        if missing := [part for part in parts if part not in known]:
            stack += missing
        elif top < 0:
            known[top] = negation(known[-top])
        elif parts:
            known[top] = _joined(z3.Z3_mk_and, [known[part] for part in parts])
        elif isinstance(gate, Sign):
            known[top] = comparison(gate)
        else:
            known[top] = proposition_formula(gate)
    return known[truth]


def any_formula(circuit: Circuit, truths: tuple[Truth, ...]) -> Any:
    if truths not in circuit.formulas:
        circuit.formulas[truths] = disjunction([formula(circuit, truth) for truth in truths])
    return circuit.formulas[truths]
