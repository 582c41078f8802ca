import pytest

from mlc.base.files import write_executable
from mlc.base.stages import StageRunner, with_deep_stack
from mlc.compiler.pipeline import build_executable
from mlc.frontend.base.source import Source


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """Builds each program once, since these tests run few programs in many surroundings."""
    paths = {}

    def path_of(program):
        if program not in paths:
            paths[program] = tmp_path_factory.mktemp("built") / "program"
            content = with_deep_stack(lambda: build_executable([Source("t.ml", program.encode())], True, StageRunner()))
            write_executable(str(paths[program]), content)
        return paths[program]

    return path_of
