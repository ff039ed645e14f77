"""The conditions that could be written at a site, likeliest first."""

import ast
from collections.abc import Iterator
from itertools import combinations

from spacheck.repair.edits.sites import names_read
from spacheck.repair.edits.terms import Scope, Term, words_in, written

_COMPARISONS = {">": 0, ">=": 0.1, "<": 0.2, "<=": 0.2, "!=": 0.3, "==": 0.5}
_MOST_COMPARED = 50


def guards_for(node: ast.AST) -> Iterator[str]:
    """What has to hold for each part of it not to raise."""
    for each in ast.walk(node):
        match each:
            case ast.Subscript(value=owner, slice=index) if not isinstance(index, ast.Slice):
                if isinstance(index, ast.Constant | ast.UnaryOp):
                    yield written(owner)
                if isinstance(index, ast.UnaryOp):
                    yield f"len({written(owner)}) >= {written(index.operand)}"
                else:
                    yield f"len({written(owner)}) > {written(index)}"
                if not isinstance(getattr(index, "value", None), int):
                    yield f"{written(index)} in {written(owner)}"
            case ast.BinOp(op=ast.Div() | ast.FloorDiv() | ast.Mod(), right=divisor):
                yield written(divisor)
                yield f"{written(divisor)} > 0"
            case ast.Call(func=ast.Name(id="min" | "max"), args=[ast.Name(id=name)]):
                yield name
            case ast.Call(func=ast.Attribute(value=owner, attr="remove" | "index"), args=[member]):
                yield f"{written(member)} in {written(owner)}"
            case ast.Call(func=ast.Attribute(value=owner, attr="pop")):
                yield written(owner)


def conditions(scope: Scope, about: ast.AST) -> Iterator[str]:
    """Those on the variables of `about`, which is what they are to decide, come first."""
    yield from list(dict.fromkeys(guards_for(about)))[:6]
    near = names_read(about)
    far = {term.text for term in scope.variables} - near - scope.unused
    terms = sorted(
        (
            t._replace(cost=t.cost + 0.3 * len(far.intersection(words_in(t.text))))
            for t in scope.terms
        ),
        key=lambda term: term.cost,
    )
    ranked = [*_of_one(terms), *_comparisons(terms), *_memberships(terms)]
    yield from (text for _, text in sorted(ranked))


def _of_one(terms: list[Term]) -> Iterator[tuple[float, str]]:
    for cost, text, seen in terms:
        if text.isdigit():
            continue
        if seen.has("bool") or seen.is_collection or seen.is_number or not seen:
            cost += 0 if seen.has("bool") else 0.5 if seen.is_collection else 1
            yield from ((cost, text), (cost + 0.4, f"not {text}"))
        if seen.has("NoneType"):
            yield from ((cost, f"{text} is None"), (cost, f"{text} is not None"))
        for value in seen:
            if type(value) is str:
                yield from ((cost + 1, f"{text} {op} {value!r}") for op in ("==", "!="))


def _comparisons(terms: list[Term]) -> Iterator[tuple[float, str]]:
    numbers = [term for term in terms if term.seen.is_number][:_MOST_COMPARED]
    for pair in combinations(numbers, 2):
        left, right = pair[::-1] if pair[0].text.isdigit() else pair
        if not left.text.isdigit():
            unlike = left.seen.is_whole != right.seen.is_whole and right.text != "0"
            cost = left.cost + right.cost + 0.7 * unlike - 0.5
            for operator, extra in _COMPARISONS.items():
                yield cost + extra, f"{left.text} {operator} {right.text}"


def _memberships(terms: list[Term]) -> Iterator[tuple[float, str]]:
    members = [t for t in terms if t.seen.is_whole or t.seen.has("str")]
    for owner in [term for term in terms if term.seen.is_collection][:12]:
        held = owner.seen.members()
        for member in members[:10]:
            if not member.text.isdigit() and (not held or held.distance(member.seen) < 1):
                for operator in ("in", "not in"):
                    yield owner.cost + member.cost - 0.2, f"{member.text} {operator} {owner.text}"
