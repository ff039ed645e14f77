"""Gives each straight run of the guarded bytecode a line number of its own.

Line tracing then sees every branch, even within one line, at a sixth of the cost of tracing each
instruction. The instructions themselves stay as they are.
"""

import dis
import sys
from collections.abc import Callable
from pathlib import Path
from types import CodeType, FrameType
from typing import NamedTuple

FIRST_BLOCK = 1_000_000  # Above any real line.

# Called as its block starts. Returns the reason why no proof can follow, if there is one.
Alarm = Callable[[FrameType], str | None]


class Block(NamedTuple):
    code: CodeType  # With its real lines.
    line: int

    def __str__(self) -> str:
        return f"{short_path(self.code.co_filename)}:{self.line}"


def short_path(filename: str) -> str:
    return filename.removeprefix(f"{Path.cwd()}/")


def is_guarded(frame: FrameType) -> bool:
    return frame.f_code.co_firstlineno >= FIRST_BLOCK


class Blocks:
    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self.alarms: dict[int, Alarm] = {}

    def __getitem__(self, number: int) -> Block:
        return self._blocks[number - FIRST_BLOCK]

    def current_place(self) -> str | None:
        """The file and line of the innermost frame of guarded code."""
        frame: FrameType | None = sys._getframe(1)
        while frame and not is_guarded(frame):
            frame = frame.f_back
        return str(self[frame.f_lineno]) if frame else None

    def renumbered(
        self, code: CodeType, alarms_of: Callable[[list[dis.Instruction]], dict[int, Alarm]]
    ) -> CodeType:
        """`alarms_of` says which instructions to watch, by their index."""
        inner = [
            self.renumbered(c, alarms_of) if type(c) is CodeType else c for c in code.co_consts
        ]
        instructions = list(dis.Bytecode(code))
        alarms = {}
        for index, alarm in alarms_of(instructions).items():
            while instructions[index - 1].opname == "EXTENDED_ARG":
                index -= 1
            alarms[index] = alarm
        first = FIRST_BLOCK + len(self._blocks)
        starts: list[int] = []
        line, jumped = code.co_firstlineno, True
        for index, instruction in enumerate(instructions):
            own_line = (instruction.positions and instruction.positions.lineno) or line
            if jumped or instruction.is_jump_target or own_line != line or index in alarms:
                if index in alarms:
                    self.alarms[FIRST_BLOCK + len(self._blocks)] = alarms[index]
                self._blocks.append(Block(code, own_line))
                starts.append(instruction.offset)
            line, jumped = own_line, instruction.opcode in dis.hasjrel
        table = _line_table([*starts, len(code.co_code)])
        return code.replace(co_consts=tuple(inner), co_firstlineno=first, co_linetable=table)


def _line_table(offsets: list[int]) -> bytes:
    """CPython's location table: entries for up to 8 code units, each with a step in the line."""
    without_columns = 0x80 | 13 << 3
    table = bytearray()
    for start, end in zip(offsets, offsets[1:]):  # noqa: RUF007
        for offset in range(start, end, 16):
            units = min(8, (end - offset) // 2)
            step = int(offset == start and start > 0)
            table += bytes([without_columns | units - 1, step << 1])
    return bytes(table)
