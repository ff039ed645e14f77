import pytest

from spacheck.engine.budget import Budget, Workers
from spacheck.engine.campaigns import searching
from spacheck.engine.road import execute
from spacheck.engine.run import Run
from spacheck.engine.specs import spec_of

PIECE = 600

VICKREY = """
    import helper

    def auction(bids):
        winner = bids.index(max(bids))
        price = helper.price(sorted([0, *bids]))
        won = [int(i == winner) for i in range(len(bids))]
        return won, [price * quantity for quantity in won]
"""


@pytest.fixture
def project(tmp_path, write, monkeypatch):
    """A correct auction in the working folder, whose price rule is in a second file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(searching, "PIECE_CALLS", PIECE)
    write("mine.py", VICKREY)
    write("helper.py", "def price(bids): return bids[-2]\n")
    return tmp_path


@pytest.fixture
def search(project):
    def run(pieces=3, target="mine.py:auction", claims="rational,truthful", **options):
        options = {"workers": 1, "scheduler": None, "on_progress": None} | options
        request = Run(
            spec=spec_of(target, {"claims": claims}),
            task=options.get("task", "check"),
            budget=Budget(calls=int(pieces * PIECE), fail_fast=options.get("fail_fast", False)),
            workers=Workers(options["workers"], options["scheduler"]),
            solver=False,
        )
        return execute(request, on_progress=options["on_progress"])

    return run


@pytest.fixture
def interrupt_after_a_piece(project):
    def on_progress(progress):
        if list(project.glob(".spacheck/campaigns/*/" + "?" * 64 + ".json")):
            raise KeyboardInterrupt

    return on_progress
