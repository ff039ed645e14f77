"""Why a name is out of bounds, and what to do about it."""

import sys
from typing import NamedTuple


class Wording(NamedTuple):
    """The parts of messages that depend on what the code is for."""

    code: str = "the function"
    too_hard: str = "narrower inputs may help"
    too_deep: str = "the inputs. If a loop counts up to one, narrow it"
    random: str = "Pass the draws in"
    unseeded: str = "Give it a seed"
    may_wrap: str = "bound the inputs more tightly, or use Python's integers"
    hashed: str = "key by position instead"
    impure: str = "Keep clocks, files and such out of the function"
    compiled: str = "Write that step in Python"


_OUTSIDE = """datetime getpass http input io locale open os pathlib platform posix shutil socket
    sqlite3 subprocess tempfile time urllib"""
_CONCURRENT = "asyncio concurrent multiprocessing queue thread threading"
_REFLECTIVE = "compile dir eval exec gc globals importlib inspect locals sys traceback weakref"


def advice_on(name: str, wording: Wording) -> str:
    """`name` is a built-in's, or is dotted."""
    package, last = name.partition(".")[0].lstrip("_"), name.rpartition(".")[2]
    if package in ("uuid", "secrets") or last in ("urandom", "SystemRandom"):
        return "its value is new in each call, whatever the seed. Use a position or a counter"
    if package == "random" or name.startswith("numpy.random"):
        if last in ("Random", "RandomState", "Generator", "default_rng"):
            return "a generator made outside the call never repeats. Create it inside"
        followed = "uniform draws, unweighted choices and shuffles"
        return f"the solver follows only {followed}. {wording.random}"
    if name in ("id", "hash"):
        instead = wording.hashed.capitalize()
        return f"the identity and the hash of an amount are not modelled. {instead}"
    if package == "pandas":
        return (
            "a table keeps its numbers in compiled arrays, which the solver cannot see into. "
            f"{wording.compiled}"
        )
    if "." in name and not {package, f"_{package}"} & sys.stdlib_module_names:
        return f"the solver does not follow this library's code. {wording.compiled}"
    if package in _OUTSIDE.split():
        return f"it can depend on the world outside the call. {wording.impure}"
    if package in _CONCURRENT.split():
        return "the solver follows one thread, with no locks or waits. Call the steps in turn"
    if package in _REFLECTIVE.split():
        return "it could tell a symbol from a number. Use plain names and operators"
    if name == "generator" or package == "itertools" or name.endswith("iterator"):
        return "an iterator made outside the call keeps its place. Create it inside"
    return f"the solver has no model of it. {wording.compiled}"
