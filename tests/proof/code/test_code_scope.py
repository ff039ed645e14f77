"""What a proof covers, what it says of that, and how it ends when it cannot."""

import time

import pytest
import z3
from hypothesis import strategies

from spacheck.proof import strategy
from spacheck.proof.goal import Goal
from spacheck.properties.base import Property

VICKREY = "def auction(bids):\n    return second_price(bids)\n"
SPA_UNLESS = """
from spacheck.mechanisms import spa_s
def auction(market):
    channels, payments = spa_s(market)
    fee = {}
    return channels, [paid + fee for paid in payments]
"""


def fee_if(condition, parameters="bids"):
    return f"def auction({parameters}):\n    return with_fee(bids, {condition})\n"


def test_standings_come_after_each_size(written):
    steps = [step["truthful"] for step in written(VICKREY).progress(4)]
    assert [step.scope and step.scope["bidders"] for step in steps] == [None, 2, 3, 4]
    assert [step.complete for step in steps] == [False, False, False, True]
    assert steps[-1].scope["topologies"] is None


def test_a_fault_leaves_the_smaller_sizes_proved(written):
    subject = written(fee_if("len(bids) == 4 and bids[3] > bids[0]"))
    standings = subject.prove(5)
    assert subject.refuted(standings) == {"rational", "truthful"}
    assert standings["truthful"].scope["bidders"] == 3
    assert standings["valid"].complete


def test_a_time_out_reports_the_last_size(written):
    standing = written(VICKREY).prove(12, deadline=time.monotonic() + 2)["truthful"]
    assert not standing.complete
    reached = standing.scope["bidders"] if standing.scope else 0
    assert reached < 12
    assert "time ran out" in standing.reason


def test_the_result_does_not_depend_on_workers(built_in):
    subject = built_in("spa-s-next-price")
    assert subject.prove(2, channels=1, workers=1) == subject.prove(2, channels=1, workers=3)


@pytest.mark.parametrize(
    ("condition", "settings"),
    [
        ("bids[0] > 100", {"range": [0, 100]}),
        ("bids[0] < 2", {"range": [2, None]}),
        ("0 < bids[0] < 1", {"money": "integer"}),
        ("len(bids) == 1", {"bidders": [2, None]}),
        ("len(bids) == 3", {"bidders": [1, 2]}),
        ("0.01", {"rounding": 0.01}),
        ("sum(bids) > 50", {"assume": lambda bids: sum(bids) <= 50}),
    ],
)
def test_a_declaration_narrows_the_proof(written, condition, settings):
    assert all(s.complete for s in written(fee_if(condition), **settings).prove(3).values())
    subject = written(fee_if(condition))
    assert "rational" in subject.refuted(subject.prove(3))


def test_the_ends_of_the_range_count(written):
    subject = written(fee_if("bids[0] == 100"), range=[0, 100])
    assert "truthful" in subject.refuted(subject.prove(2))


def test_whole_bids_can_count_and_index(written):
    source = "def auction(bids):\n    return with_fee(bids, [0, 0, 0, {}][bids[0]])"
    settings = {"money": "integer", "range": [0, 3]}
    assert written(source.format(0), **settings).prove(2)["truthful"].complete
    subject = written(source.format(2), **settings)
    assert "truthful" in subject.refuted(subject.prove(2))


@pytest.mark.parametrize(
    "drawn", [{"one_of": [1, 7]}, {"between": [1, 9]}, {"between": [1, 900]}, {"between": [1, 9.5]}]
)
@pytest.mark.parametrize("where", ["context", "attributes"])
def test_every_drawn_value_is_covered(written, drawn, where):
    value, settings = "x" if where == "context" else "x[-1]", {where: {"x": drawn}}
    assert written(fee_if(f"{value} > 900", "bids, x"), **settings).prove(2)["rational"].complete
    subject = written(fee_if(f"{value} == 7", "bids, x"), **settings)
    assert "rational" in subject.refuted(subject.prove(2))


def test_listed_attributes_are_covered_in_every_selection(written):
    subject = written(fee_if("x == [5, 7]", "bids, x"), attributes={"x": [5, 6, 7]})
    assert "rational" in subject.refuted(subject.prove(4))


def test_real_weights_and_a_real_budget(written):
    source = """
        def auction(asks, worths, budget):
            rates = [ask / worth for ask, worth in zip(asks, worths)]
            best = rates.index(min(rates))
            paid = min([1] + [r for i, r in enumerate(rates) if i != best]) * worths[best]
            return award(asks, best if rates[best] <= 1 else None, paid)
    """
    for lowest, holds in ((4, True), (3.5, False)):
        subject = written(
            source,
            claims="truthful,budget-balanced",
            attributes={"worths": {"between": [0.5, 4]}},
            context={"budget": {"between": [lowest, 9.5]}},
        )
        standings = subject.prove(3)
        assert standings["truthful"].complete
        assert standings["budget-balanced"].complete == holds
        assert subject.refuted(standings) == (set() if holds else {"budget-balanced"})


@pytest.mark.parametrize(
    ("drawn", "value"),
    [
        (strategies.integers(1, 9000), 9000),
        (strategies.floats(0, 9.5), 7.25),
        (strategies.sampled_from("ab"), "b"),
        (strategies.booleans(), True),
    ],
)
def test_a_simple_strategy_is_covered(written, drawn, value):
    assert written(fee_if("x == -1", "bids, x"), context={"x": drawn}).prove(1)["rational"].complete
    subject = written(fee_if(f"x == [{value!r}]", "bids, x"), attributes={"x": drawn})
    assert "rational" in subject.refuted(subject.prove(1))


@pytest.mark.parametrize(
    "drawn",
    [
        strategies.integers(),
        strategies.floats(min_value=1),
        strategies.integers(1, 3).map(str),
        strategies.sampled_from([1, 2]).map(str),
        strategies.just(1).map(str),
        strategies.integers(1, 9).filter(lambda x: x % 2),
    ],
)
def test_any_other_strategy_is_never_passed_off_as_all(written, drawn):
    subject = written(fee_if("0", "bids, x"), context={"x": drawn})
    standing = subject.prove(2)["truthful"]
    assert standing.scope is None
    assert "can only be sampled" in standing.reason


def test_every_kind_of_property(written):
    claims = "feasible,monotone,critical-price,losers-pay-nothing,no-subsidy,all-or-nothing,cheap"
    rules = {"cheap": lambda bids, payments: sum(payments) <= max(bids)}
    settings = {"claims": claims, "supply": 1, "max_quantity": 1, "properties": rules}
    assert all(s.complete for s in written(VICKREY, **settings).prove(3).values())
    source = """
        def auction(bids):
            if 7 < bids[0] < 8:
                return [1.5] + [0] * (len(bids) - 1), [99] + [-1] * (len(bids) - 1)
            return second_price(bids)
    """
    subject = written(source, **settings)
    assert subject.refuted(subject.prove(2)) == set(claims.split(","))


def test_a_property_without_margins_gets_a_reason(written):
    class Other(Property):
        name = "other"

        def breach(self, trial):
            return None

    subject = written(VICKREY)
    subject.claims["other"] = Other(subject.target.declarations)
    standings = subject.prove(2)
    assert (standings["other"].scope, standings["truthful"].complete) == (None, True)
    assert "no form" in standings["other"].reason


def test_no_payments(written):
    source = "def auction(bids):\n    return second_price(bids)[0], None"
    standings = written(source, claims="truthful,monotone").prove(3)
    assert standings["monotone"].complete
    assert standings["truthful"].scope is None
    assert "no payments" in standings["truthful"].reason


@pytest.mark.parametrize(
    "fee", ["1 / (bids[0] - 5000.25) * 0", "float('inf') if bids[0] > 9 else 0", "[0][bids[0] > 9]"]
)
def test_a_failure_is_a_lead_and_stops_the_rest(written, fee):
    subject = written(fee_if(fee))
    standings = subject.prove(2)
    assert subject.refuted(standings) == {"valid"}
    assert all(standing.scope is None for standing in standings.values())


@pytest.mark.parametrize(
    ("answer", "settings"),
    [
        ("[0] * len(bids), [0] * len(bids)", {}),
        ("[1] * len(bids), [0] * len(bids)", {}),
        ("second_price(bids)", {"assume": lambda bids: bids[0] < 0}),
    ],
)
def test_an_empty_proof_is_vacuous(written, answer, settings):
    standing = written(f"def auction(bids):\n    return {answer}", **settings).prove(3)["truthful"]
    assert (standing.vacuous, standing.complete, standing.scope) == (True, False, None)


@pytest.mark.parametrize("bidders", [2, 4], ids=["forked", "merged"])
@pytest.mark.parametrize("full", [False, True])
def test_free_awards_that_are_worth_nothing_prove_nothing(written, bidders, full):
    source = f"""
    def auction(bids):
        units = 2 if {full} and bids[0] == 5000.25 else 1
        return [units * (bid > 1) for bid in bids], [0] * len(bids)
    """
    settings = {"valuation": "single-minded", "max_quantity": 2, "claims": ["rational", "monotone"]}
    standings = written(source, bidders=[bidders, bidders], **settings).prove(bidders)
    assert (standings["rational"].vacuous, standings["rational"].complete) == (not full, full)
    assert not standings["monotone"].vacuous


@pytest.mark.parametrize(
    "body",
    [
        "while bids[0] > 9: pass",
        "price = 0\n    while price < bids[0]: price += 1",
        "if bids[0] > 9: sum(range(10**15))",
        "if bids[0] > 9: os._exit(0)",
        "if bids[0] > 9: os.kill(os.getpid(), 9)",
    ],
)
def test_a_target_that_hangs_or_dies_is_not_proved(written, body):
    source = f"import os\ndef auction(bids):\n    {body}\n    return second_price(bids)"
    standing = written(source, timeout=0.2).prove(2)["valid"]
    assert standing.scope is None
    assert standing.reason


@pytest.mark.parametrize(
    "condition",
    [
        "min(market.tolerances) < 0",
        "0 in market.tolerances",
        "7 < market.tolerances[-1] < 7.001",
        "market.primary_channels == [1]",
        "market.demands == [1, 2]",
        "max(market.demands) > market.channels",
        "min(market.tolerances) > 0 and not market.feasible([0], 0)",
        "market.channels == 2 and market.feasible([0], 0) > market.feasible([0], 1)",
    ],
)
def test_every_topology_means_every_case(written, condition):
    subject = written(SPA_UNLESS.format(condition), claims="rational")
    del subject.claims["valid"]
    assert "rational" in subject.refuted(subject.prove(2))


def test_only_real_topologies_count(written):
    impossible = "market.feasible(range(len(channels)), 0) > market.feasible([0], 0)"
    assert written(SPA_UNLESS.format(impossible)).prove(2, channels=1)["rational"].complete


@pytest.mark.parametrize("reading", ["market.received(0, 0)[-1]", "len(market.to_json())"])
def test_reading_the_radio_leads_to_sampled_topologies(written, reading):
    standing = written(SPA_UNLESS.format(f"0 * abs({reading})")).prove(2, channels=1)["truthful"]
    assert standing.complete
    assert standing.scope["topologies"] == 60
    assert "sampled" in standing.notes[0]


def test_a_given_number_of_topologies(built_in):
    standing = built_in("spa-m").prove(3, topologies=4)["truthful"]
    assert standing.complete
    assert standing.scope["topologies"] == 4


def test_queries_are_exported(written, tmp_path):
    assert written(VICKREY).prove(3, export=tmp_path / "out")["truthful"].complete
    files = list((tmp_path / "out").iterdir())
    assert {file.name.split("-")[1] for file in files} == {"rational", "truthful"}
    for file in files:
        solver = z3.Solver()
        solver.from_file(str(file))
        assert solver.check() == z3.unsat


def test_the_target_is_left_as_it_was(written):
    subject = written(VICKREY)
    code = subject.target.function.__code__
    subject.prove(2)
    assert subject.target.function.__code__ is code


def test_a_rule_that_says_nothing_proves_nothing(written):
    rules = {"silent": lambda bids: None}
    standing = written(VICKREY, claims="silent", properties=rules).prove(2)["silent"]
    assert standing.scope is None
    assert "returned None" in standing.reason


def test_a_declared_limit_may_be_a_symbol(written):
    settings = {"claims": "feasible", "supply": "stock"}
    subject = written(VICKREY, context={"stock": {"between": [1, 2.5]}}, **settings)
    assert subject.prove(2)["feasible"].complete
    subject = written(VICKREY, context={"stock": {"between": [0.5, 2.5]}}, **settings)
    assert subject.refuted(subject.prove(2)) == {"feasible"}


def test_a_rule_sees_the_symbols_in_a_spectrum_market(written):
    source = SPA_UNLESS.format("market.bids[0] > 5")
    subject = written(source, claims="rational", assume=lambda market: market.bids[0] <= 5)
    assert subject.prove(2, channels=1)["rational"].scope["topologies"] == "all"


@pytest.mark.parametrize(
    "look", ["type(market)", "vars(market)", "market._market", "getattr(market, '_use')"]
)
def test_the_market_of_symbols_cannot_be_told_from_a_real_one(written, look):
    standing = written(SPA_UNLESS.format(f"0 * len([{look}])")).prove(2, channels=1)["truthful"]
    assert standing.scope is None


def test_a_domain_without_proofs_gets_a_reason(written, monkeypatch):
    subject = written(VICKREY)
    monkeypatch.setattr(strategy, "domain_for", lambda kind: object())
    goal = Goal(properties=tuple(subject.claims.values()), bidders=2)
    (standings,) = strategy.prove(subject.target, goal)
    assert all("this kind of market" in s.reason and not s.scope for s in standings.values())
    (suspects,) = strategy.leads(subject.target, goal.properties, 100)
    assert suspects == ((), "the solver (it cannot follow this kind of market)")
    assert not list(strategy.hunt(subject.target, goal, standings))


def test_queries_that_cannot_be_written_get_a_plain_reason(written, tmp_path):
    (tmp_path / "file").touch()
    status = written(VICKREY).prove(2, export=tmp_path / "file" / "out")["truthful"]
    assert not status.complete
    assert status.reason == f"cannot write in {tmp_path}/file/out: Not a directory"
