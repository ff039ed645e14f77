"""The published schemas, against what spacheck really writes and reads."""

import json

import pytest
from jsonschema import Draft202012Validator

from spacheck.cli.main import main
from spacheck.core.market_files import market_from_json
from spacheck.core.result import Report
from spacheck.core.result_json import report_to_json
from spacheck.core.saved import Origin, save
from spacheck.errors import SpacheckError
from spacheck.schemas import SCHEMAS, schema
from tests.reporting.samples import found

BIDDER = {"bid": "15/2", "demand": 2, "threshold": 16}
SITE = {"power": 20, "transmitter": [-9000, 0], "receivers": [[9000, 2000]]}
SPECTRUM = {"format": 1, "kind": "spectrum", "channels": 2, "noise": 1e-16}
GEOMETRIC = SPECTRUM | {"path_loss": 4, "bidders": [BIDDER | SITE]}
MEASURED = SPECTRUM | {"bidders": [BIDDER | {"receivers": [{"from_bidders": [1]}]}]}
LIMIT = {"max_interference": 1e-14}
PRIMARY = {"transmitter": [0, 0], "power": 20, "channels": [0]}


def validator(name):
    return Draft202012Validator(schema(name))


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_command_prints_a_schema_that_stands_alone(name, capsys):
    assert main(["schema", name]) == 0
    text = capsys.readouterr().out
    Draft202012Validator.check_schema(json.loads(text))
    assert text.count('"$ref": "#/') == text.count('"$ref"') > 0


def test_a_mistyped_name_gets_a_suggestion(capsys):
    assert main(["schema", "result"]) == 2
    assert "Did you mean 'results'?" in capsys.readouterr().err


@pytest.mark.parametrize(
    "market",
    [
        {"format": 1, "kind": "plain", "bids": [5, "22/7", "1e-3"], "asks": None},
        {"format": 1, "kind": "plain", "asks": [1], "attributes": {"size": [2]}},
        {"format": 1, "kind": "plain"},
        {"format": 1, "kind": "plain", "bids": [-1]},
        {"format": 1, "kind": "plain", "bids": ["five"]},
        {"format": 1, "kind": "plain", "bids": [True]},
        {"format": 2, "kind": "plain", "bids": []},
        GEOMETRIC,
        GEOMETRIC | {"primary": PRIMARY | {"limits": [LIMIT | {"position": [0, 3000]}]}},
        GEOMETRIC | {"primary": PRIMARY | {"limits": [LIMIT | {"from_bidders": [1]}]}},
        GEOMETRIC | {"bidders": [BIDDER | SITE | {"bid": [1, 2], "id": 7}]},
        GEOMETRIC | {"bidders": [BIDDER | SITE | {"threshold": 0}]},
        GEOMETRIC | {"bidders": [BIDDER | SITE | {"receivers": []}]},
        GEOMETRIC | {"pathloss": 4},
        MEASURED,
        MEASURED | {"primary": {"channels": [1], "limits": [LIMIT | {"from_bidders": [1]}]}},
        MEASURED | {"path_loss": 4},
    ],
)
def test_the_market_schema_agrees_with_the_reader(market):
    try:
        readable = bool(market_from_json(market))
    except SpacheckError:
        readable = False
    assert validator("market").is_valid(market) == readable


@pytest.mark.parametrize(
    "search",
    [
        ("spa-s-next-price",),
        ("spa-s-no-limits",),
        ("spa-s-by-tolerance",),
        ("second-price-lone-bidder",),
        ("second-price", "collusion-proof"),
    ],
    ids=" ".join,
)
def test_counterexamples_fit(search, tmp_path):
    result = found(*search)
    validator("results").validate(json.loads(json.dumps(report_to_json(Report((result,))))))
    save(result.counterexample, result.property, Origin(result.target), tmp_path)
    (file,) = tmp_path.iterdir()
    validator("counterexample").validate(json.loads(file.read_text()))


def test_the_output_of_run_verify_and_prove_fits(cli, write):
    write("market.json", GEOMETRIC)
    outcome = cli("run", "spa-s", "market.json", "--json", "-").json
    validator("outcome").validate(outcome)
    write("outcome.json", outcome)
    validator("results").validate(cli("verify", "market.json", "outcome.json", "--json", "-").json)
    proof = cli("prove", "second-price", "--bidders", 2, "--json", "-")
    assert proof.verdicts["truthful"] == "proved"
    validator("results").validate(proof.json)


def test_results_may_gain_keys_but_not_change_meaning():
    def valid(top=None, example=None, **changes):
        data = report_to_json(Report((found("first-price"),))) | (top or {})
        data["results"][0]["counterexample"] |= example or {}
        data["results"][0] |= changes
        return validator("results").is_valid(data)

    assert valid({"new": 1}, {"new": 1}, new=1, scope={"new": 1})
    assert not valid(verdict="fine")
    assert not valid(counterexample=None)
    assert not valid(verdict="proved", scope={})
    assert not valid(example={"outcome": {"quantities": [1]}})
