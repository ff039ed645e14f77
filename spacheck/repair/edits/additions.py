"""What an expression might have left out: a factor, a term, a bound, a sort, a filter."""

import ast
import copy
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from spacheck.repair.edits.conditions import conditions
from spacheck.repair.edits.shapes import Seen
from spacheck.repair.edits.sites import COMPREHENSIONS, Site, names_bound
from spacheck.repair.edits.terms import Scope, Term, words_in, written

_ARITHMETIC = {"{} * {}": 0, "{} / {}": 0.2, "{} + {}": 0.2, "{} - {}": 0.4, "{1} - {0}": 1.2}
_ARITHMETIC |= {"max({}, {})": 0.5, "min({}, {})": 0.5, "{1} / {0}": 1.2}
_COUNTING = {"{} + {}": 0, "{} - {}": 0.3, "{} * {}": 0.3, "min({}, {})": 0.6, "max({}, {})": 0.8}
_RANKING = ("sorted", "sort", "min", "max")


def additions(site: Site, scope: Scope) -> Iterator[tuple[float, Iterable[str]]]:
    node, seen = site.node, scope.stock.seen(site.node)
    text = written(node)
    if (seen.is_number or _is_array(seen) or not seen) and not (site.is_test or text == "0"):
        for cost, is_unused in ((0.5, True), (2, False)):
            yield cost + site.is_index, _with_an_operand(text, seen, scope, is_unused)
        yield 4, _rounded(text, scope)
    if seen.is_whole and not isinstance(node, ast.Constant):  # A count, where a list was meant.
        yield 3, (f"{form}({text})" for form in ("range", "[0] * ", "[None] * ", "[1] * "))
    if seen.has("real") and not site.is_index:
        yield 4, _prices_of_rivals(scope)
    if seen.is_collection or seen.has("iterator"):
        yield 2.5, _rearranged(text, seen)
        yield 2.5, _resized(text, seen, scope)
    if isinstance(node, ast.List | ast.Set):
        yield 1, _with_a_member(node, seen, scope)
    if isinstance(node, ast.Call):
        yield 0.5, _with_a_keyword(node, scope)
    if isinstance(node, COMPREHENSIONS):
        yield 3, _filtered(site, scope)
    if isinstance(site.parent, ast.Lambda):
        yield 0.5, [f"-{text}"]


def _is_array(seen: Seen) -> bool:
    return any(hasattr(value, "ndim") for value in seen)


def _in_order(ranked: Iterable[tuple[float, str]]) -> Iterator[str]:
    return (text for _, text in sorted(ranked))


def _with_an_operand(text: str, seen: Seen, scope: Scope, is_unused: bool) -> Iterator[str]:
    """Either those that bring an unused variable into play, or the others."""
    forms = _COUNTING if seen.is_whole else _ARITHMETIC
    terms = [t for t in scope.terms if t.seen.is_number or _is_array(t.seen) or not t.seen]
    yield from _in_order(
        (term.cost + extra + seen.distance(term.seen) / 3, form.format(text, term.text))
        for term in terms
        if scope.unused.isdisjoint(words_in(term.text)) != is_unused
        for form, extra in forms.items()
        if not term.text.isdigit() or term.text == "2" or "(" in form or form.startswith("{1}")
    )


def _rounded(text: str, scope: Scope) -> Iterator[str]:
    yield from (f"{name}({text})" for name in ("int", "abs", "round"))
    for name in ("floor", "ceil"):
        yield from [f"math.{name}({text})"] * ("math" in scope.globals)
        yield from [f"{name}({text})"] * (name in scope.globals)


def _prices_of_rivals(scope: Scope) -> Iterator[str]:
    """An offer by its rank, which is what most prices are."""
    places = [term for term in scope.variables if term.seen.is_whole]
    places += [Term(1, str(place), Seen()) for place in (1, 2, 3)]
    floors = ["0", *(term.text for term in scope.variables if term.seen.is_number)][:4]
    ranked = []
    for cost, offers, seen in scope.collections[:8]:
        for order in (", reverse=True", "") if seen.members().has("real") else ():
            for extra, place, _ in places:
                price = f"sorted({offers}{order})[{place}]"
                ranked.append((cost + extra, price))
                guarded = (f"{price} if len({offers}) > {place} else {x}" for x in floors)
                ranked += [(cost + extra + 0.5 + n / 4, each) for n, each in enumerate(guarded)]
    yield from _in_order(ranked)


def _rearranged(text: str, seen: Seen) -> Iterator[str]:
    forms = ["sorted({})", "sorted({}, reverse=True)", "list({})", "set({})", "len({})", "sum({})"]
    if seen.has("list"):
        forms += ["{}[::-1]", "{}[1:]", "{}[:1]", "{}[:-1]"]
    yield from (form.format(text) for form in forms)


def _resized(text: str, seen: Seen, scope: Scope) -> Iterator[str]:
    ranked = []
    for cost, other, its in scope.terms if seen.has("list") else ():
        if its.is_whole and other != "0":
            ranked += [(cost, f"{text}[:{other}]"), (cost + 0.5, f"{text}[{other}:]")]
            ranked += [(cost + 0.3, f"{text} * {other}"), (cost + 1.5, f"{text}[{other} + 1:]")]
        elif its.has("list") and seen.distance(its) < 1:
            ranked.append((cost + 0.8, f"{text} + {other}"))
        if seen.members().distance(its) < 1:
            ranked.append((cost + 1, f"[*{text}, {other}]"))
    yield from _in_order(ranked)


def _with_a_member(node: Any, seen: Seen, scope: Scope) -> Iterator[str]:
    members = list(map(ast.unparse, node.elts))
    left, right = "[]" if isinstance(node, ast.List) else "{}"
    others = [(term.cost, term.text) for term in scope.like(seen.members())]
    others += [(term.cost, f"*{term.text}") for term in scope.like(seen)]
    for other in _in_order(others):
        for listed in ([*members, other], [other, *members]):
            yield left + ", ".join(listed) + right


def _with_a_keyword(node: ast.Call, scope: Scope) -> Iterator[str]:
    name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
    given = {each.arg for each in node.keywords}
    options = []
    if name in ("sorted", "sort") and "reverse" not in given:
        options.append("reverse=True")
    if name in ("min", "max") and len(node.args) == 1 and "default" not in given:
        options += [f"default={term.text}" for term in scope.numbers[:8]]
    if name in _RANKING and "key" not in given:
        ranked = node.args[0] if node.args else getattr(node.func, "value", node)
        options += [f"key={key}" for key in _keys(scope, scope.stock.seen(ranked).members())]
    if name in ("argsort", "sort") and "kind" not in given:
        options.append("kind='stable'")
    for option in options:
        parts = [*map(ast.unparse, (*node.args, *node.keywords)), option]
        yield f"{written(node.func)}({', '.join(parts)})"


def _keys(scope: Scope, members: Seen) -> Iterator[str]:
    names = itertools.chain(("i", "x", "each", "member"), (f"x{n}" for n in itertools.count(2)))
    x = next(name for name in names if name not in scope.read)
    keys = [(term.cost, f"{term.text}[{x}]") for term in scope.collections[:12]]
    keys += [(0.5, term.text) for term in scope.attributes_of(Term(0, x, members))]
    keys += [(1, f"{x}[{place}]") for place in (0, 1) if members.has("list")]
    known = {term.text for term in scope.variables}
    for name, needed in scope.functions.items():
        if needed and known.issuperset(needed[:-1]):
            keys.append((0.8, f"{name}({', '.join([*needed[:-1], x])})"))
    for key in _in_order(keys):
        yield from (f"lambda {x}: {key}", f"lambda {x}: -{key}")


def _filtered(site: Site, scope: Scope) -> Iterator[str]:
    node, stock = site.node, scope.stock
    inside = next((each for each in stock.sites if each.parent is node), None)
    if inside is None:  # Its element is an f-string, which is left alone.
        return
    own = names_bound(node)
    for condition in conditions(stock.at(inside), node):
        if not own.isdisjoint(words_in(condition)):
            twin = copy.copy(node)
            twin.generators = [*node.generators[:-1], last := copy.copy(node.generators[-1])]
            last.ifs = [*last.ifs, ast.Name(f"({condition})")]
            yield ast.unparse(twin)
