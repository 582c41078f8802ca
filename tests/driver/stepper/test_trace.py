"""`mlc trace` and `mlc explain` as commands, with their formats."""

import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pexpect
import pytest

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.source import Source
from mlc.machines.tracing.latex import as_latex
from mlc.machines.tracing.stepping import Trace
from mlc.machines.tracing.terminal import as_text
from mlc.stepper.explain_command import explain_source
from mlc.stepper.trace_command import list_machines, trace_source

DOCS = Path(__file__).parents[3] / "docs"
FACTORIAL = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)\nlet () = print_int (fact {})\n"
AWKWARD = r'failwith "\\end{document} $%#&_^~ <b> \027[31m é 中"'


def document(machine, text, fuel=None):
    return trace_source(Source("test.ml", text.encode()), machine, fuel, {})


def test_a_pipe_gets_one_line_for_each_step(mlc):
    done = mlc("trace", "--machine", "arith", "-", stdin=b"2 * 3", COLUMNS="")
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.decode().splitlines()[5:] == [
        "step │ rule │ code                  │ stack",
        "─────┼──────┼───────────────────────┼──────",
        "   0 │      │ LDI(2) : LDI(3) : MUL │ []",
        "   1 │ LDI  │ LDI(3) : MUL          │ 2",
        "   2 │ LDI  │ MUL                   │ 3 : 2",
        "   3 │ MUL  │ []                    │ 6",
        "",
        "value: 6  (3 steps)",
    ]


@pytest.mark.parametrize("machine", ["l", "k", "natural", "msecd", "msecd-big", "mark2"])
def test_wrapping_fits_the_width_and_loses_nothing(machine):
    whole = document(machine, FACTORIAL.format(6))
    narrow = as_text(whole, 80)
    assert max(map(len, narrow.splitlines())) <= 80
    assert all(narrow.count(sign) == as_text(whole).count(sign) for sign in "()*")


@pytest.mark.parametrize(("no_colour", "is_coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_its_width_and_colour(no_colour, is_coloured):
    command = ["-m", "mlc", "trace", "--machine", "k", "-e", FACTORIAL.format(1)]
    settings = os.environ | {"NO_COLOR": no_colour, "COLUMNS": ""}
    shown = pexpect.spawn(sys.executable, command, env=settings, dimensions=(24, 60), timeout=200).read().decode()
    assert ("\x1b[" in shown) == is_coloured
    assert 50 < max(map(len, re.sub("\x1b.*?m", "", shown).splitlines())) <= 60


def test_a_program_cannot_send_the_terminal_commands():
    text = as_text(document("k", AWKWARD))
    assert "\x1b" not in text and r"\x1b[31m é 中" in text


def test_a_long_run_shows_its_start_and_its_end_unless_fuel_is_given():
    term = "let rec down n = if n = 0 then 0 else down (n - 1) in down 600"
    numbers = [step["step"] for step in document("l", term).data["steps"]]
    assert numbers == [*range(2001), 3005]
    assert "1,004 steps are not shown" in as_text(document("l", term))
    assert len(document("l", term, fuel=4000).data["steps"]) == 3006


def test_json(mlc, tmp_path):
    assert mlc("trace", "--machine", "natural", "-e", "1 + true", "-o", "run.json").stdout == b""
    data = json.loads((tmp_path / "run.json").read_text())
    assert (data["outcome"], data["reason"], data["count"]) == ("stuck", "`+` needs two numbers, not 1 and true", 3)
    assert [(each["rule"], each["result"], each["premises"]) for each in data["derivation"]] == [
        ("Op", None, [2, 3]),
        ("Const", "1", []),
        ("Constb", "true", []),
    ]
    data = json.loads(mlc("explain", "--unify", "-e", "a = Int", "--format", "json").stdout)
    assert data["steps"][1] == {"step": 1, "rule": "Elim", "state": {"state": "∅", "substitution": "{a := Int}"}}


@pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex")
@pytest.mark.parametrize(
    "make",
    [
        lambda: document("k", FACTORIAL.format(20)),
        lambda: document("natural", FACTORIAL.format(20)),
        lambda: document("natural", " + ".join(["1"] * 150), fuel=100),
        lambda: document("msecd", "let f x = " + " + ".join(["x"] * 400) + " in f 1", fuel=20),
        lambda: document("msecd-big", FACTORIAL.format(2)),
        lambda: document("secd", "(λx. x x) (λx. x x)"),
        lambda: document("am", "x := 1; while x <= 2 do x := x + 1"),
        lambda: document("l", AWKWARD),
        lambda: document("sestoft", 'List.length (observe "a_b" [1; 2])'),
        lambda: document("stg-hood", 'observe "f" (fun x -> x + 1) 2'),
        lambda: explain_source(Source("test.ml", b"let id x = x in (id 1, id [y])"), False, Trace()),
        list_machines,
    ],
)
def test_latex_compiles_and_fits_the_page(execute, tmp_path, make):
    text = with_deep_stack(lambda: as_latex(make()))
    assert set(re.findall(r"<U\+\w+>", text)) <= {"<U+4E2D>"}
    (tmp_path / "run.tex").write_text(text, "ascii")
    assert execute("pdflatex", "-halt-on-error", "-draftmode", "run.tex").returncode == 0
    assert not re.search("Overfull|Missing character", (tmp_path / "run.log").read_text("latin-1"))


def results(mlc, text, *options):
    data = json.loads(mlc("trace", "--machine", "all", "-e", text, "--format", "json", *options).stdout)
    return data["agree"], {each["machine"]: each.get("value", each["outcome"]) for each in data["results"]}


def test_all_compares_the_machines_with_native_code(mlc):
    program = (
        "type t = A | B of int * t\nlet rec make n = if n = 0 then A else B (-n, make (n - 1))\n;; [Some (make 1)]"
    )
    agree, found = results(mlc, program)
    assert agree and found["k"] == "refused"
    assert found["mark2"] == found["native"] == found["native --lazy"] == "[Some (B (-1, A))]"


def test_all_tells_when_they_differ(mlc):
    agree, found = results(mlc, "2 - 5", "--naturals")
    assert (agree, found["k"], found["native"]) == (False, "0", "-3")


def test_all_ends_though_native_code_would_not(mlc):
    agree, found = results(mlc, "let rec f x = f x in (fun _ -> 1) (f 0)")
    assert (agree, found["k"], found["native"]) == (True, "diverges", "out of fuel")
    assert found["mark1"] == found["native --lazy"] == "1"


def test_all_spends_little_on_a_long_run():
    found = document("all", "let rec f x = if x = 1_000_000 then x else f (x + 1) in f 0").data["results"]
    assert [each["count"] for each in found if each["count"]][:4] == [100_000, 100_000, 10_000, 10_000]
    assert [each["value"] for each in found if "value" in each] == ["1000000"] * 2


def test_all_takes_while(mlc):
    assert results(mlc, "x := 1; skip") == (True, {"am": "[x ↦ 1]"})


def test_list(mlc):
    names = "l k arith secd am natural debruijn msecd msecd-big launchbury sestoft mark1 mark2 mark3 stg stg-hood"
    listed = [line.split()[0] for line in mlc("trace", "--list", COLUMNS="").stdout.decode().splitlines()[4:]]
    assert {*names.split(), "hugs-hood", "hood-sharing", "all"} <= set(listed)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("trace -e 1", 2, "Give --machine NAME"),
        ("trace --machine kk -e 1", 2, "There is no machine `kk`. Choose from: l, k,"),
        ("trace --machine k", 2, "Give a FILE"),
        ("trace --machine k a.ml -e 1", 2, "not both"),
        ("trace --machine secd --naturals -e true", 2, "--naturals is only for these machines: l, k,"),
        ("trace --machine k --fuel 0 -e 1", 2, "--fuel"),
        ("trace --machine k a.ml -o a.ml", 1, "will not overwrite the source file"),
        ("trace --machine k a.ml -o no/out", 1, "cannot write no/out"),
        ("trace --machine k -e [] -o kept", 1, "<text>:1:1: error: machine `k` does not have lists"),
        ("explain missing.ml -o kept", 1, "cannot read missing.ml"),
    ],
)
def test_refusals_leave_files_alone(mlc, tmp_path, arguments, status, message):
    for name in ("a.ml", "kept"):
        (tmp_path / name).write_text("1")
    done = mlc(*arguments.split())
    assert (done.returncode, done.stdout) == (status, b"") and message in done.stderr.decode()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.ml": "1", "kept": "1"}


_EXAMPLE = re.compile(r"^```\n\$ mlc (.*)\n((?:.*\n)*?)```", re.MULTILINE)


@pytest.mark.parametrize("page", ["machines.md", "explain.md"])
def test_the_docs_show_real_output(mlc, request, page):
    def rerun(example):
        done = mlc(*shlex.split(example[1]), COLUMNS="100")
        return f"```\n$ mlc {example[1]}\n{(done.stdout + done.stderr).decode()}```"

    text = (DOCS / page).read_text()
    fresh, count = _EXAMPLE.subn(rerun, text)
    if request.config.getoption("--refresh"):
        (DOCS / page).write_text(text := fresh)
    assert count >= 4 and text == fresh
