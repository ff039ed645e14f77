"""Finds the instructions that must not run, or only on certain values, in a proof."""

import dis
import functools
import inspect
import re
from collections.abc import Callable
from types import FrameType, FunctionType, ModuleType

from spacheck.symbolic.blocks import FIRST_BLOCK, Alarm
from spacheck.symbolic.disguise import is_stand_in
from spacheck.symbolic.policy import Policy
from spacheck.symbolic.stand_ins import TEMPLATE_METHODS
from spacheck.symbolic.state import STATE
from spacheck.symbolic.symbol import KINDS
from spacheck.symbolic.text import MISSING, look_up

GLOBAL_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS")
_NAME_LOADS = ("LOAD_FAST", "LOAD_FAST_CHECK", "LOAD_FAST_BORROW", "LOAD_DEREF", *GLOBAL_LOADS)
# From Python 3.13, one instruction may do the work of two.
_TWO_LOADS = ("LOAD_FAST_LOAD_FAST", "LOAD_FAST_BORROW_LOAD_FAST_BORROW")
_IDENTITY = (
    "`is` may be comparing amounts, whose identity is not modelled; compare indices or use =="
)


def alarms_in(
    instructions: list[dis.Instruction],
    policy: Policy,
    refusal_of: Callable[[str, bool], str | None],
) -> dict[int, Alarm]:
    """`refusal_of` judges a name, and is told whether it is a global's or an attribute's."""
    alarms: dict[int, Alarm] = {}
    for index, instruction in enumerate(instructions):
        operation, name, reason = instruction.opname, instruction.argval, None
        if operation in GLOBAL_LOADS:
            reason = refusal_of(name, True)
        elif operation in ("STORE_GLOBAL", "DELETE_GLOBAL"):
            reason = f"it sets the global `{name}`: {STATE}"
        elif instruction.opcode in dis.hasname and operation not in ("STORE_NAME", "IMPORT_NAME"):
            if refusal := refusal_of(name, False):  # Only a module's member of that name is.
                owner = [_dotted_name(instructions, index)]
                alarms[index] = functools.partial(_require_an_object, owner, refusal)
                if name in TEMPLATE_METHODS or policy.is_back_door(name):
                    reason = refusal
            if name in ("__class__", "__dict__") and operation != "STORE_ATTR":
                owner = [_dotted_name(instructions, index)]
                alarms[index] = functools.partial(_require_an_object, owner, _behind(name))
            elif name in TEMPLATE_METHODS:
                alarms[index] = _template_alarm(instructions, index)
            elif policy.is_back_door(name):
                alarms[index] = _back_door_alarm(instructions, index)
        elif operation == "MATCH_CLASS":
            if any(map(policy.is_back_door, instructions[index - 1].argval or ())):
                reason = "its pattern looks behind a value; use plain operators"
        elif operation == "IS_OP" and (alarm := _identity_alarm(instructions, index)):
            alarms[index] = alarm
        if reason:
            alarms[index] = functools.partial(_always, reason)
    return alarms


def _behind(name: str) -> str:
    return f"it uses `.{name}`, which can look behind a value; use plain operators or an f-string"


def _back_door_alarm(instructions: list[dis.Instruction], index: int) -> Alarm:
    """A special method that the user wrote may be called by name, like any other."""
    name, owner = instructions[index].argval, _dotted_name(instructions, index)
    calls = [i for i in instructions[max(0, index - 3) : index] if i.opname != "PRECALL"][-2:]
    of_super = instructions[index].opname == "LOAD_SUPER_ATTR" or (
        [(i.opname, i.argval) for i in calls] == [("LOAD_GLOBAL", "super"), ("CALL", 0)]
    )

    def check(frame: FrameType) -> str | None:
        if of_super and name in ("__str__", "__repr__"):
            return None
        value = look_up(frame, owner) if owner else MISSING
        method = inspect.getattr_static(value, name, None)
        own = type(method) is FunctionType and method.__code__.co_firstlineno >= FIRST_BLOCK
        # `hash` is allowed within `__hash__`, whose result must therefore stay unseen.
        loads = instructions[index].opname.startswith("LOAD") and name != "__hash__"
        return None if own and loads else _behind(name)

    return check


def _template_alarm(instructions: list[dis.Instruction], index: int) -> Alarm:
    """`"{0.__class__}".format(x)` reads an attribute that no instruction names."""
    before, names = instructions[index - 1], _dotted_name(instructions, index)
    literal = before.opname == "LOAD_CONST" and not instructions[index].is_jump_target

    def check(frame: FrameType) -> str | None:
        template = before.argval if literal else look_up(frame, names) if names else MISSING
        hidden = isinstance(template, str) and re.search(r"\{[^{}:]*(\[|\.\D)", template)
        return _behind("format") if hidden or template is MISSING or template is str else None

    return check


def _always(reason: str, frame: FrameType) -> str:
    return reason


def _identity_alarm(instructions: list[dis.Instruction], index: int) -> Alarm | None:
    """Equal symbols are one object, but equal floats may be two.

    So `a is b` is safe only if either side is seen to be no number.
    """
    right, before = instructions[index - 1], _name_below(instructions, index)
    joins = instructions[index].is_jump_target
    if right.opname == "LOAD_CONST" and type(right.argval) in (type(None), bool) and not joins:
        return None
    # Python 3.14 asks whether `any`, `all` or `tuple` is the built-in, which has no stand-in.
    if right.opname == "LOAD_COMMON_CONSTANT" and not joins:
        return None
    operands = [_dotted_name(instructions, index), before]
    return functools.partial(_require_an_object, operands, _IDENTITY)


def _require_an_object(
    operands: list[tuple[str, ...]], reason: str, frame: FrameType
) -> str | None:
    """One that is the same under proof as outside it: no number, class, module or stand-in."""
    for names in filter(None, operands):
        value = look_up(frame, names)
        number = type(value) in KINDS and type(value) is not bool
        if not (
            value is MISSING or number or is_stand_in(value) or isinstance(value, type | ModuleType)
        ):
            return None
    return reason


def _name_below(instructions: list[dis.Instruction], end: int) -> tuple[str, ...]:
    """Of the left operand of the instruction at `end`, if the right one is plain enough to skip."""
    pushed = 0
    for index in reversed(range(end)):
        instruction = instructions[index]
        stores = instruction.opname.startswith("STORE")
        if instructions[index + 1].is_jump_target or instruction.opcode in dis.hasjrel or stores:
            break
        pushed += dis.stack_effect(instruction.opcode, instruction.arg)
        if pushed == 2 and instruction.opname in _TWO_LOADS:
            return (instruction.argval[0],)
        if pushed == 1:
            return _dotted_name(instructions, index)
    return ()


def _dotted_name(instructions: list[dis.Instruction], end: int) -> tuple[str, ...]:
    names: tuple[str, ...] = ()
    for index in reversed(range(end)):
        instruction = instructions[index]
        if instructions[index + 1].is_jump_target:
            break
        if instruction.opname in (*_TWO_LOADS, "STORE_FAST_LOAD_FAST"):
            return (instruction.argval[1], *names)
        names = (instruction.argval, *names)
        if instruction.opname in _NAME_LOADS:
            return names
        if instruction.opname != "LOAD_ATTR":
            break
    return ()
