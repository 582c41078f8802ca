"""NAME.message is all that refuses NAME.ml, and NAME.line lists the lines on which it may be refused."""

from pathlib import Path

import pytest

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
