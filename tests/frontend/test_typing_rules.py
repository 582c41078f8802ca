"""The typing rules of OCaml's manual, each with a program that is accepted and one that is refused."""

import pytest

from fuzz.verdicts.checker import mlc_verdict
from fuzz.verdicts.oracle import Answer, has_ocaml, ocaml_verdicts
from fuzz.verdicts.rules import RULE_FILES, read_rules


def assert_follows(rule, accepted, refused):
    assert accepted.answer is Answer.ACCEPTED, f"{rule.accepted}\n{accepted.message}"
    assert (refused.answer, refused.line) == (Answer.REFUSED, rule.line), f"{rule.refused}\n{refused.message}"


@pytest.mark.parametrize(
    "rule", [pytest.param(rule, id=f"{topic.stem}: {rule.title}") for topic in RULE_FILES for rule in read_rules(topic)]
)
def test_rule(rule):
    refused = mlc_verdict(rule.refused)
    assert_follows(rule, mlc_verdict(rule.accepted), refused)
    assert "not supported" not in refused.message


@pytest.mark.skipif(not has_ocaml(), reason="needs OCaml 4.13")
@pytest.mark.parametrize("topic", RULE_FILES, ids=lambda path: path.stem)
def test_the_rules_are_ocamls(topic, tmp_path):
    rules = list(read_rules(topic))
    accepted = ocaml_verdicts([rule.accepted for rule in rules], tmp_path)
    refused = ocaml_verdicts([rule.refused for rule in rules], tmp_path)
    for each in zip(rules, accepted, refused, strict=True):
        assert_follows(*each)
