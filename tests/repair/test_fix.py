import io
import os
import subprocess

import pytest
from rich.console import Console

import spacheck
from spacheck import SpacheckError
from spacheck.engine.fixing.mending import Mending
from spacheck.repair.edits.layout import tidied
from spacheck.repair.edits.patches import Change, Patch, write
from spacheck.repair.edits.source import Edit, Source
from spacheck.reporting.fixes import print_mending
from tests.searching import search

QUICK = {"calls": 1000, "solver": False, "edits": 600}
VICKREY = """\
def auction(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    price = bids[order[1]] if len(bids) > 1 else 0
    won = [int(i == order[0]) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
OWN_BID = VICKREY.replace("order[1]", "order[0]")


@pytest.fixture
def mend(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, **options):
        (tmp_path / "mine.py").write_text(source)
        return spacheck.fix("mine.py:auction", **QUICK | options)

    return run


def auction_of(mending):
    space = {}
    exec(mending.changes[0].after, space)
    return space["auction"]


def test_the_command_mends_the_file_behind_an_adapter_only_when_told(cli, tmp_path):
    (tmp_path / "adapter.py").write_text(
        "from house.rules import auction as clear\n\ndef auction(bids):\n    return clear(bids)\n"
    )
    heading = "# coding: latin-1\n# Enchère\n"
    faulty, right = (
        (heading + text.replace("else 0", "else 0  # à vide"))
        .replace("\n", "\r\n")
        .encode("latin-1")
        for text in (OWN_BID, VICKREY)
    )
    (rules := tmp_path / "house" / "rules.py").parent.mkdir()
    rules.write_bytes(faulty)
    rules.chmod(0o750)
    files = set(tmp_path.rglob("*"))

    done = cli("fix", "adapter.py:auction", "--calls", 1000, "--json", "-")
    (fix,) = done.json["fixes"]
    assert (done.status, fix["target"]) == (0, "adapter.py:auction")
    assert "+++ b/house/rules.py" in fix["patch"]
    assert {each["property"]: each["verdict"] for each in fix["results"]}["truthful"] == "proved"
    assert (rules.read_bytes(), set(tmp_path.rglob("*"))) == (faulty, files)

    options = "--calls", 1000, "--no-solver", "--apply", "--patch", "fix.patch"
    assert cli("fix", "adapter.py:auction", *options).status == 0
    assert (tmp_path / "fix.patch").read_bytes() == fix["patch"].encode("latin-1")
    assert (rules.read_bytes(), rules.stat().st_mode & 0o777) == (right, 0o750)


def test_correct_code_needs_none(mend):
    mending = mend(VICKREY)
    assert (mending.exit_status, mending.to_json()["fixes"]) == (0, [])


def test_a_crash_and_a_wrong_price_take_two_edits_and_a_lone_bidder_still_wins(mend):
    faulty = VICKREY.replace(" if len(bids) > 1 else 0", "").replace("price * x", "price * x / 2")
    auction = auction_of(mend(faulty))
    assert (auction([5]), auction([3, 5])) == (([1], [0]), ([0, 1], [0, 3]))


def test_a_wrong_allocation_is_mended_into_an_auction(mend):
    mending = mend(VICKREY.replace("-bids[i]", "bids[i]"))
    assert auction_of(mending)([3, 9, 5]) == ([0, 1, 0], [0, 5, 0])


def test_a_price_that_only_a_large_market_has(mend):
    faulty = """\
def auction(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])
    price = bids[order[8]] if len(bids) > 9 else 0
    won = [int(i in order[:9]) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
    assert auction_of(mend(faulty, calls=2000, edits=100))([*range(11, 0, -1)])[1] == [2] * 9 + [
        0,
        0,
    ]


def test_a_missing_statement(mend):
    faulty = """\
def auction(bids, units=2):
    won, price, left = [0] * len(bids), 0, units
    for i in sorted(range(len(bids)), key=lambda i: -bids[i]):
        if not left:
            price = bids[i]
            break
        won[i] = 1
    return won, [price * x for x in won]
"""
    # Among the first edits, `or i > 0` keeps every claim, by selling only to the first bidder.
    assert mend(faulty, supply=2).patch == ""
    auction = auction_of(mend(faulty, supply=2, edits=5000))
    assert auction([3, 9, 5, 1]) == ([0, 1, 1, 0], [0, 3, 3, 0])


@pytest.mark.parametrize(
    ("slip", "right"),
    [
        ("bids[second] if second else 0", "bids[second] if second is not None else 0"),
        ("0 if not second else bids[second]", "0 if second is None else bids[second]"),
    ],
)
def test_bidder_0_taken_for_none(mend, slip, right):
    faulty = f"""\
def auction(bids):
    first, second, *_ = [*sorted(range(len(bids)), key=lambda i: -bids[i]), None]
    price = {slip}
    won = [int(i == first) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
    mending = mend(faulty)
    assert mending.before["truthful"].counterexample.diagnosis.lines[0].line == 3
    assert f"+    price = {right}\n" in mending.patch


@pytest.mark.parametrize(
    ("target", "claim", "advised"),
    [
        ("first-price", "truthful", True),
        ("call-market-in-turn", "pro-rata", False),
        ("assignment-vcg-in-turn", "truthful", False),
    ],
)
def test_derived_payments_are_advised_only_where_they_help(target, claim, advised):
    console = Console(file=io.StringIO(), width=999)
    print_mending(console, Mending(target, search(target, claims=claim, first=True)))
    assert ("with_payments" in console.file.getvalue()) == advised


def test_a_comprehension_of_f_strings_is_passed_over(mend):
    faulty = """\
def auction(bids):
    names = [f"bidder {i}" for i in range(len(bids))]
    return names.cleared()
"""
    mending = mend(faulty, edits=5000)
    assert (mending.exit_status, mending.patch) == (1, "") and mending.tried


def test_a_wrong_price_is_not_mended_by_changing_who_wins(mend):
    # The slip is in the ranking, but that is monotone, and so its prices are at fault.
    faulty = VICKREY.replace("-bids[i]", "-bids[i] ** (i + 1)")
    mending = mend(faulty, range=(1, 50), bidders=(1, 5))
    assert (mending.exit_status, mending.keeps_allocation, mending.patch) == (1, True, "")
    mending = mend(faulty, any_allocation=True, range=(1, 50), bidders=(1, 5))
    assert auction_of(mending)([3, 2]) == ([1, 0], [2, 0])


def test_edits_that_hang_exit_or_write_elsewhere_harm_nothing(mend, tmp_path):
    (tmp_path / "ledger.txt").write_text("precious")
    faulty = """\
import io
import os

def auction(bids, log="log.txt", ledger="ledger.txt"):
    order, place = sorted(range(len(bids)), key=lambda i: -bids[i]), 0
    open(log, "w").close()
    while place < 1:
        place += 1
    if len(bids) < 0:
        os._exit(1)
    price = bids[order[place]] / 2 if len(bids) > 1 else 0
    won = [int(i == order[0]) for i in range(len(bids))]
    return won, [price * x for x in won]
"""
    assert auction_of(mend(faulty))([3, 9], os.devnull) == ([0, 1], [0, 3])
    assert (tmp_path / "ledger.txt").read_text() == "precious"


def test_a_rule_that_the_target_is_held_to_is_not_edited(mend):
    faulty = """\
import spacheck

def limit():
    return 1

@spacheck.auction(feasible=lambda quantities: sum(quantities) <= limit(), claims=["feasible"])
def auction(bids):
    order = sorted(range(len(bids)), key=lambda i: -bids[i])[: limit() + 1]
    return [int(i in order) for i in range(len(bids))], None
"""
    assert "+    order = sorted(range(len(bids)), key=lambda i: -bids[i])[: limit()]\n" in (
        mend(faulty).patch
    )


@pytest.mark.parametrize("target", ["first-price", "exec:cat", lambda bids: None])
def test_what_has_no_file_of_the_user_s_is_refused(target):
    with pytest.raises(SpacheckError, match=r"files of your own|cannot be loaded again"):
        spacheck.fix(target)


def test_a_file_that_changed_meanwhile_is_left_alone(tmp_path):
    (file := tmp_path / "mine.py").write_bytes(b"x = 3\n")
    with pytest.raises(SpacheckError, match="changed while"):
        write([Change(str(file), b"x = 1\n", b"x = 2\n")], since=file.stat().st_mtime)
    assert file.read_bytes() == b"x = 3\n"


def test_applying_keeps_the_file_s_other_names_and_makes_its_bytecode_stale(tmp_path):
    lone, linked, twin = (tmp_path / name for name in ("lone.py", "linked.py", "twin.py"))
    for file in (lone, linked):
        file.write_bytes(b"x = 10\n")
        os.utime(file, (1000, 1000))
    twin.hardlink_to(linked)
    write([Change(str(file), b"x = 10\n", b"x = 2\n") for file in (lone, linked)], since=1000)
    for file in (lone, linked, twin):
        assert (file.read_bytes(), file.stat().st_mtime > 1000) == (b"x = 2\n", True)


@pytest.mark.parametrize(
    ("before", "encoding", "folder"),
    [
        ("\ufeffa = 1\r\nb = 'é'\r\n", "utf-8", "."),
        ("a = 1\n\x0c\nb = 'é'", "utf-8", "."),
        ("# coding: cp850\nif 'é':\n\ta = 1\n", "cp850", "elsewhere"),
    ],
)
def test_git_applies_the_patch(before, encoding, folder, tmp_path, monkeypatch, program):
    (tmp_path / folder).mkdir(exist_ok=True)
    monkeypatch.chdir(tmp_path / folder)
    file, after = tmp_path / "my file.py", before.replace("1", "2").encode(encoding)
    file.write_bytes(before.encode(encoding))
    patch = Patch([Change(str(file), file.read_bytes(), after)])
    subprocess.run([program("git"), "apply"], input=patch.data, cwd=patch.folder, check=True)
    assert (file.read_bytes(), patch.text.encode(encoding)) == (after, patch.data)


@pytest.mark.parametrize(
    ("line", "old", "new", "wanted"),
    [
        ('f("é", 1e3,\n  a<b,  # why\n)', "a<b", "(a <= b)", 'f("é", 1e3,\n  a <= b,  # why\n)'),
        ('min( d["k"],  # one\n  c)', None, "(max(d['k'], c))", 'max( d["k"],  # one\n  c)'),
        ("a * b", "a", "(a + 1)", "(a + 1) * b"),
        ("(a + 1) * b", "a + 1", "(a)", "a * b"),
        ("b == (a - 1)", "a - 1", "(a)", "b == a"),
        ("f(a - 1)", "a - 1", "(a)", "f(a)"),
        ("x[a]  # a", "a", "((a) - 1)", "x[a - 1]  # a"),
    ],
)
def test_an_edit_keeps_the_layout(line, old, new, wanted):
    source, old = Source("mine.py", f"def f():\n\treturn {line}\n".encode()), old or line
    start = source.text.index(old, len("def f():\n\treturn "))
    edit = tidied(source.units()[0], Edit(start, start + len(old), new))
    assert edit.applied(source.text) == f"def f():\n\treturn {wanted}\n"
