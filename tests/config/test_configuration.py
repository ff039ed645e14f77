import codecs
import contextlib
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spacheck.config import reading
from spacheck.config.locating import find_configuration
from spacheck.config.reading import load_project
from spacheck.config.selection import overridden, select
from spacheck.engine.budget import Budget
from spacheck.engine.run import ExpectedFailure, ProofBound
from spacheck.errors import SpacheckError

CLEAN = """\
# Enchères
calls = 1200
context.floor = 4

[targets.mine]
target = "a.py:clear"
directory = "service"
import_path = ["lib"]
claims = ["feasible", "truthful"]
range = [0.5, inf]
context.Fee = { between = [0, 2] }
references = [{ target = "second-price", ties = "any" }]
on = "m.json"
prove = { bidders = 3, channels = "any" }
time = 2.5
expected_failures.truthful = { reason = "lone bidder", bidders = 1 }

[targets.spa-s]
"""
KEYS = [
    *reading.PROJECT_KEYS,
    *reading.TARGET_KEYS,
    *reading.SHARED_KEYS,
    *reading.DECLARATIONS,
]


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("scratch")


def loaded(folder, content, name="spacheck.toml"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_project(folder / name)


def meaning(project):
    return [replace(e, place="", mentions=set(e.mentions)) for e in project.all_runs()]


def test_every_key_is_read(tmp_path):
    mine, other = loaded(tmp_path, CLEAN).runs
    assert (mine.name, mine.spec.name, mine.budget) == ("mine", "a.py:clear", Budget(0, 1200, 2.5))
    assert mine.spec.directory == str(tmp_path / "service")
    assert mine.spec.import_path == (str(tmp_path / "lib"),)
    assert mine.spec.settings == {
        "claims": ("feasible", "truthful"),
        "range": [0.5, None],
        "context": {"floor": 4, "Fee": {"between": [0, 2]}},
    }
    assert [(r.target, r.comparison.ties) for r in mine.references] == [("second-price", "any")]
    assert (mine.markets, mine.proof) == ((tmp_path / "m.json",), ProofBound(3, None))
    assert mine.expected_failures == {"truthful": ExpectedFailure("lone bidder", 1)}
    assert (other.spec.name, other.budget.calls, other.proof) == ("spa-s", 1200, None)


@pytest.mark.parametrize(
    "text",
    [
        'targets = ["spa-s"]',
        'targets = "spa-s"',
        '[[targets]]\ntarget = "spa-s"',
        '[targets]\nspa-s = "spa-s"',
        "[tool.spacheck.targets.spa-s]",
    ],
)
def test_ways_to_list_a_target(tmp_path, text):
    assert [(e.name, e.spec.name) for e in loaded(tmp_path, text).runs] == [("spa-s", "spa-s")]


ENCODINGS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"", "utf-16-le"),
]


@settings(max_examples=40)
@given(
    st.sampled_from(ENCODINGS),
    st.sampled_from(["\n", "\r\n", "\r", " \t\r\n\r\n"]),
    st.sampled_from([str.lower, str.upper, str.title, lambda key: key.replace("_", "-")]),
    st.sampled_from(["spacheck.toml", "Spacheck.TOML", "pyproject.toml"]),
)
def test_a_file_as_people_save_it_means_the_same(tmp_path_factory, encoding, newline, case, name):
    folder = tmp_path_factory.mktemp("messy")
    expected = meaning(loaded(folder, CLEAN, "clean.toml"))
    text = CLEAN
    if name == "pyproject.toml":
        text = "[tool.spacheck]\n" + text.replace("[targets.", "[tool.spacheck.targets.")
    keys = "|".join([*KEYS, "reason", "ties", "tool", "spacheck"])
    text = re.sub(rf'(?<!")\b({keys})(?= =|\.|\])', lambda key: case(key[0]), text)
    project = loaded(folder, encoding[0] + text.replace("\n", newline).encode(encoding[1]), name)
    assert meaning(project) == expected
    assert find_configuration(folder) == folder / name


SCALARS = st.sampled_from(
    [
        *("0", "-1", "3", "2.5", "1e400", "nan", "inf", "true", "false", "2026-01-01", "9" * 5000),
        *('""', '"any"', '"a.py:f"', '"truthful"', '"1e10000000"', '"1..2"', '"\\u0000"'),
    ]
)
NAMES = st.sampled_from([*KEYS, "reason", "between", "one_of", "truthful", "x"])
VALUES = st.recursive(
    SCALARS,
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(NAMES, inner, max_size=2).map(
            lambda table: "{" + ", ".join(f"{k} = {v}" for k, v in table.items()) + "}"
        )
    ),
    max_leaves=4,
)


@settings(max_examples=250)
@given(NAMES, VALUES, st.booleans())
def test_any_value_is_read_or_refused_with_its_file(scratch, key, value, at_top):
    lines = ["[targets.spa-s]", f"{key} = {value}"]
    try:
        project = loaded(scratch, "\n".join(lines[:: -1 if at_top else 1]))
    except SpacheckError as error:
        assert "spacheck.toml" in str(error)
    else:
        assert len(project.runs) == 1


@settings(max_examples=100)
@given(st.integers(0, len(CLEAN)), st.integers(0, 9), st.binary(max_size=3))
def test_a_damaged_file_never_crashes_the_reader(scratch, start, length, junk):
    data = CLEAN.encode()
    with contextlib.suppress(SpacheckError):
        damaged = data[:start] + junk + data[start + length :]
        assert loaded(scratch, damaged).all_runs()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "targets: none is listed"),
        ("targets = []", "targets: none is listed"),
        ('tragets = ["spa-s"]', "tragets: unknown key. Did you mean 'targets'"),
        ("[targets.a]\nclams = []", "targets.a.clams: unknown key. Did you mean 'claims'"),
        ('[targets.a]\nmoney = "Integer"', "targets.a.money: 'Integer' is not known. Did you"),
        ("[targets.a]\nprove.biders = 3", "targets.a.prove.biders: unknown key. Did you mean"),
        ("[targets.a]\nprove = 3", "targets.a.prove: give a bound"),
        ("[targets.a]\ncalls = 0", "targets.a.calls: must be a whole number from 1"),
        ("[targets.a]\ncalls = 1\nCalls = 2", "targets.a.Calls: it repeats targets.a.calls"),
        ('[targets.a]\nsave_to = "x"', "belongs at the top level"),
        ('target = "spa-s"', "belongs in a target's own table"),
        ('targets = ["gsp", "gsp"]', "'gsp' is listed 2 times"),
        ("[[targets]]\ncalls = 5", "targets[0]: say what to check"),
        ('[targets.a]\nclaims = ["agrees"]', "targets.a.claims: 'agrees' needs `references`"),
        ("[targets.a]\nexpected_failures.valid.bidders = 1", "valid: `reason` is missing"),
        ('[targets.a]\nexpected_failures.valid = " "', "valid: it is empty"),
        ('[targets.a]\nexpected_failures = ["valid"]', "give each a reason"),
        ("[targets.a]\ncontext.day = 2026-01-01", "targets.a.context.day: a date or a time cannot"),
        ("targets = [\u201cgsp\u201d]", "Use straight quotes."),
        ('targets = ["src\\auction.py:f"]', "Write paths with /."),
        ("time = 2,5", "decimal point"),
        ("# é".encode("latin-1"), "line 1: not valid text; save it as UTF-8"),
        ("x = " + "[" * 5000, "nested too deeply"),
        ("#" * 2**21, "larger than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_named_with_its_file_and_key(tmp_path, text, message):
    with pytest.raises(SpacheckError) as error:
        loaded(tmp_path, text).all_runs()
    assert "spacheck.toml" in str(error.value)
    assert message in str(error.value)


def test_the_nearest_configuration_within_the_repository_is_used(tmp_path, write):
    write("spacheck.toml", "")
    own = write("repo/pyproject.toml", "[tool.spacheck]")
    write("repo/a/pyproject.toml", 'dependencies = ["spacheck"]')
    write("repo/a/b/pyproject.toml", "not TOML, and not ours")
    write("other/.git", "gitdir: elsewhere")
    assert find_configuration(tmp_path / "repo/a/b") == own
    assert find_configuration(tmp_path / "other") is None
    write("repo/spacheck.toml", "")
    with pytest.raises(SpacheckError, match="both configure spacheck"):
        find_configuration(tmp_path / "repo/a")


def test_a_configured_target_is_found_by_name_or_by_path(tmp_path, monkeypatch):
    project = loaded(tmp_path, CLEAN)
    monkeypatch.chdir(tmp_path)
    for name in ("mine", "a.py:clear", "service/a.py:clear", f"{tmp_path}/service/a.py:clear"):
        assert select(project, [name]) == [project.runs[0]]
    assert select(project, ["spa-m"])[0].spec.settings == {}
    with pytest.raises(SpacheckError, match="Did you mean 'mine'"):
        select(project, ["mien"])


def test_options_win_over_the_file(tmp_path):
    entry = loaded(tmp_path, "seed = 5\n" + CLEAN).runs[0]
    assert overridden(entry) == entry
    settings = {"claims": "rational", "context": {"floor": 9}}
    changed = overridden(entry, settings=settings, seed=0, calls=7).on(Path("x.json"))
    assert (changed.budget.seed, changed.budget.calls, changed.markets) == (0, 7, (Path("x.json"),))
    assert changed.spec.settings["context"] == {"floor": 9, "Fee": {"between": [0, 2]}}
    assert (changed.references, changed.expected_failures, changed.proof) == ((), {}, None)


def test_the_manual_names_every_key_and_its_examples_load(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "configuration.md").read_text()
    for key in (*reading.PROJECT_KEYS, *reading.TARGET_KEYS, *reading.SHARED_KEYS):
        assert f"`{key}`" in manual
    for example in re.findall(r"```toml\n(.*?)```", manual, re.DOTALL):
        assert loaded(tmp_path, example).all_runs()
