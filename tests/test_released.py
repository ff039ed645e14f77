"""What a released version offered must stay. Never rewrite the files in data/released.

Each release has a list of names (`.txt`), and may have a record of their shapes (`.json`).
"""

import importlib
import inspect
import json
import re
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

import pytest
from hypothesis import Phase, find, settings

import spacheck
from spacheck import strategies

DATA = Path(__file__).parent / "data"
RELEASED = DATA / "released"
MARKETS = DATA / "format-1" / "markets"

LINES = sorted(
    {line for file in RELEASED.glob("*.txt") for line in file.read_text().splitlines() if line}
)
SHAPES = [json.loads(file.read_text()) for file in sorted(RELEASED.glob("*.json"))]


def grouped(pattern):
    groups = {}
    for match in filter(None, (re.fullmatch(pattern, line) for line in LINES)):
        groups.setdefault(match[1], set()).update(filter(None, [match[2]]))
    return groups


NAMES = grouped(r"(spacheck[\w.]*)(?:\((\w+)\))?")
OPTIONS = grouped(r"(\w+) (--[\w-]+)")
LISTED = grouped(r"(mechanisms|properties) ([\w-]+)")

# The list was read from the help, where `schema` only mentions `--json`. It never took it.
ONLY_MENTIONED = {("schema", "--json")}


def imported(name):
    """As `from module import name` does, for which an alias of a moved module is not enough."""
    module, _, attribute = name.rpartition(".")
    return getattr(importlib.import_module(module), attribute)


def test_every_line_is_held_by_a_test():
    held = {*NAMES, *(f"{name}({p})" for name, parameters in NAMES.items() for p in parameters)}
    held |= {f"{first} {word}" for first, words in (OPTIONS | LISTED).items() for word in words}
    assert LINES
    assert held == set(LINES)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_resolves_and_takes_its_parameters(name):
    found = imported(name)
    if NAMES[name]:
        assert NAMES[name] <= set(inspect.signature(found).parameters)


@pytest.mark.parametrize("command", OPTIONS)
def test_a_command_takes_its_options(cli, command):
    done = cli(command, "--help")
    assert done.status == 0
    # An option's own entry starts two columns in; a mention in another's text does not count.
    entries = re.findall(r"(?m)^  (-\S.*?)(?:  |$)", done.out)
    offered = set(re.findall(r"--[\w-]+", " ".join(entries)))
    assert {o for o in OPTIONS[command] if (command, o) not in ONLY_MENTIONED} <= offered


def test_built_in_names_are_listed(cli):
    listing = cli("list", "--json", "-").json
    for section, names in LISTED.items():
        assert names <= {entry["name"] for entry in listing[section]}


def recorded(section):
    pairs = [pair for shapes in SHAPES for pair in shapes[section].items()]
    assert pairs
    return pytest.mark.parametrize(("name", "expected"), pairs, ids=[name for name, _ in pairs])


@recorded("parameters")
def test_a_call_that_worked_still_binds(name, expected):
    """`expected` is as in a signature, with `=` after each parameter that has a default."""
    signature = inspect.signature(imported(name))
    now = signature.parameters.values()
    words = expected.split(", ")
    names = [word.rstrip("=") for word in words if word[0] not in "*/"]
    required = [name for name in names if name in words]
    positional = [w.rstrip("=") for w in takewhile(lambda w: w[0] != "*", words) if w != "/"]
    unnamed = names[: words.index("/")] if "/" in words else []

    by_position = [p.name for p in now if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
    assert by_position[: len(positional)] == positional
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    starred = {word for word in words if re.match(r"\*+\w", word)}
    assert starred <= {stars.get(p.kind, "") + p.name for p in now}
    for given in (names, required):
        arguments = [None for name in given if name in unnamed]
        signature.bind(*arguments, **{name: None for name in given if name not in unnamed})


def drawn(strategy):
    return find(strategy, lambda _: True, settings=settings(phases=[Phase.generate]))


@pytest.fixture(scope="module")
def objects():
    """Real instances, since a field without a default is no attribute of its class."""
    spectrum = spacheck.load_market(MARKETS / "sites.json")
    plain = spacheck.load_market(MARKETS / "orders.json")
    report = spacheck.check(
        "spa-s-next-price", claims=["truthful"], seed=1, calls=600, solver=False
    )
    crash = spacheck.replay(DATA / "format-1" / "counterexamples" / "crash.json")["valid"]
    example = report["truthful"].counterexample
    return {
        "Report": report,
        "Result": report["truthful"],
        "Result.location": crash.location,
        "Counterexample": example,
        "Counterexample.market": example.market,
        "Counterexample.outcome": example.outcome,
        "Counterexample.accounts[0]": example.accounts[0],
        "Counterexample.curve[0]": example.curve[0],
        "Counterexample.failure": crash.counterexample.failure,
        "SpectrumView": spacheck.SpectrumView(spectrum),
        "load_market(spectrum)": spectrum,
        "load_market(plain)": plain,
        "run(spectrum)": spacheck.run("spa-s", spectrum),
        "run(plain)": spacheck.run("mcafee", plain),
        "strategies": strategies,
        "strategies.spectrum_markets()": drawn(strategies.spectrum_markets()),
        "strategies.plain_markets()": drawn(strategies.plain_markets()),
        "strategies.deviations()": drawn(strategies.deviations(strategies.plain_markets())),
    }


@recorded("attributes")
def test_an_object_keeps_its_attributes(objects, name, expected):
    assert [word for word in expected.split(", ") if not hasattr(objects[name], word)] == []


def test_each_name_is_an_attribute_after_a_plain_import():
    script = "; ".join(["import spacheck", *NAMES, "spacheck.mechanisms.spa.spa_s"])
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
