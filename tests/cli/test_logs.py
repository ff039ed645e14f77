"""`verify`, `--on` and `measure` with a folder or a JSON Lines file of markets."""

import json
from pathlib import Path

import pytest

import spacheck
from spacheck.cli.main import main
from spacheck.engine.phases import tally


def market(*bids, **more):
    return {"format": 1, "kind": "plain", "bids": list(bids), **more}


def outcome(quantities, payments):
    return {"quantities": quantities, "payments": payments}


SOUND = {"market": market(5, 3), "outcome": outcome([1, 0], [3, 0])}
OVERCHARGED = {"id": "b", "market": market(2, 8), "outcome": outcome([0, 1], [0, 9])}
FIRST_PRICE = {"id": 7, "market": market(4, 1), "outcome": outcome([1, 0], [4, 0])}


def lines(name, *values, encoding="utf-8", end="\n"):
    text = "".join((v if isinstance(v, str) else json.dumps(v)) + end for v in values)
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def verify(capsys):
    def run(*words):
        status = main(["verify", *words, "--json", "-"])
        out, err = capsys.readouterr()
        results = {result["property"]: result for result in json.loads(out)["results"]}
        return status, results, " ".join(err.split())

    return run


def failing(result):
    return [(each["place"], each["id"]) for each in result["scope"]["failures"]]


@pytest.mark.parametrize(
    "saved", [{}, {"encoding": "utf-8-sig", "end": "\r\n"}, {"encoding": "utf-16"}, {"end": "\r"}]
)
def test_the_records_that_fail_are_named(verify, saved):
    log = lines("log.jsonl", SOUND, "", OVERCHARGED, FIRST_PRICE, **saved)
    status, results, said = verify(log, "--set", "supply=1")
    assert (status, results["feasible"]["verdict"]) == (1, "passed")
    assert failing(results["rational"]) == [("log.jsonl:3", "b")]
    assert "in 1 of 3 outcomes" in said and "rational fails in log.jsonl:3 (b)." in said


def test_a_reference_judges_each_record(verify):
    log = lines("log.jsonl", SOUND, OVERCHARGED, FIRST_PRICE, SOUND)
    _, results, _ = verify(log, "--as", "second-price")
    assert failing(results["agrees"]) == [("log.jsonl:2", "b"), ("log.jsonl:3", "7")]


def test_one_markets_reserve_does_not_stand_in_for_anothers(write):
    write("mine.py", "def auction(bids, fee=0): return [1, 0], [bids[1] + fee, 0]")
    with_fee = {"market": market(5, 3, context={"fee": 1}), "outcome": outcome([1, 0], [4, 0])}
    log = lines("log.jsonl", with_fee, SOUND)
    assert spacheck.verify(log, as_target="mine.py:auction").ok
    measured = spacheck.measure("mine.py:auction", on=log, workers=1).to_json()["measures"]
    assert next(each["mean"] for each in measured if each["measure"] == "revenue") == 3.5


def test_markets_and_outcomes_pair_by_line_or_by_name(verify, write):
    records = [SOUND, OVERCHARGED]
    files = [lines(f"{key}s.jsonl", *(r[key] for r in records)) for key in ("market", "outcome")]
    assert failing(verify(*files)[1]["rational"]) == [("markets.jsonl:2", None)]
    for name, record in zip("ab", records):
        write(f"markets/{name}.json", record["market"])
        write(f"outcomes/{name}.json", record["outcome"])
    write("markets/late/c.json", SOUND["market"])
    _, results, said = verify("markets", "outcomes")
    assert failing(results["rational"]) == [("markets/b.json", None)]
    assert "Not read" in said and "markets/late/" in said
    write("outcomes/c.json", SOUND["outcome"])
    assert "outcomes/c.json: there is no file of that name" in verify("markets", "outcomes")[2]


def test_lines_that_do_not_pair_give_no_verdict(verify):
    markets = lines("m.jsonl", market(1, 2), SOUND["market"])
    status, results, said = verify(markets, lines("o.jsonl", SOUND["outcome"]))
    assert (status, results) == (2, {})
    assert "holds 2 markets, but o.jsonl holds 1 outcome" in said
    named = lines("m.jsonl", {"id": "a", **SOUND["market"]})
    assert "its id is 'b'" in verify(named, lines("o.jsonl", {"id": "b", **SOUND["outcome"]}))[2]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ('{"market": ', "not valid JSON"),
        (SOUND | {"outcome": outcome([1], [3])}, "expected 2, got 1"),
        (SOUND | {"market": market(5, "x")}, "market.bids[1]: 'x' is not a number"),
        ([1], "expected an object"),
    ],
)
def test_a_bad_record_forbids_a_pass_but_hides_no_fault(verify, bad, cause):
    status, results, said = verify(lines("log.jsonl", SOUND, bad, OVERCHARGED), "--set", "supply=1")
    assert (status, results["feasible"]["verdict"]) == (2, "unknown")
    assert failing(results["rational"]) == [("log.jsonl:3", "b")]
    assert "log.jsonl:2" in said and cause in said


def test_a_pass_says_what_it_left_out(verify):
    sized = SOUND | {"market": market(5, 3, attributes={"size": [1, 1]})}
    unpriced = SOUND | {"outcome": outcome([1, 0], None)}
    status, results, said = verify(lines("log.jsonl", sized, unpriced, market(1)))
    assert status == 0 and "in 1 of 3 outcomes" in said
    assert results["rational"]["untried"] == [
        "1 market with no recorded outcome",
        "rational in 1 record (the outcome has no payments)",
        "the market's size (--set max_quantity=size)",
        "any other market",
    ]


def test_an_alarm_says_which_limit_went_unnamed(verify):
    sized = market(5, 3, attributes={"sizes": [0.5, 1]})
    log = lines("log.jsonl", {"market": sized, "outcome": outcome([0.5, 1], [1, 2])})
    status, _, said = verify(log, "--claims", "best-first")
    assert status == 1 and "without regard to the market's sizes (--set max_quantity=sizes)" in said
    assert verify(log, "--claims", "best-first", "--set", "max_quantity=sizes")[0] == 0


def test_a_log_that_shows_nothing_is_no_pass(verify):
    unsold = SOUND | {"outcome": outcome([0, 0], [0, 0])}
    status, results, _ = verify(lines("log.jsonl", unsold))
    assert (status, results["rational"]["verdict"]) == (3, "vacuous")
    assert verify(lines("log.jsonl", SOUND), "--claims", "truthful")[0] == 3
    tie = {"market": market(5, 5), "outcome": outcome([1, 0], [5, 0])}
    for log, verdict in (([SOUND], "vacuous"), ([SOUND, tie], "passed")):
        _, results, _ = verify(lines("log.jsonl", *log), "--claims", "first-come")
        assert results["first-come"]["verdict"] == verdict
    assert "no market has an outcome" in verify(lines("log.jsonl", market(1)))[2]
    assert "holds no market" in verify(lines("log.jsonl"))[2]


def test_one_record_is_a_market_and_an_outcome(write):
    file = write("one.json", OVERCHARGED)
    assert spacheck.verify(file)["rational"].verdict == "violated"
    assert spacheck.run("second-price", file).payments == (0, 2)


def test_failures_beyond_the_limit_are_still_counted(verify, monkeypatch):
    monkeypatch.setattr(tally, "MOST_NAMED", 12)
    _, results, said = verify(lines("log.jsonl", *[OVERCHARGED] * 30))
    assert (results["rational"]["scope"]["failed"], len(failing(results["rational"]))) == (30, 12)
    assert "and 20 more; --json lists 12." in said


def test_on_searches_each_market_and_names_the_one_at_fault(write):
    write(
        "mine.py",
        """
        def auction(bids, day):
            order = sorted(range(len(bids)), key=lambda i: -bids[i]) + [None]
            price = max(bids) if day == 17 else 0 if order[1] is None else bids[order[1]]
            won = [int(i == order[0]) for i in range(len(bids))]
            return won, [price * q for q in won]
        """,
    )
    month = [market(day, 40, 2, context={"day": day}) for day in range(1, 31)]
    options = {"calls": 1500, "workers": 1, "claims": "truthful"}
    found = spacheck.check("mine.py:auction", on=lines("log.jsonl", *month), **options)["truthful"]
    assert "Cut down from the market in log.jsonl:17." in found.notes
    log = lines("log.jsonl", *month[:16], month[0] | {"asks": [1]})
    passed = spacheck.check("mine.py:auction", on=log, **options)["truthful"]
    assert passed.verdict == "passed" and "1 of your 17 markets" in passed.untried
    assert any("Left out 1 market" in note and "log.jsonl:17" in note for note in passed.notes)


def test_a_measure_of_part_of_a_log_is_not_of_its_beginning():
    log = lines("log.jsonl", *(market(100, 0 if i < 50 else 10) for i in range(100)))
    measures = spacheck.measure("second-price", on=log, runs=40, workers=1)
    revenue = next(m["mean"] for m in measures.to_json()["measures"] if m["measure"] == "revenue")
    assert 3 < revenue < 7 and measures.markets == "40 drawn from your 100 markets"


def test_a_mean_over_a_log_is_not_judged_again_on_its_worst_market(write):
    source = "def auction(bids): return [1, 0], [{}, 0]"
    log = lines("log.jsonl", market(9, 8), market(9, 1))
    options = {"claims": "keeps-revenue", "baseline": "second-price", "workers": 1, "calls": 300}
    write("mine.py", source.format(1))
    found = spacheck.check("mine.py:auction", on=log, save_to="saved", **options)["keeps-revenue"]
    write("mine.py", source.format(5.5))
    assert spacheck.check("mine.py:auction", on=log, save_to="saved", **options).ok
    assert spacheck.replay(found.counterexample.file)["keeps-revenue"].verdict == "unknown"
