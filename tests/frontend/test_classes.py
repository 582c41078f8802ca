"""Classes that are left generic, and classes in a session. tests/programs/ has them as they are usually compiled."""

from pathlib import Path

import pytest

from mlc.frontend.lowering.specialised_classes import SpecialisedClasses

TESTS = Path(__file__).parents[1]
PROGRAMS = [*sorted(TESTS.glob("programs/objects_*.ml")), TESTS / "lazy/lazy_objects.ml"]


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda path: path.stem)
def test_generic_classes_do_the_same(program, build, execute, monkeypatch):
    monkeypatch.setattr(SpecialisedClasses, "constructor", lambda *_: None)
    result = execute(build(program, lazy=program.parent.name == "lazy"), MLC_NURSERY="4K")
    assert result.stdout == program.with_suffix(".out").read_bytes()


def test_a_large_parent_is_not_copied(emit):
    methods = " ".join(f"method m{n} x = x + {n} + x * x" for n in range(200))
    program = f"class large = object {methods} end class small = object inherit large end"
    assert emit(program, "debruijn").count("Objects.build") == 1


def test_a_later_phrase_inherits_from_an_earlier_one(mlc):
    phrases = """let k = 10;;
    class c = let calls = ref k in object (self) method private p = 1 method m = incr calls; !calls + self#p end;;
    let k = 0 and calls = "shadowed" and o = new c;;
    class d = object inherit c method! private p = 100 method later = k end;;
    let e = new d in List.map (fun each -> each#m) [ o; (e :> c) ], e#later;;"""
    assert mlc(stdin=phrases.encode()).stdout.decode().splitlines()[-3:] == [
        "val o : c = <obj>",
        "class d : object method later : int method m : int method private p : int end",
        "- : int list * int = ([12; 112], 0)",
    ]
