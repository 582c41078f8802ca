"""What the renderers are given: sections around a table or a derivation, and a conclusion."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mlc.machines.tracing.outcomes import Ending
from mlc.machines.tracing.stepping import Judgement, Machine, Section, Trace
from mlc.machines.tracing.text import plural

FORMAT_VERSION = 1  # of the JSON
GAP, UNFINISHED = "⋮", "?"


class Document(NamedTuple):
    title: str
    before: list[Section]
    columns: Sequence[str]
    rows: list[Sequence[str]]
    roots: list[Judgement]
    after: list[Section]
    conclusion: str
    is_success: bool
    data: dict[str, object]  # the same, for JSON
    labels: int = 2  # the first columns, which say what a row is and are not part of the state


def machine_document(machine: Machine, trace: Trace) -> Document:
    noun = "judgement" if trace.roots else "step"
    conclusion = f"{trace.outcome}"
    if trace.outcome.ending in (Ending.VALUE, Ending.STUCK, Ending.BLACK_HOLE):
        conclusion += f"  ({plural(trace.count, noun)})"
    data: dict[str, object] = {"machine": machine.name, "fuel": trace.fuel, **outcome_data(trace)}
    is_value = trace.outcome.ending is Ending.VALUE
    return trace_document(f"{machine.name}: {machine.summary}", trace, conclusion, is_value, data)


def outcome_data(trace: Trace) -> dict[str, object]:
    ending, text = trace.outcome
    return {"outcome": ending.value, "value" if ending is Ending.VALUE else "reason": text, "count": trace.count}


def trace_document(title: str, trace: Trace, conclusion: str, is_success: bool, data: dict[str, object]) -> Document:
    rows: list[Sequence[str]] = []
    expected = 0
    for number, rule, cells in trace.steps:
        if number > expected:
            rows.append([GAP, "", left_out(number - expected, "step"), *[""] * (len(cells) - 1)])
        rows.append([str(number), rule, *cells])
        expected = number + 1
    sections = [
        {"title": each.title, "text": each.text} | ({} if each.data is None else {"data": each.data})
        for each in (*trace.before, *trace.after)
    ]
    data = data | {"sections": sections}
    if trace.columns:
        data["columns"] = list(trace.columns)
        data["steps"] = [
            {"step": number, "rule": rule or None, "state": dict(zip(trace.columns, cells, strict=True))}
            for number, rule, cells in trace.steps
        ]
    if trace.roots:
        data["derivation"] = _derivation_data(trace.roots)
    columns = ["step", "rule", *trace.columns] if trace.columns else []
    return Document(title, trace.before, columns, rows, trace.roots, trace.after, conclusion, is_success, data)


def left_out(count: int, noun: str) -> str:
    return f"{count:,} {noun}{' is' if count == 1 else 's are'} not shown"


def walk(roots: list[Judgement]) -> Iterator[tuple[Judgement, int]]:
    """Each judgement before its premises, with its depth."""
    pending = [(root, 0) for root in reversed(roots)]
    while pending:
        judgement, depth = pending.pop()
        yield judgement, depth
        pending += [(premise, depth + 1) for premise in reversed(judgement.premises)]


def judgement_text(judgement: Judgement) -> str:
    return f"{judgement.goal} {UNFINISHED if judgement.result is None else judgement.result}"


def _derivation_data(roots: list[Judgement]) -> list[dict[str, object]]:
    """A flat list, since few readers of JSON take nesting as deep as a derivation's."""
    numbers = {judgement: number for number, (judgement, _) in enumerate(walk(roots), 1)}
    return [
        {
            "judgement": numbers[judgement],
            "depth": depth,
            "rule": judgement.rule,
            "goal": judgement.goal,
            "result": judgement.result,
            "premises": [numbers[premise] for premise in judgement.premises],
        }
        | ({"omitted": judgement.omitted} if judgement.omitted else {})
        for judgement, depth in walk(roots)
    ]


def as_json(document: Document) -> str:
    return json.dumps({"version": FORMAT_VERSION, **document.data}, indent=2, ensure_ascii=False) + "\n"
