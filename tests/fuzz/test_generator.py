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
