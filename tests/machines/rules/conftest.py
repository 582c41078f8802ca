import os
import shutil

import pytest

from mlc.base.stages import with_deep_stack
from mlc.frontend.base.source import Source
from mlc.machines.rules.checking.program import load_rules


@pytest.fixture
def loaded():
    return lambda text: with_deep_stack(lambda: load_rules(Source("test.rules", text.encode())))


@pytest.fixture(scope="session")
def coq():
    if not shutil.which("coqc") and not os.environ.get("CI"):
        pytest.skip("needs Coq")
