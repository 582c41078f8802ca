"""Runs tests/cases/*.test.

A case is `=== name`, a program, then sections: `--- STAGE` is what `--emit STAGE` prints, `--- STAGE NAME` is one
function of it, `--- error` is the message that refuses it, and `--- stdout` is what it prints. Those of
lazy.test are compiled with `--lazy`.
"""

import re
from functools import partial
from pathlib import Path

import pytest

from mlc.frontend.diagnostics import CompileError

FILES = sorted(Path(__file__).with_name("cases").glob("*.test"))


def split(text, marker):
    first, *rest = re.split(rf"^{marker} (.*)\n", text, flags=re.MULTILINE)
    return first, list(zip(rest[::2], rest[1::2], strict=True))


def one_function(text, name):
    """Its lines, with its names numbered afresh, so that a change in the library does not show."""
    found = re.search(
        rf"^( *)(function|closure code|procedure) {re.escape(name)}\(.*\n((\1 |L\d).*\n)*", text, re.MULTILINE
    )
    assert found, f"no function {name}"
    numbers = {}

    def renumber(name):
        seen = numbers.setdefault(name[1], {})
        number = seen.setdefault(name[2], len(seen) + 1)
        return name[1] if number == 1 else f"{name[1]}#{number}"

    lines = re.sub(rf"^{found[1]}", "", found[0], flags=re.MULTILINE)
    return re.sub(r"(\w+)(#\d+)?", renumber, lines)


@pytest.mark.parametrize(
    ("path", "case"),
    [
        pytest.param(path, case, id=f"{path.stem}: {name}")
        for path in FILES
        for name, case in split(path.read_text(), "===")[1]
    ],
)
def test_case(path, case, emit, build, execute, request):
    program, sections = split(case, "---")
    assert sections
    build, emit = (partial(each, lazy=path.stem == "lazy") for each in (build, emit))
    for heading, expected in sections:
        stage, _, function = heading.partition(" ")
        if stage == "stdout":
            actual = execute(build(program)).stdout.decode()
        elif stage == "error":
            with pytest.raises(CompileError) as refused:
                build(program)
            actual = refused.value.render()
        else:
            actual = one_function(emit(program, stage), function) if function else emit(program, stage)
        if request.config.getoption("refresh") and stage != "stdout":
            old, case = case, case.replace(f"--- {heading}\n{expected}", f"--- {heading}\n{actual.rstrip()}\n\n")
            path.write_text(path.read_text().replace(old, case))
        else:
            assert actual.rstrip() == expected.rstrip()
