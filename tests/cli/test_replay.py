import io
import json
import sys
from pathlib import Path

import pytest

from spacheck.cli.main import main
from spacheck.engine import supervisor

PROGRAM = """
import json, sys
open("ran", "w").close()
for line in sys.stdin:
    bids = json.loads(line)["bids"]
    won = [int(i == bids.index(max(bids))) for i in range(len(bids))]
    print(json.dumps({"quantities": won, "payments": [max(bids) * x for x in won]}), flush=True)
"""
TARGET = f"exec:{sys.executable} a.py"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def saved(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("a.py", PROGRAM)
    done = cli("check", TARGET, "--kind", "bids", "--calls", 200, "--fail-fast", "--json", "-")
    (tmp_path / "ran").unlink()
    return done.results["truthful"]["counterexample"]["file"]


def test_a_strangers_command_is_shown_and_waits_for_a_yes(saved, write, monkeypatch, capsys):
    def replay(stdin, *words):
        Path("ran").unlink(missing_ok=True)
        monkeypatch.setattr(sys, "stdin", stdin)
        status = main(["replay", saved, saved, *words])
        return status, Path("ran").exists(), capsys.readouterr().err.count("a.py\n\nRun it in")

    assert replay(Terminal("\n")) == (2, False, 1)
    assert replay(Terminal("y\n")) == (1, True, 1)
    assert replay(Terminal(), "--yes") == replay(io.StringIO()) == (1, True, 0)
    assert replay(Terminal(), "--target", "second-price") == (0, False, 0)
    write("spacheck.toml", f"targets = ['{TARGET}']\nkind = 'bids'")
    assert replay(Terminal()) == (1, True, 0)


def test_many_files_share_a_worker_and_keep_their_own_results(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["check", "first-price", "--calls", "200", "--fail-fast", "--no-solver", "--save-to", "f"])
    (file,) = tmp_path.glob("f/*.json")
    data = json.loads(file.read_text())
    file.with_name("mended.json").write_text(json.dumps(data | {"deviation": data["market"]}))
    file.with_name("odd.json").write_text(json.dumps(data | {"bidders": []}))
    file.with_name("same.json").write_text(json.dumps(data))
    started, start = [], supervisor.Supervision.start
    monkeypatch.setattr(supervisor.Supervision, "start", lambda s: started.append(start(s)))
    capsys.readouterr()
    assert main(["replay", "f", "--json", "-"]) == 2
    report = json.loads(capsys.readouterr().out)
    assert [result["verdict"] for result in report["results"]] == ["violated", "passed", "violated"]
    assert len(started) == 2  # The second is for their diagnoses.
    assert len(report["errors"]) == 1 and "odd.json" in report["errors"][0]
