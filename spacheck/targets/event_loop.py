"""The one event loop of a process, on which `async def` targets and setups run."""

import contextlib
import functools
import inspect
import os
import selectors
from collections.abc import Iterator
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import asyncio


@functools.cache
def _loop() -> "asyncio.AbstractEventLoop":
    import asyncio  # Late, as it takes longer to import than a short check does to run.
    from concurrent.futures import ThreadPoolExecutor

    # A fork would share an epoll with its parent, and would wait for threads that it does not have.
    loop = asyncio.SelectorEventLoop(selectors.PollSelector())
    os.register_at_fork(after_in_child=lambda: loop.set_default_executor(ThreadPoolExecutor()))
    asyncio.set_event_loop(loop)
    return loop


def awaited(returned: Any) -> Any:
    """What a function returned, or if that has to be awaited, what comes of it."""
    if type(returned) is tuple or not inspect.isawaitable(returned):
        return returned

    async def result() -> Any:
        return await returned

    task = _loop().create_task(result())
    try:
        return _loop().run_until_complete(task)
    finally:
        task.cancel()  # If it was interrupted, it must not go on during a later call.


@contextlib.contextmanager
def entered(manager: AbstractAsyncContextManager[Any]) -> Iterator[Any]:
    """Entered and left by one task, as task groups and cancel scopes require."""
    import asyncio

    loop = _loop()
    ready, released = loop.create_future(), asyncio.Event()

    async def hold() -> None:
        async with manager as value:
            ready.set_result(value)
            await released.wait()

    task = loop.create_task(hold())
    try:
        loop.run_until_complete(asyncio.wait([ready, task], return_when=asyncio.FIRST_COMPLETED))
        yield (ready if ready.done() else task).result()
    finally:
        released.set()
        if not ready.done():
            task.cancel()
        if not task.done():
            loop.run_until_complete(asyncio.wait([task]))
    task.result()
