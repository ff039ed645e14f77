"""Writes docs/reference.md from the code: `python -m tests.reference`."""

import inspect
from collections import defaultdict
from pathlib import Path

import spacheck
from spacheck.cli.main import COMMANDS, build_parser
from spacheck.core.declarations import DEFAULT_CLAIMS, Declarations
from spacheck.paper.parameters import FIELDS, SWEEPS, shown
from spacheck.paper.result import SYMBOLS
from spacheck.properties.agrees import Agrees
from spacheck.properties.registry import PROPERTIES

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"

# The keys and their defaults are read from `Declarations`. A test holds this to the same keys.
MEANINGS = {
    "kind": "As for `--kind`; a function's parameters imply it",
    "claims": "The properties that should hold. `valid` is always checked.",
    "valuation": "`multi-minded`: each unit up to the demand is worth the bid. `single-minded`: a "
    "part of the demand is worth 0. Or [several numbers](several-numbers.md).",
    "bidders": "Bounds, for each side. Sellers of channels follow `channels`, if it is declared.",
    "channels": "Bounds",
    "items": "Bounds; for `marginal` and `curve`, on a bid's length",
    "range": "Bounds on offers and lies. A plain market's may start below 0.",
    "money": "`integer`: offers are ints, also in JSON, and either side of a step is its price",
    "tick": "Offers and lies are multiples of this",
    "rounding": "A gain or loss to [forgive](verdicts.md#rounding)",
    "precision": "The share of an amount that rounding in floats may reach",
    "context": "[Values](declarations.md#context-and-attributes) for the whole market",
    "attributes": "Values for each bidder",
    "supply": "† The most units in all; with items, of each, or a list",
    "max_quantity": "† The most for one bidder, and so its demand. It may name an attribute.",
    "budget": "† The most that sellers may get beyond what buyers pay. In procurement, "
    "`context.budget` serves.",
    "reserve": "† No buyer below it, or seller above it, may trade",
    "lot": "† Quantities are multiples of this",
    "no_limit": "The attribute that marks an order to trade at any price",
    "random": "[`ties` or `lottery`](declarations.md#randomness)",
    "prior": "[Where values come from](measuring.md#priors)",
    "max_regret": "Adds `low-regret` to the default claims",
    "baseline": "A target. Adds `keeps-revenue` to them.",
    "max_revenue_loss": 'An amount, or a share such as `"5%"`',
    "measured": "It reads markets without geometry; assumed if it never calls `to_json()`",
    "heterogeneous": "It takes a bid for each channel",
    "exact": "It computes on fractions, which `run` and counterexamples then use",
    "setup": "[Starts what it needs](services-and-contracts.md)",
    "timeout": "Seconds for a call",
    "startup_timeout": "Seconds for `setup`, and if given from outside, for loading",
    "memory": "MiB",
    "assume": "[A rule](declarations.md#rules-of-your-own): the markets and lies that it accepts",
    "feasible": "A rule: the allocations allowed, on top of the built-in conditions",
    "private": "Attributes that a bidder may [lie about](several-numbers.md#private-attributes)",
    "owner": "The attribute that says [who is behind](several-numbers.md#owners) a bid",
    "worth": "What [an award](several-numbers.md#awards-of-any-shape) is worth",
    "may_claim": "Which lies about `private` are possible",
    "properties": "Rules by name, which join the default claims",
}


def _parser(command):
    (commands,) = build_parser(command)._subparsers._group_actions
    return commands.choices[command]


def _options(command):
    """Each as (name, line of the page)."""
    for action in _parser(command)._actions:
        if action.option_strings and action.dest != "help":
            value = action.metavar or "|".join(action.choices or ())
            usage = f"{', '.join(action.option_strings)} {value}".strip()
            yield action.option_strings[0], f"- `{usage}`: {action.help % vars(action)}"


def _arguments(command):
    forms = {None: "{}", "?": "[{}]", "*": "[{}...]", "+": "{}..."}
    actions = _parser(command)._actions
    return [forms[each.nargs].format(each.metavar) for each in actions if not each.option_strings]


def commands():
    users = defaultdict(list)
    for command in COMMANDS:
        for _, line in _options(command):
            users[line].append(command)
    for command, (_, summary) in COMMANDS.items():
        options = list(_options(command))
        shared = " ".join(f"`{name}`" for name, line in options if len(users[line]) > 1)
        yield f"### `{' '.join([command, *_arguments(command)])}`"
        yield f"{summary[0].upper()}{summary[1:]}." + f" Takes {shared}." * bool(shared)
        yield "\n".join(line for _, line in options if len(users[line]) == 1)
    yield "### Shared options"
    yield "\n".join(line for line, names in users.items() if len(names) > 1)


def properties():
    yield f"Claimed by default: {', '.join(f'`{name}`' for name in DEFAULT_CLAIMS)}."
    yield "\n".join(f"- `{each.name}`: {each.summary}" for each in [*PROPERTIES.values(), Agrees])


def _default(key):
    value = getattr(Declarations(), key)
    if key == "kind" or value in (None, (), {}) or value is False:
        return ""
    if isinstance(value, tuple):
        return f" (from {value[0]})"
    return f" (`{value}`)" if isinstance(value, str) else f" ({value:g})"


def declarations():
    yield "Defaults are in brackets. † is a number, or the name of a context value."
    yield "\n".join(f"- `{key}`{_default(key)}: {text}" for key, text in MEANINGS.items())


def _signature(name):
    signature = inspect.signature(getattr(spacheck, name))
    bare = [p.replace(annotation=p.empty, default=p.empty) for p in signature.parameters.values()]
    return f"- `{name}{inspect.Signature(bare)}`"


def functions():
    names = [name for name in spacheck.__all__ if name in COMMANDS or name == "run_study"]
    yield "\n".join(map(_signature, names))


def study_parameters():
    def listed(stated):
        return [
            f"- `{name}={shown(each.default)}`: {each.metadata['meaning']}"
            for name, each in FIELDS.items()
            if each.metadata["stated"] == stated
        ]

    sweeps = [
        f"- `{name}={shown(values)}`: The values of {SYMBOLS[axis]}"
        for name, (axis, values) in SWEEPS.items()
    ]
    yield "The paper gives these. An empty sweep leaves out its figures."
    yield "\n".join(listed(True) + sweeps)
    yield "It leaves these open."
    yield "\n".join(listed(False))


def page():
    parts = ["# Reference", "`python -m tests.reference` writes this page from the code."]
    for section in (commands, properties, declarations, functions, study_parameters):
        parts += [f"## {section.__name__.replace('_', ' ').capitalize()}", *section()]
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
