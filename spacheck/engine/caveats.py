"""What a clean result leaves out that its reader may well think it covers."""

from spacheck.core.numbers import Number
from spacheck.core.registry import kinds
from spacheck.properties.payments import BudgetBalanced
from spacheck.targets.target import Target


def fixed_defaults(target: Target) -> list[str]:
    """Parameters that were never varied, such as "reserve = 0"."""
    declared = target.declarations
    given = ("seed", *kinds()[declared.kind].inputs, *declared.context, *declared.attributes)
    return [
        f"{name} = {repr(value)[:40]}"
        for name, value in target.parameter_defaults.items()
        if name not in given and isinstance(value, Number | str | tuple | list | None)
    ]


def unclaimed_budget(target: Target) -> list[str]:
    declared = target.declarations
    has_one = declared.budget is not None or "budget" in declared.context
    applies = has_one and BudgetBalanced(declared).skip_reason() is None
    if applies and BudgetBalanced.name not in declared.claimed:
        return [f"The budget is checked only if `{BudgetBalanced.name}` is claimed."]
    return []


def search_caveats(target: Target) -> tuple[str, ...]:
    fixed = fixed_defaults(target)
    notes = [f"Only tried with {', '.join(fixed)}; declare `context` for more."] if fixed else []
    return (*notes, *unclaimed_budget(target))
