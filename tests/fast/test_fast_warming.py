"""A search on a large market while the engine is still being compiled."""

import json

import pytest

from spacheck.core.declarations import Declarations
from spacheck.core.market_files import market_to_json
from spacheck.domains.spectrum.mechanisms.fast import warming
from spacheck.mechanisms import spa_s
from spacheck.targets.python import PythonTarget
from tests.benchmarks.engine_markets import as_market, paper_market

MARKET = as_market(*paper_market(120, 0, side=30_000, channels=2))


def test_a_short_check_starts_without_the_engine(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    path = tmp_path / "market.json"
    path.write_text(json.dumps(market_to_json(MARKET)))
    done = cli("check", "spa-s", "--on", str(path), "--time", "100", "--calls", "300")
    assert done.status == 0
    assert "The engine was not yet compiled, so spa-s ran in Python" in " ".join(done.out.split())


class Compiler:
    status = None

    def __init__(self, command, **streams):
        Compiler.command = command

    def poll(self):
        return self.status


@pytest.fixture
def uncompiled(monkeypatch):
    monkeypatch.setattr(warming, "is_compiled", lambda kernel: False)
    monkeypatch.setattr(warming.subprocess, "Popen", Compiler)
    yield PythonTarget("spa-s", spa_s, Declarations(kind="spectrum"))
    warming._compiler.cache_clear()


def test_the_engine_takes_over_once_it_is_compiled(uncompiled, monkeypatch):
    part = MARKET.select(range(30))
    uncompiled.prepare_for(MARKET, wait=False)
    for status in (None, 1):
        monkeypatch.setattr(Compiler, "status", status)
        in_python = uncompiled(part, 0)
        assert not uncompiled.compiled_above
    monkeypatch.setattr(Compiler, "status", 0)
    compiled = uncompiled(part, 0)
    assert 0 < uncompiled.compiled_above < part.size and uncompiled.began_uncompiled
    assert compiled.channels == in_python.channels
    assert compiled.payments == pytest.approx(in_python.payments) and any(compiled.payments)


def test_the_other_process_is_told_to_compile(uncompiled, monkeypatch):
    uncompiled.prepare_for(MARKET, wait=False)
    asked = []
    monkeypatch.setattr(warming, "warm", asked.append)
    monkeypatch.setattr("sys.argv", ["-c", Compiler.command[-1]])
    monkeypatch.setattr("sys.path", [])
    exec(Compiler.command[-2], {})
    assert asked == [False]


def test_with_nowhere_to_cache_it_a_short_search_stays_in_python(uncompiled, monkeypatch):
    monkeypatch.setattr(warming, "can_be_cached", lambda kernel: False)
    monkeypatch.setattr(Compiler, "status", 0)
    uncompiled.prepare_for(MARKET, wait=False)
    assert uncompiled.began_uncompiled and not uncompiled.compiled_above


def test_a_long_search_waits(uncompiled):
    uncompiled.prepare_for(MARKET)
    assert uncompiled.compiled_above and not uncompiled.began_uncompiled


def test_the_cache_is_seen_before_it_is_loaded(monkeypatch):
    warming.warm(False)
    for kernel in warming.dense.KERNELS:
        monkeypatch.setattr(kernel, "overloads", {})
        assert warming.is_compiled(kernel)
