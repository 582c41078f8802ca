"""Runs tests/cases/*.test.

A case is `=== name`, a program, then sections: `--- STAGE` is what `--emit STAGE` prints, `--- STAGE NAME` is one
function of it, `--- error` is the messages that refuse it, `--- warnings` is those that do not, and `--- stdout` is
what it prints. Those of lazy.test are compiled with `--lazy`.
"""

import re
from functools import partial
from pathlib import Path

import pytest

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
        for name, case in split(path.read_text("utf-8"), "===")[1]
    ],
)
def test_case(path, case, emit, build, execute, errors, warnings, request):
    program, sections = split(case, "---")
    assert sections
    build, emit, errors, warnings = (
        partial(each, lazy=path.stem == "lazy") for each in (build, emit, errors, warnings)
    )
    for heading, expected in sections:
        stage, _, function = heading.partition(" ")
        if stage == "stdout":
            actual = execute(build(program)).stdout.decode()
        elif stage == "error":
            actual = errors(program)
        elif stage == "warnings":
            actual = warnings(program)
        else:
            actual = one_function(emit(program, stage), function) if function else emit(program, stage)
        if request.config.getoption("refresh") and stage != "stdout":
            old, case = case, case.replace(f"--- {heading}\n{expected}", f"--- {heading}\n{actual.rstrip()}\n\n")
            path.write_text(path.read_text("utf-8").replace(old, case), "utf-8")
        else:
            assert actual.rstrip() == expected.rstrip()
