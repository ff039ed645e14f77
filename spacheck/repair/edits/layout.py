"""Rewrites an edit so that it changes only what it must of the user's own text.

The grammar writes whole expressions, in brackets and in Python's own style. Here the tokens that
differ are carried over to the source, which keeps its spaces, quotes, line breaks and comments.
"""

import ast
import io
import itertools
import tokenize
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from spacheck.repair.edits.source import Edit, Unit, lines_of

_SPACE = (tokenize.NL, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT, tokenize.COMMENT)


class _Token(NamedTuple):
    meaning: Any
    start: int
    end: int


def tidied(unit: Unit, edit: Edit) -> Edit:
    wanted, before = ast.parse(unit.text(edit)), unit.text()
    options = [unit.text(edit._replace(text=_without_brackets(edit.text))), unit.text(edit)]
    if "\n" not in edit.text and "\r" not in edit.text and edit.text:
        options.insert(
            0, _carried_over(before, ast.unparse(ast.parse(before)), ast.unparse(wanted))
        )
    if lone := _out_of_its_brackets(unit, edit):
        options.insert(0, unit.text(lone))
    text = next(option for option in options if _means(option, wanted))
    return Edit(*unit.span, text.removeprefix(unit.heading))


def _out_of_its_brackets(unit: Unit, edit: Edit) -> Edit | None:
    """What is left of `(i - 1)` is `i`, and not `(i)`."""
    old, new = unit.source.text[edit.start - 1 : edit.end + 1], _without_brackets(edit.text)
    is_left_over = old[:1] + old[-1:] == "()" and new in old and " " not in new
    return Edit(edit.start - 1, edit.end + 1, new) if is_left_over else None


def _without_brackets(text: str) -> str:
    try:
        return ast.unparse(ast.parse(text, mode="eval")) if text.startswith("(") else text
    except SyntaxError:
        return text


def _means(text: str, tree: ast.AST) -> bool:
    try:
        return ast.dump(ast.parse(text)) == ast.dump(tree)
    except SyntaxError:
        return False


def _tokens(text: str) -> list[_Token]:
    lines = lines_of(text)
    starts = [0, 0, *itertools.accumulate(map(len, lines))]
    plain = "".join(line.rstrip("\r\n") + "\n" for line in lines)
    return [
        _Token(_meaning(token), *(starts[line] + column for line, column in token[2:4]))
        for token in tokenize.generate_tokens(io.StringIO(plain).readline)
        if token.type not in _SPACE and token.string
    ]


def _meaning(token: tokenize.TokenInfo) -> str:
    if token.type in (tokenize.STRING, tokenize.NUMBER):
        return ast.unparse(ast.parse(token.string))
    return token.string


def _matcher(left: list[_Token], right: list[_Token]) -> SequenceMatcher[Any]:
    old, new = ([token.meaning for token in side] for side in (left, right))
    return SequenceMatcher(None, old, new, autojunk=False)


def _carried_over(source: str, old: str, new: str) -> str:
    """`old` is the source in Python's own style. It makes the changes from `old` to `new`."""
    own, before, after = map(_tokens, (source, old, new))
    blocks = _matcher(before, own).get_matching_blocks()
    in_source = {i + k: own[j + k] for i, j, size in blocks for k in range(size)}
    for change, i, j, k, m in reversed(_matcher(before, after).get_opcodes()):
        if change == "equal":
            continue
        if not all(n in in_source for n in range(i - 1, min(j + 1, len(before)))):
            return ""
        left = in_source[i - 1].end
        right = in_source[j].start if j < len(before) else in_source[j - 1].end
        text = new[after[k - 1].end : after[m].start if m < len(after) else None]
        kept = [source[left : in_source[i].start], source[in_source[j - 1].end : right]]
        lead, trail = kept if j > i else ("", source[left:right])
        if "\n" in lead or "\r" in lead:
            text = lead + text.lstrip()
        if "\n" in trail or "\r" in trail:
            text = text.rstrip() + trail
        source = source[:left] + text + source[right:]
    return source
