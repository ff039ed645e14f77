"""Results as JSON."""

from typing import Any

from spacheck.core.market_files import market_to_json
from spacheck.core.numbers import to_json_number
from spacheck.core.outcome import Outcome
from spacheck.core.result import Counterexample, Report, Result

RESULTS_FORMAT = 1


def report_to_json(report: Report) -> dict[str, Any]:
    return {
        "format": RESULTS_FORMAT,
        "results": list(map(result_to_json, report.results)),
        "errors": list(report.errors),
        "interrupted": report.interrupted,
    }


def result_to_json(result: Result) -> dict[str, Any]:
    example = result.counterexample
    return {
        "target": result.target,
        "property": result.property,
        "verdict": result.verdict,
        "expected": result.expected,
        "reason": result.reason,
        "scope": dict(result.scope),
        "calls": result.calls,
        "untried": list(result.untried),
        "notes": list(result.notes),
        "location": result.location and result.location._asdict(),
        "counterexample": example and counterexample_to_json(example),
    }


def _outcome(outcome: Outcome | None) -> dict[str, Any] | None:
    return None if outcome is None else outcome.to_json()


def counterexample_to_json(example: Counterexample) -> dict[str, Any]:
    return {
        "explanation": example.explanation,
        "market": market_to_json(example.market),
        "outcome": _outcome(example.outcome),
        "bidders": list(example.bidders),
        "deviation": None if example.deviation is None else market_to_json(example.deviation),
        "deviation_outcome": _outcome(example.deviation_outcome),
        "owners": None if example.owners is None else list(example.owners),
        "reference_outcome": _outcome(example.reference_outcome),
        "gain": None if example.gain is None else to_json_number(example.gain),
        "largest_gain": example.largest_gain and to_json_number(example.largest_gain),
        **({"best_deviation": market_to_json(best)} if (best := example.best_deviation) else {}),
        "curve": [list(map(to_json_number, point)) for point in example.curve],
        "failure": example.failure and example.failure._asdict(),
        "evidence": example.evidence,
        **({"myerson": True} if example.myerson else {}),
        **({"interval": list(example.interval)} if example.interval else {}),
        "seed": example.seed,
        "arithmetic": example.arithmetic,
        "also": example.also and counterexample_to_json(example.also),
        **({"worst": counterexample_to_json(example.worst)} if example.worst else {}),
        **({} if example.shrunk else {"shrunk": False}),
        **({"diagnosis": example.diagnosis.to_json()} if example.diagnosis else {}),
        "file": example.file,
    }
