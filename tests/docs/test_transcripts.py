"""Follows a page as a reader would: saves each file that it shows, types each command, and compares the output."""

import re
import shlex
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DOCS = "tutorial language modules objects memory system external lazy messages observe repl architecture"
PAGES = ["README.md", *(f"docs/{name}.md" for name in DOCS.split())]
BLOCK = re.compile(r"^```(ocaml|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"\(\* (\S+) \*\)")
COMMAND = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
PHRASE = re.compile(r"^# (.*\n)", re.MULTILINE)


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_print_what_the_page_shows(execute, tmp_path, page):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    define_mlc = f'mlc() {{ {shlex.quote(sys.executable)} -m mlc "$@" 2>&1; }}'
    commands = 0
    for language, block in BLOCK.findall((ROOT / page).read_text("utf-8")):
        if language == "ocaml" and (name := FILE_NAME.match(block)):
            (tmp_path / name[1]).write_text(block)
        for command, shown in COMMAND.findall(block):
            typed, expected = "".join(PHRASE.findall(shown)), PHRASE.sub("", shown)
            done = execute("sh", "-c", f"{define_mlc}; {command}", stdin=typed.encode(), COLUMNS="100")
            assert done.stdout.decode() == expected, command
            assert done.returncode == (1 if ": error: " in expected else 0), command
            commands += 1
    assert commands > 0
