import shutil

import pytest

from fuzz.generator.features import FEATURES
from fuzz.generator.scope import Effects
from fuzz.packs import pack_text
from fuzz.seeds import Seed, program_of, shrink


def text_of(number, effects=Effects.MUTATION, observing=False):
    return pack_text([program_of(Seed(number, effects, 20))], observing)


def test_a_seed_gives_one_program():
    texts = [text_of(number) for number in range(10)]
    assert texts == [text_of(number) for number in range(10)]
    assert len(set(texts)) == 10


def test_programs_use_the_language():
    text = "".join(text_of(number) for number in range(40))
    wanted = [
        "try ",
        "raise ",
        "exception ",
        "fun ",
        "let rec ",
        "+.",
        ":=",
        "<-",
        "for ",
        "lazy ",
        "module F",
        " when ",
        "Marshal.from_string",
        "as raised) ->",
    ]
    assert [each for each in wanted if each not in text] == []


SIGNS_OF_FEATURES = {
    "externals": ['= "%', "[@@unboxed]"],
    "indexing": [").%", "<- )", ";.."],
    "obj": ["Obj.magic", "Obj.tag", "Array.make 2 (Obj."],
    "bigarrays": [".{", "fortran_layout", ".slice_"],
    "recursive-modules": ["module rec ", "and R"],
    "packages": ["(val ", "with type t = ", "(module functor"],
    "objects": ["inherit ", "(super", "val mutable ", "{< ", "initializer ", " :> ", "virtual ", "module type of "],
    "gadts": ["type _ w", ") : float)", ") : float array)", "_ -> .", " (type a", "_refl"],
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_is_used_and_is_well_typed(feature, execute, tmp_path):
    text = pack_text([program_of(Seed(number, Effects(number % 3), 10, (feature,))) for number in range(18)])
    assert [each for each in SIGNS_OF_FEATURES[feature] if each not in text] == []
    if not shutil.which("ocamlc"):
        pytest.skip("needs ocamlc")
    (source := tmp_path / "generated.ml").write_text(text)
    result = execute("ocamlc", "-w", "-a", "-i", str(source))
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_program_has_only_the_features_that_it_is_allowed():
    others = tuple(each for each in FEATURES if each != "obj")
    assert "Obj." not in pack_text([program_of(Seed(number, Effects.MUTATION, 10, others)) for number in range(10)])


def test_some_programs_weigh_the_heap():
    assert any("freed before" in text_of(number) for number in range(200))


def test_pure_programs_observe_only_when_asked():
    assert not any("observe" in text_of(number, Effects.NONE) for number in range(5))
    assert any("observe" in text_of(number, Effects.NONE, observing=True) for number in range(5))


def test_shrinking_keeps_the_failure():
    def fails(program):
        return "let rec" in pack_text([program])

    seed = next(seed for number in range(20) if fails(program_of(seed := Seed(number, Effects.MUTATION, 20))))
    shrunk = shrink(seed, fails, 150)
    assert fails(shrunk)
    assert len(pack_text([shrunk])) < len(pack_text([program_of(seed)])) / 2
