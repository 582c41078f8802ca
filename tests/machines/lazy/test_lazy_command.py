import json
import re
import shlex
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[3] / "docs" / "lazy-machines.md").read_text()
TOUR = [example for block in PAGE.split("```console\n")[1:] for example in block.split("```")[0].split("$ mlc ")[1:]]


@pytest.mark.parametrize("example", TOUR, ids=range(len(TOUR)))
def test_the_tour_is_true(mlc, tmp_path, example):
    """Where it has `...` on a line of its own, output is left out."""
    (tmp_path / "shared.ml").write_text(PAGE.split("```ocaml\n")[1].split("```")[0])
    command, _, excerpts = example.partition("\n")
    pattern = re.escape(excerpts).replace(re.escape("...\n"), ".*")
    assert re.fullmatch(pattern, mlc(*shlex.split(command), COLUMNS="110").stdout.decode(), re.DOTALL)


def test_json_has_the_heap_use_the_log_and_the_report(mlc):
    done = mlc("trace", "--machine", "stg-hood", "--unboxed", "--format", "json", "-e", 'observe "n" 5')
    sections = {each["title"]: each for each in json.loads(done.stdout)["sections"]}
    assert sections["Heap use"]["data"]["closures cloned"] == 1
    assert sections["Log"]["data"] == ["n, p2 ↦ Int p2#", "n, p2# ↦ 5#"]
    assert sections["Report"]["text"] == "-- n\n5"


@pytest.mark.parametrize("name", ["launchbury", "mark3", "stg"])
def test_a_machine_without_observations_names_those_that_have_them(mlc, name):
    done = mlc("trace", "--machine", name, "-e", '1 + observe "n" 5')
    assert done.returncode == 1
    assert done.stderr.decode().startswith(f"<text>:1:5: error: machine `{name}` does not have `observe`\n")
    assert "sestoft, mark1, mark2, stg-hood, hugs-hood, hood-sharing" in done.stderr.decode()
