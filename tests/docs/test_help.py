"""Each command's help ends with examples, and they work."""

import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from mlc.commands import commands

MAIN = "let rec fact n = if n = 0 then 1 else n * fact (n - 1)\nlet () = print_int (fact 3)\n"


@pytest.mark.parametrize("command", ["mlc", *(f"mlc {name}" for name in commands.commands)])
def test_the_help_ends_with_examples_that_work(mlc, tmp_path, command):
    (tmp_path / "main.ml").write_text(MAIN)
    shutil.copy(Path(__file__).parents[2] / "examples/rules/arithmetic.rules", tmp_path)
    if command == "mlc observe":
        mlc("run", "--observe", "fact", "main.ml")
    help_text = CliRunner().invoke(commands, [*command.split()[1:], "--help"]).output
    examples = [line.strip() for line in help_text.partition("Examples:\n")[2].splitlines()]
    assert 1 <= len(examples) <= 2
    for example in examples:
        assert example.startswith(command)
        done = mlc(*shlex.split(example)[1:])
        assert done.returncode == 0, done.stderr
