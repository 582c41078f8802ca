"""A seeded slice of `make fuzz`."""

import sys
from pathlib import Path

import pytest

from fuzz.generator.features import FEATURES
from fuzz.plants import PLANTS

ROOT = Path(__file__).parent.parent.parent


@pytest.fixture
def fuzz(execute):
    return lambda module, *arguments: execute(sys.executable, "-m", f"fuzz.{module}", *arguments, PYTHONPATH=str(ROOT))


@pytest.mark.parametrize(
    ("effects", "count", "features"),
    [
        ("mutation", 30, ["none"]),
        ("output", 8, ["none"]),
        ("none", 8, ["none"]),
        ("mutation", 4, list(FEATURES)),
        ("output", 2, ["gadts", "objects", "packages"]),
    ],
)
@pytest.mark.slow
def test_the_engines_agree(effects, count, features, fuzz):
    options = [f"--effects={effects}", f"--count={count}", *(f"--feature={each}" for each in features)]
    result = fuzz("programs", *options, "--seed=1", "--shrink=0")
    assert result.stdout.decode().startswith(f"programs: {count}, faults: 0,")
    assert result.returncode == 0


@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.name)
def test_a_planted_fault_still_fits(plant):
    assert (ROOT / plant.file).read_text().count(plant.right) == 1
    assert plant.wrong != plant.right
