"""NAME.message is all that refuses NAME.ml, and NAME.line lists the lines on which it may be refused."""

from pathlib import Path

import pytest

from mlc.frontend.diagnostics import CompileError

REJECTED = sorted(Path(__file__).with_name("rejected").glob("*.ml"))


@pytest.mark.parametrize("program", REJECTED, ids=lambda path: path.stem)
def test_refused_with_its_message(program, errors, request):
    message = errors(program) + "\n"
    if request.config.getoption("refresh"):
        program.with_suffix(".message").write_text(message)
    assert message == program.with_suffix(".message").read_text()
    name, line, *_ = message.split(":")
    assert name == program.name
    assert line in program.with_suffix(".line").read_text().split()


def test_nesting_has_a_limit(build):
    with pytest.raises(CompileError, match="limit of 10,000"):
        build("let x = " + "(" * 10_001 + "1" + ")" * 10_001)


def test_a_type_that_doubles_has_a_limit(build):
    tower = "let f0 x = (x, x)\n" + "".join(f"let f{n + 1} x = f{n} (f{n} x)\n" for n in range(8))
    with pytest.raises(CompileError, match="limit of 1,000,000"):
        build(tower)
