import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent


@pytest.mark.slow
def test_a_seeded_slice_finds_no_fault(execute):
    result = execute(sys.executable, "-m", "fuzz.mutations", "--count", "1500", "--seed", "1", PYTHONPATH=str(ROOT))
    assert result.returncode == 0, result.stdout.decode()
    counts = dict(each.split(": ") for each in result.stdout.decode().strip().split(", "))
    assert counts.pop("faults") == "0"
    assert counts.keys() == {"programs refused", "programs accepted", "logs refused", "logs accepted"}
