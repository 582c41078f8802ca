"""The two machines through `mlc trace`, and their page of the manual."""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.machines.parallel.running import report, run

PAGE = (Path(__file__).parents[3] / "docs" / "parallel-machines.md").read_text()
FILES = {name: text for text, name in re.findall(r"```ocaml\n(\(\* (\S+) \*\).*?)```", PAGE, re.DOTALL)}
EXAMPLES = re.findall(r"^\$ mlc (.*)\n((?:(?!\$ |```).*\n)*)", PAGE, re.MULTILINE)


def test_the_page_shows_real_output(mlc, tmp_path):
    """A line of three dots stands for any lines."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    assert len(EXAMPLES) == 5
    for command, shown in EXAMPLES:
        output = mlc(*shlex.split(command), COLUMNS="100").stdout.decode()
        assert re.fullmatch("(?:.*\n)*?".join(map(re.escape, shown.split("...\n"))), output), output


def test_the_pages_table_has_the_six_reports():
    rows = re.findall(r"^\| (\d) \| \w+ \| \w+ \| `(.*)` \| (?:`(.*)`|none) \|$", PAGE, re.MULTILINE)
    traces = {marks: run("eden", FILES["parfib.ml"], marks=marks) for marks in range(1, 7)}
    assert rows == [(str(marks), report(trace, "main"), report(trace, "child1")) for marks, trace in traces.items()]


def data(mlc, *arguments):
    return json.loads(mlc("trace", "--format", "json", *arguments).stdout)


def test_the_options_reach_the_machines(mlc):
    def titles(marks):
        found = data(mlc, "--machine", "eden", "--marks", marks, "-e", 'observe "f" succ # 1')
        return [each["title"] for each in found["sections"] if each["title"].startswith("Report")]

    assert (titles("2"), titles("3"), titles("6")) == (
        ["Report of main", "Report of child1"],
        *[["Report of main"]] * 2,
    )
    found = data(mlc, "--machine", "gph", "--processors", "3", "-e", "let rec f x = par (f x) (f x + 1) in f 0")
    assert found["sections"][0]["text"] == "One heap, on 3 processors."


def test_both_are_listed_and_compared(mlc):
    listed = {each["name"]: each["options"] for each in data(mlc, "--list")["machines"]}
    assert (listed["gph"], listed["eden"]) == (["--processors"], ["--marks"])
    found = data(mlc, "--machine", "all", "--processors", "3", "--marks", "5", "-e", "Eden.map_par succ [1; seq 5 2]")
    values = {each["machine"]: each["value"] for each in found["results"] if "value" in each}
    assert values == dict.fromkeys(["gph", "eden", "native", "native --lazy"], "[2; 3]")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("--machine gph --processors 0 -e 1", 2, "Invalid value for '--processors'"),
        ("--machine eden --marks 7 -e 1", 2, "Invalid value for '--marks'"),
        ("--machine eden --processors 2 -e 1", 2, "--processors is only for these machines: gph."),
        ("--machine eden -e 'Eden.map_rw succ []'", 1, "<text>:1:1: error: no machine has `Eden.map_rw`"),
        ("--machine eden -e 'open Eden;; spawn succ 1'", 1, "<text>:1:13: error: no machine has `Eden.spawn`"),
        ("--machine eden -e 'fun l -> Eden.processObs l succ'", 1, "`Eden.processObs` must be a string literal"),
        ("--machine mark2 -e 'Eden.instantiate succ 1'", 1, "these machines do: gph, eden"),
    ],
)
def test_refusals(mlc, arguments, status, message):
    done = mlc("trace", *shlex.split(arguments))
    assert (done.returncode, done.stdout) == (status, b"")
    assert message in done.stderr.decode()


@pytest.mark.skipif(not shutil.which("pdflatex") and not os.environ.get("CI"), reason="needs pdflatex")
def test_the_latex_compiles_with_every_symbol(mlc, tmp_path):
    mlc("trace", "--machine", "eden", "-e", FILES["stream.ml"], "-o", "eden.tex")
    assert "U+" not in (tmp_path / "eden.tex").read_text()
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "eden.tex"], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0 and b"Overfull" not in done.stdout
