"""Reads a configuration file. Every error names the file and the key."""

import dataclasses
import datetime
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from spacheck.config.locating import folded, read_table
from spacheck.core.context_values import decode
from spacheck.core.declaration_parser import check_declarations, merge
from spacheck.core.declarations import Declarations
from spacheck.core.fields import Field
from spacheck.core.saved import DEFAULT_FOLDER
from spacheck.engine.budget import Budget
from spacheck.engine.run import ExpectedFailure, ProofBound, Reference, Run, read_comparison
from spacheck.engine.specs import shown
from spacheck.errors import SpacheckError, suggestion
from spacheck.properties.agrees import Agrees
from spacheck.targets.target import TargetSpec

DECLARATIONS = tuple(field.name for field in dataclasses.fields(Declarations))
# At the top level, these are defaults for every target.
SHARED_KEYS = ("directory", "import_path", "references", "on", "prove", "seed", "calls", "time")
PROJECT_KEYS = ("targets", "save_to")
TARGET_KEYS = ("name", "target", "expected_failures")

Fields = dict[str, Field]


@dataclasses.dataclass(frozen=True)
class Project:
    source: str  # The configuration file, as messages name it.
    runs: tuple[Run, ...]
    save_to: Path

    def all_runs(self) -> tuple[Run, ...]:
        if not self.runs:
            raise SpacheckError(
                f"{self.source}: targets: none is listed, so nothing would be checked. "
                'Add one, as in targets = ["auction.py:clear"].'
            )
        return self.runs


def load_project(file: Path) -> Project:
    source = shown(file)
    folder = file.absolute().parent
    top = _record(read_table(Path(source), source), [*PROJECT_KEYS, *SHARED_KEYS, *DECLARATIONS])
    _settings(top)  # Even those that every target overrides must make sense.
    runs = [_run(name, table, top, folder) for name, table in _listed(top.get("targets"))]
    for name, count in Counter(run.name for run in runs).items():
        if count > 1:
            top["targets"].fail(f"{name!r} is listed {count} times; give each its own `name`")
    # Results are told apart by their target, so runs that share one go by their names.
    uses = Counter(run.spec.name for run in runs)
    runs = [dataclasses.replace(r, label=r.name) if uses[r.spec.name] > 1 else r for r in runs]
    save_to = _path(top["save_to"], folder) if "save_to" in top else folder / DEFAULT_FOLDER
    return Project(source, tuple(runs), save_to)


def _record(table: Field, keys: Sequence[str]) -> Fields:
    fields = folded(table)
    for key, field in fields.items():
        if key in keys:
            continue
        if key in PROJECT_KEYS and "name" in keys:
            field.fail("this key belongs at the top level, above the first target's table")
        if key in TARGET_KEYS and "targets" in keys:
            field.fail("this key belongs in a target's own table, under `targets`")
        field.fail(f"unknown key.{suggestion(key, keys) or ' See docs/configuration.md.'}")
    return fields


def _several(field: Field | None) -> list[Field]:
    """A list of one may be written without its brackets."""
    if field is None:
        return []
    return field.items() if isinstance(field.value, list) else [field]


def _text(field: Field) -> str:
    if not field.text().strip() or "\0" in field.text():
        field.fail("it is empty" if "\0" not in field.text() else "it holds a null character")
    return field.text().strip()


def _path(field: Field, folder: Path) -> Path:
    return folder / _text(field)


def _place(field: Field) -> str:
    return f"{field.source}: {field.path}"


def _listed(targets: Field | None) -> list[tuple[str | None, Field]]:
    if targets and isinstance(targets.value, dict):
        return list(targets.entries().items())
    return [(None, item) for item in _several(targets)]


def _run(name: str | None, table: Field, top: Fields, folder: Path) -> Run:
    own = {"target": table}
    if not isinstance(table.value, str):
        own = _record(table, [*TARGET_KEYS, *SHARED_KEYS, *DECLARATIONS])
    target = _text(own["target"]) if "target" in own else name
    if not target:
        table.fail('say what to check, as in target = "auction.py:clear"')
    fields = top | own
    spec = TargetSpec(
        target,
        merge(_settings(top), _settings(own)),
        str(_path(fields["directory"], folder) if "directory" in fields else folder),
        tuple(str(_path(item, folder)) for item in _several(fields.get("import_path"))),
    )
    references = tuple(map(_reference, _several(fields.get("references"))))
    run = Run(
        name=_text(own["name"]) if "name" in own else name or target,
        spec=spec,
        place=_place(table),
        mentions=_mentions(fields),
        references=references,
        markets=tuple(_path(item, folder) for item in _several(fields.get("on"))),
        proof=_proof(fields["prove"]) if "prove" in fields else None,
        expected_failures=_expected_failures(own.get("expected_failures"), len(references)),
        budget=Budget(
            fields["seed"].integer(0, 2**63 - 1) if "seed" in fields else 0,
            fields["calls"].integer(1, 10**12) if "calls" in fields else None,
            float(fields["time"].number(positive=True, largest=1e8)) if "time" in fields else None,
        ),
    )
    if Agrees.name in run.mentions and not references:
        raise SpacheckError(f"{run.mentions[Agrees.name]}: 'agrees' needs `references`")
    return _with_usual_names(run)


def _with_usual_names(run: Run) -> Run:
    usual = Declarations(properties=run.spec.settings.get("properties") or {}).usual_name
    proof = run.proof
    if proof and proof.claims:
        proof = replace(proof, claims=tuple(map(usual, proof.claims)))
    return replace(
        run,
        mentions={usual(name): place for name, place in run.mentions.items()},
        proof=proof,
        expected_failures={usual(name): each for name, each in run.expected_failures.items()},
    )


def _settings(fields: Fields) -> dict[str, Any]:
    """Declarations as they were written, since a saved counterexample carries them."""
    settings = {}
    for key, field in fields.items():
        if key not in DECLARATIONS:
            continue
        value = decode(field, key, {})
        _refuse_dates(field)
        if key in ("bidders", "channels", "items", "range") and isinstance(value, list):
            value = [None if end == math.inf else end for end in value]  # TOML has no null.
        checked = check_declarations({key: value}, field.source, field.path.rpartition(".")[0])
        settings[key] = checked[key] if key == "claims" else value
    return settings


def _refuse_dates(field: Field) -> None:
    if isinstance(field.value, datetime.date | datetime.time):
        field.fail("a date or a time cannot be sent to a target; put it in quotes")
    if isinstance(field.value, dict | list):
        for item in field.items() if isinstance(field.value, list) else field.entries().values():
            _refuse_dates(item)


def _claims(field: Field) -> tuple[str, ...]:
    names: tuple[str, ...] = _settings({"claims": field})["claims"]
    return names


def _mentions(fields: Fields) -> dict[str, str]:
    lists = [fields.get("claims")]
    if "prove" in fields and isinstance(fields["prove"].value, dict):
        lists.append(folded(fields["prove"]).get("claims"))
    mentions = {name: _place(field) for field in lists if field for name in _claims(field)}
    if "expected_failures" in fields and isinstance(fields["expected_failures"].value, dict):
        mentions |= {name: _place(f) for name, f in fields["expected_failures"].entries().items()}
    return mentions


def _reference(field: Field) -> Reference:
    if isinstance(field.value, str):
        return Reference(_text(field))
    fields = _record(field, ["target", "compare", "ties"])
    if "target" not in fields:
        field.fail("`target` is missing")
    target = _text(fields.pop("target"))
    options = {key: option.value for key, option in fields.items()}
    return Reference(target, read_comparison(Field(options, field.source, field.path)))


def _bound(field: Field, most: int) -> int | None:
    return None if str(field.value).lower() == "any" else field.integer(1, most)


def _proof(field: Field) -> ProofBound | None:
    if field.value is False:
        return None
    keys = ["bidders", "channels", "claims"]
    fields = _record(field, keys) if isinstance(field.value, dict) else {}
    if "bidders" not in fields:
        field.fail('give a bound, as in prove = { bidders = 4 } or { bidders = "any" }')
    return ProofBound(
        _bound(fields["bidders"], 10**6),
        _bound(fields["channels"], 4096) if "channels" in fields else ProofBound.channels,
        _claims(fields["claims"]) if "claims" in fields else None,
    )


def _expected_failures(table: Field | None, references: int) -> dict[str, ExpectedFailure]:
    if table is None:
        return {}
    if not isinstance(table.value, dict):
        table.fail('give each a reason, as in expected_failures.truthful = "why"')
    expected = {}
    for name, field in table.entries().items():
        if name == Agrees.name and references > 1:
            field.fail("it would hide a difference from any reference; list the target twice")
        is_table = isinstance(field.value, dict)
        fields = _record(field, ["reason", "bidders"]) if is_table else {"reason": field}
        if "reason" not in fields:
            field.fail("`reason` is missing")
        size = fields["bidders"].integer(0, 10**5) if "bidders" in fields else None
        expected[name] = ExpectedFailure(_text(fields["reason"]), size)
    return expected
