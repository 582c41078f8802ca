"""What is wrong with a rules file is said at its place, with a hint."""

from pathlib import Path
from random import Random

import pytest

from mlc.frontend.base.diagnostics import CompileError
from mlc.machines.rules.coq.development import development_of
from mlc.machines.rules.latex import as_latex

ROOT = Path(__file__).parents[3]
START = """\
nat n
name x
syntax exp e ::= | Num: n | Plus: e + e | Var: x
list stack s ::= [] | n : s
judgement eval: e => n
  output n
  --- Num
  n => n
"""
LEFT = "precedence\n  left Plus\n"

# The text after START, the line of the error within that text, the text that is marked, and parts of the message.
REFUSED = [
    ("e1 => n1\n--- Plus\ne1 + e2 => {n1 + n2}", 3, "n2", "`n2` is unbound in the output of `Plus`", "mean `n1`"),
    ("e3 => n\n--- Plus\ne1 + e2 => n", 1, "e3", "nothing gives `e3` a value", "must come from an input"),
    ("--- Plus\ne1 + e2 => e1", 2, "e1", "`e1` has the sort `exp`", "expected a term of sort `nat`"),
    ("--- Plus\nn1 + n2 => n1 + n2", 2, "+", "does not fit", "in braces"),
    ("--- Plus\ne1 + e2 + e3 => 0", 2, "e1 + e2 + e3 => 0", "ambiguous", "`(e1 + e2) + e3`", "`precedence`"),
    ("--- Zero\ne => 0", 1, "Zero", "`Num` and `Zero` could give different results", "both may apply to `n =>`"),
    ("n > 1\n--- Big\nn => 0", 2, "Big", "could give different results", "premises that cannot both hold"),
    ("--- Plus\ne1 + y => 0", 2, "y", "`y` is not a metavariable", "`nat y`"),
    ("--- Plus\ne1 + e2 =>", 2, ">", "is not complete", "sort `nat`"),
    ("--- Num\nx => 0", 1, "Num", "the rule name `Num` is used twice"),
    ("---\nx => 0", 1, "---", "a rule needs a name"),
    ("=== Var\nx => 0", 1, "=== Var", "double line"),
    ("--- Var", 1, "Var", "needs a conclusion"),
    ("x => 0", 1, "x => 0", "belongs to no rule"),
    ("judgement top: s ! n\n  output n\n--- Top\ns1 : s2 ! 0", 4, "s1", "cannot be matched to find `s1`"),
    ("judgement up: e ! n\ne ! n\n--- Up\ne + 1 ! 0", 2, "n", "write a line such as `output n`"),
    ("judgement up: e ! n\n  output m", 2, "m", "unbound metavariable `m`"),
    ("judgement up: e ! v", 1, "v", "`v` is not a metavariable of any sort"),
    ("judgement up: e !", 1, "up", "`up` has no rules"),
    ("judgemnt up: e !", 1, "judgemnt", "did you mean `judgement`?"),
    ("syntax val v ::= | n | Unit: ()", 1, "| n", "a form needs a name"),
    ("syntax val v ::= | Box: [v]", 1, "val", "has no terms"),
    ("syntax val v ::= | Same: v | Unit: ()", 1, "val", "its own only part"),
    ("syntax val v ::= | Num: n", 1, "Num", "the name `Num` is used twice"),
    ("list env G ::= x : G", 1, "x : G", "a list has an empty form"),
    ("precedence\n  left Pluss", 2, "Pluss", "did you mean `Plus`?"),
    ("function size: size(e) = n\n  size(n) = 1\n  size(x) = 1", 1, "size", "no equation for `size(e + e)`"),
    ("function size: size(e) = n\n  size(e) = size(e + 1)", 2, "size(e) = size(e + 1)", "may never end"),
    ("transition step: e -> n", 1, "step", "two terms of one sort"),
    ("transition go: e -> e'\ne1 ->* e2\n--- Far\ne1 + 0 -> e2", 2, "e1 ->* e2", "no interpreter could derive"),
    ("coinductive loops: e ^\n  divergence of eval\n=== Any\nn ^", 3, "Any", "both have a result by `Num`"),
    ("theorem sum\n  e => n\n  ---\n  exists n    e => n", 4, "n", "also used outside its quantifier"),
    ("theorem sum\n  exists e    e => 1", 2, "e", "nothing gives `e` a value"),
    ("postfix", 1, "postfix", "has nothing to apply to"),
    ("--- Nul\nx \0 => 0", 2, "\0", "cannot hold the character"),
]


@pytest.mark.parametrize("case", REFUSED, ids=lambda case: case[3])
def test_a_fault_is_reported_at_its_place(loaded, refusal, case):
    text, line, marked, *parts = case
    with pytest.raises(CompileError) as refused:
        loaded(START + text)
    start, end = refused.value.span
    assert refused.value.source.locate(start)[0] == START.count("\n") + line
    assert (START + text).encode()[start:end].decode() == marked
    assert [part for part in parts if part not in refusal(loaded, START + text)] == []


@pytest.mark.parametrize(
    "rules",
    [
        "e1 => n1    n1 <= 5\n--- Small\ne1 + e2 => 0\ne1 => n1    n1 > 5\n--- Large\ne1 + e2 => 1",
        "e1 => 0\n--- Zero\ne1 + e2 => 0\ne1 => {n + 1}\n--- More\ne1 + e2 => n",
        "--- Same\nx + x => 0\nx1 <> x2\n--- Other\nx1 + x2 => 1",
        "--- Again\n3 => 3",
        '"x" => n\n--- Never\n3 => n',
    ],
)
def test_rules_that_cannot_disagree_are_accepted(loaded, rules):
    assert len(loaded(START + rules + "\n" + LEFT).file.judgements[0].rules) == 1 + rules.count("---")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_is_read_as_editors_save_it(mlc, tmp_path, encoding):
    text = (ROOT / "examples/rules/while.rules").read_text("utf-8").replace("    ", "\t").replace("\n", "\r\n")
    (tmp_path / "saved.rules").write_bytes(text.encode(encoding))
    assert mlc("rules", "saved.rules").stdout == mlc("rules", ROOT / "examples/rules/while.rules").stdout != b""


@pytest.mark.parametrize("name", ["examples/rules/arithmetic.rules", "tests/machines/rules/awkward.rules"])
def test_a_damaged_file_is_refused_or_written_out(loaded, name):
    text, random, outcomes = (ROOT / name).read_text("utf-8"), Random(0), set()
    for _ in range(60):
        start, other = random.randrange(len(text)), random.randrange(len(text))
        damaged = text[:start] + text[other : other + random.randrange(4)] + text[start + random.randrange(4) :]
        try:
            program = loaded(damaged)
            outcomes.add(bool(development_of(program, []) and as_latex(program.file)))
        except CompileError as error:
            outcomes.add(error.span[1] > len(damaged.encode()))
    assert outcomes == {True, False}
