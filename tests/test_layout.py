import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "frontend": set(),
    "runtime": set(),
    "middle": {"frontend"},
    "machines": {"frontend", "middle", "runtime"},  # only stack code and the log's format, of the last two
    "backend": {"middle", "runtime", "frontend"},
}


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    text = "".join(path.read_text() for path in (ROOT / folder).rglob("*.py"))
    imported = set(re.findall(r"^\s*(?:from|import) mlc\.?(\w*)", text, re.MULTILINE))
    assert imported - {folder} <= MAY_IMPORT[folder]


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.ml")), ids=lambda path: path.stem)
def test_examples_print_what_they_show(example, build, execute):
    executable = build(example, lazy="Run with --lazy" in example.read_text())
    assert execute(executable).stdout == example.with_suffix(".out").read_bytes()
