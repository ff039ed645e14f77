"""What a counterexample says by itself of where to look."""

import re
from pathlib import Path

from spacheck.core.case import Failure
from spacheck.core.numbers import Number
from spacheck.core.result import Counterexample
from spacheck.properties.base import Property
from spacheck.repair.edits.source import is_editable
from spacheck.repair.lines.mending import Part, part_changed
from spacheck.targets.statements import Line

_FRAME = re.compile(r'^\s*File "(.+)", line (\d+)', re.MULTILINE)


def wrong_part(judged: Property, example: Counterexample) -> Part | None:
    if example.diagnosis and example.diagnosis.fault:
        return example.diagnosis.fault
    if example.outcome and example.reference_outcome:
        return part_changed([example.outcome], [example.reference_outcome])
    return None if example.failure else "payment" if judged.about_money else "allocation"


def wrong_prices(example: Counterexample) -> list[Number]:
    """In all, and for each unit."""
    diagnosis = example.diagnosis
    lying = diagnosis and diagnosis.run == "deviation"
    outcome = example.deviation_outcome if lying else example.outcome
    if not (outcome and outcome.payments and example.bidders):
        return []
    paid, quantity = outcome.payments[example.bidders[0]], outcome.quantities[example.bidders[0]]
    return [paid, paid / quantity] if isinstance(quantity, Number) and quantity else [paid]


def frames(failure: Failure | None) -> list[Line]:
    """The user's own, innermost first, as a stack dump has them and a traceback does not."""
    if failure is None:
        return []
    found = [(str(Path(file).absolute()), int(n)) for file, n in _FRAME.findall(failure.detail)]
    own = [line for line in found if is_editable(line[0])]
    return own if "most recent call first" in failure.detail else own[::-1]
