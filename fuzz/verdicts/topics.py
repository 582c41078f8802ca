"""The sources of programs. Each gives a list of lines, and every line is a whole number of definitions."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from random import Random

from fuzz.verdicts.grammar import Grammar
from fuzz.verdicts.mutation import mutated
from fuzz.verdicts.rules import RULE_FILES, read_rules
from fuzz.verdicts.typed.declarations import declarations
from fuzz.verdicts.typed.expressions import annotated, coercions, patterns
from fuzz.verdicts.typed.labels import labels
from fuzz.verdicts.typed.signatures import signatures

_MUTATED_SHARE = 0.3


@cache
def _rule_programs() -> list[str]:
    return [text for path in RULE_FILES for rule in read_rules(path) for text in (rule.accepted, rule.refused)]


def _mutated_rule(random: Random) -> list[str]:
    return mutated(random.choice(_rule_programs()).splitlines(), random)


TOPICS: dict[str, Callable[[Random], list[str]]] = {
    "annotations": annotated,
    "coercions": coercions,
    "declarations": declarations,
    "labels": labels,
    "patterns": patterns,
    "rules": _mutated_rule,
    "signatures": signatures,
} | {path.stem: Grammar(path) for path in sorted(Path(__file__).with_name("grammars").glob("*.grammar"))}

_WEIGHTS = {"modules": 3, "declarations": 2, "signatures": 2, "rules": 2, "tags": 2}


def random_program(topics: list[str], random: Random) -> tuple[str, list[str]]:
    (topic,) = random.choices(topics, [_WEIGHTS.get(each, 1) for each in topics])
    lines = TOPICS[topic](random)
    while random.random() < _MUTATED_SHARE:
        lines = mutated(lines, random)
    return topic, lines
