"""A verdict on each statement of Section VI, from a study's measurements."""

from typing import NamedTuple

from spacheck.paper.comparisons import Curves, Standing, Verdict, judge
from spacheck.paper.jobs import MULTI_MINDED, SINGLE_MINDED
from spacheck.paper.parameters import Design
from spacheck.paper.result import Study
from spacheck.paper.statements import OF_BOTH_FORMS, OF_THE_MULTI_MINDED, Statement


class Judged(NamedTuple):
    number: int
    figure: str
    text: str
    verdict: Verdict
    multi_minded: Verdict | None = None  # The same statement, of the multi-minded forms.


def verdicts(study: Study, design: Design | None = None) -> list[Judged]:
    """`design` may be one of the study's other readings."""
    single, multi = (
        Curves(study, design or study.design, *names) for names in (SINGLE_MINDED, MULTI_MINDED)
    )
    rows = [
        Judged(number, each.figure, each.text, _on(each, single), _on(each, multi))
        for number, each in enumerate(OF_BOTH_FORMS, 1)
    ]
    text = "The multi-minded forms behave alike [no verdict above is reversed]"
    rows.append(Judged(len(rows) + 1, "3-5", text, _alike(rows)))
    numbered = enumerate(OF_THE_MULTI_MINDED, len(rows) + 1)
    return rows + [Judged(n, each.figure, each.text, _on(each, multi)) for n, each in numbered]


def _on(statement: Statement, curves: Curves) -> Verdict:
    return judge(lambda: list(statement.comparisons(curves)))


def _alike(rows: list[Judged]) -> Verdict:
    pairs: dict[int, set[Standing]] = {
        row.number: {row.verdict.standing, row.multi_minded.standing}
        for row in rows
        if row.multi_minded
    }
    reversed_ = [str(number) for number, pair in pairs.items() if pair == {"holds", "fails"}]
    same = sum(pair in ({"holds"}, {"fails"}) for pair in pairs.values())
    evidence = f"{same} of {len(pairs)} have the same verdict"
    if reversed_:
        return Verdict("fails", f"{evidence}; reversed: {', '.join(reversed_)}")
    if all(pair == {"not measured"} for pair in pairs.values()):
        return Verdict("not measured")
    return Verdict("holds" if same == len(pairs) else "undecided", evidence)


def reversals(study: Study, reading: Design) -> dict[Standing, list[int]]:
    """The statements that fail in the study but hold under this reading, and the reverse."""
    changed: dict[Standing, list[int]] = {"holds": [], "fails": []}
    for usual, other in zip(verdicts(study), verdicts(study, reading)):
        if {usual.verdict.standing, other.verdict.standing} == {"holds", "fails"}:
            changed[other.verdict.standing].append(other.number)
    return changed
