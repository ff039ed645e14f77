"""A setup is entered once, and left whatever the target does."""

import pytest

from spacheck.errors import SpacheckError

ECHO = """
def auction(bids, fixture):
    if len(bids) == 3:
        {}
    return echoed(vickrey(bids), fixture)
"""
USES_IT = """
def auction(bids, fixture):
    return [1], [fixture]
"""


@pytest.mark.parametrize(
    "source",
    [
        "def service():\n note('in'); yield 7; note('out')",
        "@contextlib.contextmanager\ndef service():\n note('in'); yield 7; note('out')",
        "async def service():\n note('in'); yield 7; await asyncio.sleep(0); note('out')",
        "@contextlib.asynccontextmanager\nasync def service():\n note('in'); yield 7; note('out')",
        "class service:\n __enter__ = lambda _: note('in') or 7; __exit__ = lambda *_: note('out')",
    ],
)
def test_each_form_is_entered_once(folder, source):
    with folder.target(source + USES_IT) as call:
        assert folder.log == []  # A job that never calls the target starts nothing.
        assert [call(bid).payments for bid in (8, 9)] == [(7,), (7,)]
    assert folder.log == ["in", "out"] and not folder.warnings


@pytest.mark.parametrize(
    ("misbehaviour", "kind", "starts"),
    [
        ("raise KeyError", "exception", 1),
        ("os._exit(3)", "exit", 2),
        ("ctypes.string_at(0)", "exit", 2),
        ("print(0, file=fixture.stdin); time.sleep(99)", "timeout", 3),  # An answer is left unread.
        ("signal.signal(signal.SIGUSR2, signal.SIG_IGN); time.sleep(99)", "timeout", 3),
        ("fixture.kill(); fixture.wait(); raise ConnectionError", "exit", 3),
    ],
)
def test_it_is_left_after_a_failure_and_the_next_call_is_sound(folder, misbehaviour, kind, starts):
    with folder.target(ECHO.format(misbehaviour), timeout=0.4) as call:
        assert call(1, 2).payments == (0, 1)
        assert call(1, 2, 3).kind == kind
        assert call(5, 4).payments == (4, 0)
    assert folder.log == ["in", "out"] * starts and folder.is_tidy and not folder.warnings


def test_a_service_that_an_earlier_market_brought_down_is_no_fault_of_the_next(folder):
    source = ECHO.format("fixture.kill(); fixture.wait(); return vickrey(bids)")
    with folder.target(source) as call:
        call(1, 2, 3)
        assert call(5, 4).payments == (4, 0)


def test_its_threads_serve_the_calls_and_are_not_waited_for_after_a_crash(folder):
    source = """
import socketserver
def service():
    server, jobs = socketserver.BaseServer(None, None), queue.Queue()
    threading.Thread(target=lambda: jobs.get().put(7), daemon=True).start()
    note("in")
    yield jobs
    server.shutdown()
    note("out")

def auction(bids, fixture):
    fixture.put(answers := queue.Queue()) if bids[0] else os._exit(1)
    return [1], [answers.get()]
"""
    with folder.target(source) as call:
        assert call(9).payments == (7,)
        assert call(0).kind == "exit"
    assert folder.log == ["in", "out"]


def test_an_async_target_shares_its_loop_with_the_setup(folder):
    source = """
async def double(jobs):
    while True:
        bid, answer = await jobs.get()
        answer.set_result(await asyncio.to_thread(lambda: 2 * bid))

async def service():
    async with asyncio.TaskGroup() as group:
        task = group.create_task(double(jobs := asyncio.Queue()))
        note("in")
        yield jobs
        task.cancel()
    note("out")

async def auction(bids, fixture):
    await asyncio.sleep({1: 0, 2: 99}[len(bids)])
    await fixture.put((bids[0], answer := asyncio.Future()))
    return [1], [await answer]
"""
    with folder.target(source, timeout=0.3) as call:
        assert [call(bid).payments for bid in (1, 2)] == [(2,), (4,)]
        crash = call(1, 2, 3)
        assert "KeyError" in crash.message and "asyncio/" not in crash.detail
        assert call(1, 2).kind == "timeout"
    assert folder.log == ["in", "out"] * 2


def test_a_named_setup_sees_the_globals_of_the_target(folder):
    source = """
def service():
    global PRICE
    PRICE = 7
    yield

def auction(bids):
    return [1], [PRICE]
"""
    with folder.target(source) as call:
        assert call(9).payments == (7,)


@pytest.mark.parametrize(
    ("body", "told"),
    [
        ("yield {}['port']", r"(?s)setup of mine.py:auction failed:.*in service.*KeyError: 'port'"),
        ("yield sys.exit(4)", "SystemExit: 4"),
        ("yield os._exit(4)", "setup of mine.py:auction exited with status 4"),
        ("yield time.sleep(99)", r"(?s)more than 0.5 s.*`startup_timeout`.*in service"),
        ("return 7", "returned a.* It must `yield`"),
        ("return; yield", "didn't yield"),
    ],
)
def test_a_setup_that_fails_is_an_error_and_leaves_no_process(folder, body, told):
    source = f"def service():\n subprocess.Popen(['sleep', '99']); {body}{USES_IT}"
    patience = 0.5 if "time.sleep" in body else 60
    with (
        pytest.raises(SpacheckError, match=told),
        folder.target(source, startup_timeout=patience) as call,
    ):
        call(1)
    assert not folder.processes


@pytest.mark.parametrize(
    ("leaving", "told"), [("1 / 0", "ZeroDivisionError"), ("time.sleep(99)", "took more than")]
)
def test_a_failure_to_leave_is_a_warning(folder, monkeypatch, leaving, told):
    monkeypatch.setattr("spacheck.targets.fixtures.SECONDS_TO_LEAVE", 0.3)
    with folder.target(f"def service():\n yield 7; {leaving}{USES_IT}") as call:
        assert call(9).payments == (7,)
    (warning,) = folder.warnings
    assert "while it was being left" in warning and told in warning and "Stopped" not in warning


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"setup": None}, "needs 'fixture', which is what a `setup` yields"),
        ({"setup": "mine.py:servise"}, "the setup mine.py:servise: .*Did you mean 'service'"),
        ({"setup": "service"}, "expected a function or path.py:function"),
        ({"context": {"fixture": 1}}, "'fixture' is used twice"),
    ],
)
def test_a_mistaken_declaration_is_refused(folder, settings, told):
    with pytest.raises(SpacheckError, match=told), folder.target(USES_IT, **settings):
        pass
