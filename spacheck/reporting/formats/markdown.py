"""GitHub's Markdown, for a job summary."""

import re
from collections.abc import Iterator, Sequence

from spacheck.core.result import Report, Result
from spacheck.reporting import phrases
from spacheck.reporting.blocks import Block, Grid, Verbatim
from spacheck.reporting.counterexample import blocks_of, replay_command
from spacheck.reporting.formats import wording
from spacheck.reporting.text import legible

# GitHub drops a step's summary of more than 1 MiB, and other commands may add to it.
MAX_BYTES = 900_000
_LEFT_OUT = "The rest is left out, to fit a job summary. `--html` and `--json` hold everything."

_MARKS = {"bad": "❌", "undecided": "⚠️", "neutral": "⚪", "good": "✅"}
_MARKUP = re.compile(r"[\\`*_\[\]<>&~#]")
_STARTS_A_BLOCK = re.compile(r"^(\d*)([-+=]|(?<=\d)[.)](?= |$))")
# Mentions, links, references, emoji and formulas are found after backslashes have been removed,
# so only a code span keeps them as text.
_LIVE = re.compile(r"[@$]|://|www\.|#\d|gh-\d|:[\w+-]+:", re.IGNORECASE)


def render(report: Report) -> str:
    parts, size = [], 0
    for part in _parts(report):
        size += len(part.encode()) + 2
        if size > MAX_BYTES:
            parts.append(_LEFT_OUT)
            break
        parts.append(part)
    return "\n\n".join(parts) + "\n"


def _parts(report: Report) -> Iterator[str]:
    tone, text, tally = wording.headline(report)
    yield f"## {_MARKS[tone]} spacheck: {text}"
    yield escape(tally)
    if report.interrupted:
        yield wording.INTERRUPTED
    yield from map(_fenced, report.errors)
    for target, results in wording.by_target(report.results).items():
        yield f"### {escape(target)}"
        yield _table([["Verdict", "Property", ""], *map(_verdict_row, results)], ["---"] * 3)
        yield from map(escape, phrases.footnotes(results))
    for result in wording.with_examples(report.results):
        yield "\n\n".join(_counterexample(result))


def _verdict_row(result: Result) -> list[str]:
    verdict = f"{_MARKS[phrases.tone_of(result)]} {phrases.label(result)}"
    return [verdict, escape(result.property), escape(wording.remark(result))]


def _counterexample(result: Result) -> Iterator[str]:
    assert result.counterexample is not None
    title = f"{result.property} of {result.target}: {phrases.label(result)}"
    yield f"### {_MARKS[phrases.tone_of(result)]} {escape(title)}"
    yield from map(_block, blocks_of(result.counterexample, result.target))
    if command := replay_command(result.counterexample):
        yield _fenced(command)


def _block(block: Block) -> str:
    if isinstance(block, Verbatim):
        return _fenced(block.text)
    if not isinstance(block, Grid):
        return escape(block.text)
    if not block.headings:
        return "\n".join(f"- {escape(' '.join(row.cells))}" for row in block.rows)
    rows = [[escape(f"{group} {name}") for group, name in block.headings]]
    for cells, marked in block.rows:
        texts = list(map(escape, cells))
        rows.append([f"**{text}**" if marked and text else text for text in texts])
    table = _table(rows, ["---", *["--:"] * (len(block.headings) - 1)])
    return f"{table}\n\n{escape(block.caption)}".rstrip()


def _table(rows: Sequence[Sequence[str]], alignment: Sequence[str]) -> str:
    lines = [[cell.replace("|", r"\|") for cell in row] for row in (rows[0], alignment, *rows[1:])]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def escape(text: str) -> str:
    """One line of Markdown that shows this text, and does nothing else."""
    words = legible(text, lines=True).split()
    line = " ".join(_code(w) if _LIVE.search(w) else _MARKUP.sub(r"\\\g<0>", w) for w in words)
    return _STARTS_A_BLOCK.sub(r"\1\\\2", line)


def _ticks(text: str, fewest: int) -> str:
    return "`" * max([fewest, *(len(run) + 1 for run in re.findall("`+", text))])


def _code(word: str) -> str:
    ticks = _ticks(word, 1)
    return f"{ticks} {word} {ticks}" if "`" in word else f"`{word}`"


def _fenced(text: str) -> str:
    ticks = _ticks(text, 3)
    return f"{ticks}text\n{legible(text, lines=True)}\n{ticks}"
