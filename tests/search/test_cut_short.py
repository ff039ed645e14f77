"""Whenever the clock stops shrinking, that is told, saved, and made up for."""

import json
import math

import pytest

from spacheck.search import triage
from spacheck.search.shrink import Shrinker
from tests.searching import search

NOTICE = "Shrinking was cut short."


def test_the_time_for_round_numbers_runs_out(monkeypatch):
    assert search("gsp", first=True)["truthful"].counterexample.shrunk
    monkeypatch.setattr(triage, "_SECONDS_TO_POLISH", -1)
    result = search("gsp", first=True)["truthful"]
    assert not result.counterexample.shrunk and NOTICE in result.notes[0]


def test_the_time_for_a_last_confirmation_runs_out(monkeypatch):
    shrink = Shrinker.shrink

    def and_time_is_up(self, deadline):
        best = shrink(self, deadline)
        self.runner.deadline = -math.inf
        return best

    monkeypatch.setattr(Shrinker, "shrink", and_time_is_up)
    assert NOTICE in search("gsp", random="ties", first=True)["truthful"].notes[0]


@pytest.mark.parametrize("options", [[], ["--fail-fast"]])
def test_a_later_check_shrinks_the_saved_case(cli, tmp_path, options):
    folder = tmp_path / ".spacheck" / "counterexamples"
    folder.mkdir(parents=True)
    # The search makes one call, so that only the saved case can lead to the fault.
    check = ["check", "second-price-unsorted", "--calls", 1, "--no-solver", *options, "--json", "-"]
    market = {"format": 1, "kind": "plain", "bids": [3.25, 91.5, 7, 8], "context": {"reserve": 0}}
    lying = market | {"bids": [3.25, 9.5, 7, 8]}
    case = {"market": market, "deviation": lying, "bidders": [1], "owners": [0, 1, 2, 3], "seed": 0}
    saved = {"format": 1, "kind": "counterexample", "target": check[1], "property": "truthful"}
    saved |= {"directory": "../..", "arithmetic": "float", "shrunk": False}
    (folder / "rough.json").write_text(json.dumps(saved | case))

    assert NOTICE in cli("replay", folder / "rough.json").out
    for _ in range(2):
        result = cli(*check).results["truthful"]
        assert len(result["counterexample"]["market"]["bids"]) == 2
        assert NOTICE not in " ".join(result["notes"])
        assert len(list(folder.iterdir())) == 2
