"""The command line, the library, the configuration and pytest give the same results."""

import contextlib
import json
import shutil

import pytest

import spacheck as library
from spacheck.core.result_json import report_to_json

TARGET = "a.py:clear"
CLAIMS = ["rational", "truthful", "anonymous"]
# No search of this size comes upon it, so only a saved counterexample can show it.
HIDDEN = "len(bids) == 2 and repr(bids[1]) == '7.777'"
PLUGIN = """
import json, pathlib
from spacheck.core.result_json import report_to_json

def pytest_runtest_teardown(item):
    pathlib.Path("pytest.json").write_text(json.dumps(report_to_json(item.target.report())))
"""


@pytest.fixture
def front_ends(tmp_path, write, spacheck, run_pytest):
    """Each makes one request, and gives the JSON of its report."""

    def command_line():
        words = ["--claims", ",".join(CLAIMS), "--seed", 7, "--calls", 700, "--set", "range=0..50"]
        return spacheck("check", TARGET, *words, "--save-to", "found", "--json", "-").json

    def function():
        options = {"seed": 7, "calls": 700, "range": "0..50", "save_to": "found"}
        return report_to_json(library.check(TARGET, claims=CLAIMS, **options))

    @contextlib.contextmanager
    def configured():
        settings = f'claims = {json.dumps(CLAIMS)}\nseed = 7\ncalls = 700\nrange = "0..50"'
        file = write("spacheck.toml", f'targets = ["{TARGET}"]\nsave_to = "found"\n{settings}')
        yield
        file.unlink()

    def configuration():
        with configured():
            return spacheck("check", "--json", "-").json

    def under_pytest():
        write("conftest.py", PLUGIN)
        with configured():
            run_pytest()
        return json.loads((tmp_path / "pytest.json").read_text())

    return [command_line, function, configuration, under_pytest]


def truthful(report):
    return next(result for result in report["results"] if result["property"] == "truthful")


@pytest.mark.parametrize(
    ("faulty", "verdict"), [("False", "passed"), ("len(bids) > 2", "violated")]
)
def test_they_report_and_save_the_same(front_ends, auction, tmp_path, faulty, verdict):
    auction(faulty)
    outputs = []
    for front_end in front_ends:
        report = front_end()
        outputs.append((report, {file.name: file.read_text() for file in tmp_path.glob("found/*")}))
        shutil.rmtree(tmp_path / "found", ignore_errors=True)
    assert truthful(outputs[0][0])["verdict"] == verdict
    assert bool(outputs[0][1]) == (verdict == "violated")
    assert outputs[1:] == outputs[:1] * 3


def test_they_all_run_a_saved_counterexample_first(front_ends, auction, tmp_path):
    auction("len(bids) == 2")
    file = tmp_path / truthful(front_ends[0]())["counterexample"]["file"]
    saved = json.loads(file.read_text())
    saved["market"]["bids"], saved["deviation"]["bids"] = [9, 7.777], [8, 7.777]
    saved |= {"bidders": [0]}
    auction(HIDDEN)
    file.unlink()
    assert truthful(front_ends[1]())["verdict"] == "passed"
    file.write_text(json.dumps(saved))
    reports = [front_end() for front_end in front_ends]
    assert truthful(reports[0])["counterexample"]["market"]["bids"] == [9, 7.777]
    assert reports[1:] == reports[:1] * 3


def test_an_audits_bound_has_one_name(spacheck):
    options = {"calls": 600, "claims": "truthful"}
    report = report_to_json(library.audit("second-price", prove_bidders=2, save_to="f", **options))
    assert truthful(report)["scope"]["bidders"] == 2
    for flag in ("--prove-bidders", "--bidders"):
        words = ["--calls", 600, "--claims", "truthful", "--save-to", "f", "--json", "-"]
        assert spacheck("audit", "second-price", flag, 2, *words).json == report
    # In the library, `bidders` stays what it is everywhere else: the markets that a target takes.
    declared = library.audit("second-price", bidders=3, solver=False, **options)
    assert "a lone bidder" not in declared["truthful"].scope["situations"]


@pytest.mark.parametrize("seed", [2**33 + 5, -1])
def test_any_seed_serves_a_target_that_draws_from_numpy(spacheck, write, seed):
    write("b.py", "import numpy\ndef clear(bids): return [1], [numpy.random.random()]")
    market = write("m.json", {"format": 1, "kind": "plain", "bids": [1]})
    outcome = library.run("b.py:clear", market, seed=seed)
    assert (
        outcome.to_json()
        == spacheck("run", "b.py:clear", market, "--seed", seed, "--json", "-").json
    )
    assert outcome != library.run("b.py:clear", market)
    assert (
        library.verify(market, outcome, as_target="b.py:clear", seed=seed)["agrees"].verdict
        == "passed"
    )


def test_dir_shows_the_public_api():
    assert set(dir(library)) == {*library.__all__, "mechanisms", "strategies", "__version__"}
    assert all(getattr(library, name) for name in dir(library))
