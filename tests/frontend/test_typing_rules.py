"""The typing rules of OCaml's manual. Each has a program that is accepted and one that is refused:

    === A parameter marked covariant may not stand to the left of an arrow
    + type +'a t = unit -> 'a
    -!type +'a t = 'a -> unit
      type u = int t

A line marked `+` is only in the first, and one marked `-` is only in the second. `!` marks the line of the error.
"""

from pathlib import Path
from typing import NamedTuple

import pytest

from fuzz.verdicts.checker import mlc_verdict
from fuzz.verdicts.oracle import Answer, has_ocaml, ocaml_verdicts

TOPICS = sorted(Path(__file__).with_name("rules").glob("*.rules"))


class Rule(NamedTuple):
    title: str
    accepted: str
    refused: str
    line: int


def rules_of(topic):
    for section in topic.read_text().split("=== ")[1:]:
        title, *lines = section.strip().splitlines()
        accepted, refused = ([line for line in lines if line[0] != other] for other in "-+")
        (error,) = (number for number, line in enumerate(refused, 1) if line[1] == "!")
        yield Rule(title, text_of(accepted), text_of(refused), error)


def text_of(lines):
    return "".join(f"{line[2:]}\n" for line in lines)


def assert_follows(rule, accepted, refused):
    assert accepted.answer is Answer.ACCEPTED, f"{rule.accepted}\n{accepted.message}"
    assert (refused.answer, refused.line) == (Answer.REFUSED, rule.line), f"{rule.refused}\n{refused.message}"


@pytest.mark.parametrize(
    "rule", [pytest.param(rule, id=f"{topic.stem}: {rule.title}") for topic in TOPICS for rule in rules_of(topic)]
)
def test_rule(rule):
    refused = mlc_verdict(rule.refused)
    assert_follows(rule, mlc_verdict(rule.accepted), refused)
    assert "not supported" not in refused.message


@pytest.mark.skipif(not has_ocaml(), reason="needs OCaml 4.13")
@pytest.mark.parametrize("topic", TOPICS, ids=lambda path: path.stem)
def test_the_rules_are_ocamls(topic, tmp_path):
    rules = list(rules_of(topic))
    accepted = ocaml_verdicts([rule.accepted for rule in rules], tmp_path)
    refused = ocaml_verdicts([rule.refused for rule in rules], tmp_path)
    for each in zip(rules, accepted, refused, strict=True):
        assert_follows(*each)
