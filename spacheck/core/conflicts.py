"""Declarations that make sense one by one, but not together."""

from spacheck.core.declarations import DECLARED_TERMS, FIXTURE, Declarations, is_drawn, is_row
from spacheck.core.numbers import exact
from spacheck.core.registry import VALUATIONS, domain_for, kinds
from spacheck.core.user_rules import within
from spacheck.errors import suggestion

_DEFAULT = Declarations()


def conflict_in(declared: Declarations) -> str | None:
    names = [*declared.context, *declared.attributes]
    domain = domain_for(declared.kind)
    for key in DECLARED_TERMS:
        if key not in domain.declarable and getattr(declared, key) != getattr(_DEFAULT, key):
            return f"`{key}` is for plain markets; a {domain.name} market carries its own terms"
    taken = ("quantities", "payments", *(name for kind in kinds().values() for name in kind.inputs))
    taken += (FIXTURE,) if declared.setup else ()
    for name in names:
        if names.count(name) > 1 or name in taken:
            return f"the name {name!r} is used twice among its inputs, context and attributes"
    for key in ("supply", "budget", "max_quantity", "reserve", "lot"):
        limit, known = getattr(declared, key), names if key == "max_quantity" else declared.context
        if isinstance(limit, str) and limit not in known:
            return f"`{key}` names {limit!r}, which is not declared.{suggestion(limit, known)}"
    if declared.max_revenue_loss and not declared.baseline:
        return "`max_revenue_loss` needs a `baseline`: the target to compare revenue with"
    return _conflict_in_offers(declared) or _conflict_in_reports(declared)


def _conflict_in_offers(declared: Declarations) -> str | None:
    (low, high), step = declared.range, exact(declared.step)
    if declared.money == "integer" and step.denominator > 1:
        return "with money=integer, `tick` must be a whole number"
    if step and high is not None and exact(high) // step * step - exact(low) < step:
        return f"`range` must hold at least two {'ticks' if declared.tick else 'whole numbers'}"
    if low < 0 and not domain_for(declared.kind).has_negative_prices:
        return f"a bid in a {domain_for(declared.kind).name} market cannot be below 0"
    return None


def _conflict_in_reports(declared: Declarations) -> str | None:
    valuation, attributes = VALUATIONS[declared.valuation], declared.attributes
    if not (valuation.is_scalar or "items" in domain_for(declared.kind).declarable):
        return f"the valuation {declared.valuation!r} is for plain markets; see `heterogeneous`"
    if valuation.is_scalar and declared.items != _DEFAULT.items:
        return "`items` needs a `valuation` of several numbers, such as additive or xor"
    if isinstance(declared.supply, tuple):
        if not valuation.has_items:
            return "`supply` may be a list only for a `valuation` with items"
        if not within(len(declared.supply), declared.items):
            return f"`supply` lists {len(declared.supply)} items, which `items` does not allow"
    marks = ("owner", [declared.owner]), ("no_limit", [declared.no_limit])
    for key, names in (("private", declared.private), *marks):
        for name in filter(None, names):
            if name not in attributes:
                hint = suggestion(name, attributes)
                return f"`{key}` names {name!r}, which is not among its `attributes`.{hint}"
    for name in declared.private:
        if name == declared.owner:
            return f"the owner {name!r} cannot be `private`; claim `false-name-proof` for that"
        if not (is_drawn(attributes[name]) or is_row(attributes[name])):
            return f"the private {name!r} has one value, so no lie; give `between` or `one_of`"
    if declared.no_limit and (declared.worth or not valuation.is_scalar):
        return "`no_limit` is for offers of one number; give a step the end of `range` instead"
    if declared.may_claim and not declared.private:
        return "`may_claim` is about private attributes, and `private` names none"
    return None
