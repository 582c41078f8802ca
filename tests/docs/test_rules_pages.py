"""Follows the pages on rules files as a reader would."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(rules|coq|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


@pytest.mark.parametrize(("page", "name"), [("rules-tutorial.md", "sums"), ("rules.md", "let")])
def test_the_commands_print_what_the_page_shows(execute, tmp_path, page, name):
    define_mlc = f'mlc() {{ {shlex.quote(sys.executable)} -m mlc "$@" 2>&1; }}'
    blocks = BLOCK.findall((ROOT / "docs" / page).read_text("utf-8"))
    assert blocks[-1][0] == "console"
    for language, block in blocks:
        if language == "rules":
            with open(tmp_path / f"{name}.rules", "a", encoding="utf-8") as file:
                file.write(block)
        elif language == "coq":
            if not shutil.which("coqc") and not os.environ.get("CI"):
                pytest.skip("the last step needs Coq")
            (tmp_path / name / "Proofs.v").write_text(block)
        for command, shown in COMMAND.findall(block):
            assert execute("sh", "-c", f"{define_mlc}; {command}", MAKEFLAGS="").stdout.decode() == shown, command
