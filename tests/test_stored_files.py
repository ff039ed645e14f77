"""Files that an earlier version wrote must keep working. Never rewrite those in data/format-*."""

from pathlib import Path

STORED = Path(__file__).parent / "data" / "format-1"


def test_saved_counterexamples_still_replay(cli):
    results = cli("replay", STORED, "--json", "-").json["results"]
    assert [result["verdict"] for result in results] == ["violated"] * 5
