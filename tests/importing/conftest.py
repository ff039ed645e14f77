import json
from dataclasses import dataclass
from functools import reduce

import pytest

from spacheck.cli.main import main
from spacheck.core.market_files import load_market


@dataclass
class Imported:
    status: int
    out: str
    err: str
    text: str | None = None
    account: dict | None = None
    market: object = None
    records: list | None = None

    def each(self, *keys):
        """What each record has under that path."""
        assert self.status == 0, self.err
        return [reduce(lambda data, key: data and data.get(key), keys, r) for r in self.records]

    def values(self, key):
        assert self.status == 0, self.err
        return [bidder[key] for bidder in json.loads(self.text)["bidders"]]

    @property
    def said(self):
        return " ".join(self.out.split())


@pytest.fixture
def imported(tmp_path, capsys, monkeypatch):
    """Runs the command line in this process, which keeps hundreds of cases quick."""
    monkeypatch.chdir(tmp_path)

    def run(content, *options):
        market, account = tmp_path / "market.json", tmp_path / "account.json"
        market.unlink(missing_ok=True)
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "sites.csv").write_bytes(data)
        status = main(["import", "sites.csv", "-o", market.name, "--json", account.name, *options])
        result = Imported(status, *capsys.readouterr())
        assert market.exists() == (status == 0)
        if status == 0:
            result.text, result.market = market.read_text(), load_market(market)
            result.account = json.loads(account.read_text())
        return result

    return run


@pytest.fixture
def records(tmp_path, capsys, monkeypatch):
    """Imports to JSON Lines."""
    monkeypatch.chdir(tmp_path)

    def run(content, *options, name="bids.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        status = main(["import", name, "-o", "out.jsonl", *options])
        result = Imported(status, *capsys.readouterr())
        if status == 0:
            lines = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines())
            result.records = [line if "market" in line else {"market": line} for line in lines]
        return result

    return run
