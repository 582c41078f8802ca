from random import Random

import pytest

from fuzz.engines import Engine
from fuzz.verdicts import checker, running, search, shrinking
from fuzz.verdicts.disagreements import Disagreement
from fuzz.verdicts.oracle import Answer, Verdict, has_ocaml, ocaml_verdicts
from fuzz.verdicts.topics import TOPICS

needs_ocaml = pytest.mark.skipif(not has_ocaml(), reason="needs OCaml 4.13")


@pytest.mark.parametrize("topic", sorted(set(TOPICS) - {"rules"}))
def test_a_topic_has_both_verdicts_and_stays_in_the_language(topic):
    random = Random(0)
    verdicts = [checker.mlc_verdict("\n".join(TOPICS[topic](random))) for _ in range(30)]
    assert {each.answer for each in verdicts} == {Answer.ACCEPTED, Answer.REFUSED}
    assert [each for each in verdicts if "not supported" in each.message or "syntax error" in each.message] == []


@needs_ocaml
def test_verdicts_agree():
    findings = search.search(search.Batch(0, 0, 150, sorted(TOPICS)))
    assert [f"{each.program}{each.report()}" for each in findings.disagreements] == []
    assert findings.tally["verdicts"] == 150
    assert 50 < findings.tally["run"] < 100


@needs_ocaml
def test_ocaml_answers_for_each_file_of_a_batch(tmp_path):
    verdicts = ocaml_verdicts(["let r = ref []", "let x = 1\nlet y = x x", "let z = (", "let x = 1"], tmp_path)
    assert [(each.answer.value, each.line) for each in verdicts] == [
        ("accepted", 0),
        ("refused", 2),
        ("refused", 1),
        ("accepted", 0),
    ]


def test_a_crash_of_the_checker_is_a_verdict(monkeypatch):
    monkeypatch.setattr(checker, "check_sources", lambda *_: 1 / 0)
    verdict = checker.mlc_verdict("let x = 1")
    assert verdict.answer is Answer.FAILED
    assert "ZeroDivisionError" in verdict.message


@needs_ocaml
def test_a_checker_that_accepts_too_much_is_caught_and_shrunk(monkeypatch, tmp_path):
    for module in (search, shrinking):
        monkeypatch.setattr(module, "mlc_verdict", lambda _: Verdict(Answer.ACCEPTED))
    monkeypatch.setattr(search, "wrong_runs", lambda *_: [])
    findings = search.search(search.Batch(0, 0, 10, ["declarations"]))
    assert len(findings.disagreements) == findings.tally["refused"] > 0

    program = "let x = 1\nmodule M = struct let y = x type +'a t = 'a ref end\nlet z = x\n"
    found = Disagreement("", program, *ocaml_verdicts([program], tmp_path), Verdict(Answer.ACCEPTED))
    assert shrinking.shrunk(found, 100, tmp_path).program == "module M = struct type +'a t = 'a ref end\n"


@needs_ocaml
def test_the_program_that_prints_something_else_is_found():
    programs = ["let () = raise Exit\n", "let () = print_string Sys.argv.(0)\n", "let () = print_int 1\n"]
    ((text, _),) = running.wrong_runs(programs, Engine.INTERPRETER)
    assert [each in text for each in programs] == [False, True, False]


def test_a_refused_line_takes_the_lines_that_need_it():
    lines = ["let a = 1", "let b = a a", "let c = b", "let d = c", "let e = a"]
    assert search.without_line(lines, 2) == ["let a = 1", "let e = a"]
