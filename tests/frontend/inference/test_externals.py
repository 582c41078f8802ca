"""What `external` refuses, and how it is shown. tests/runtime/test_system.py runs some."""

import pytest

from mlc.frontend.inference.builtin_names import builtin_names

REFUSED = {
    'external f : int -> int = "%unknown"': "the primitive `%unknown` is unknown",
    'external f : int -> int = "%addint"': "takes 2 arguments, but this type has 1",
    'external f : int = "abs"': "must be a function",
    'external f : int -> int = "my_stub"': "the C function `my_stub` would need OCaml's C macros",
    'external f : int -> unit = "x" "abs" [@@noalloc]': "write `(int [@untagged])`",
    'external f : string -> string = "getenv" [@@noalloc]': "cannot have a result of type string",
    'external f : int list -> unit = "free" [@@noalloc]': "cannot have a parameter of type int list",
    'external f : string -> unit = "puts"': "add `[@@noalloc]`",
    'external f : float -> float = "x" "nowhere" [@@unboxed]': "test.ml:1:1: error: the C function `nowhere` was not",
    'external f : float -> float = "x" "cos\\000\\"" [@@unboxed]': "was not found",
    'external f : unit -> unit = "Py_Finalize" [@@noalloc]': "was not found",
    'external f : float -> float = "cos" [@@unboxed]': "needs two names",
    'external f : int -> float = "x" "cos" [@@unboxed]': "can be unboxed",
    'external f : (char [@untagged]) -> unit = "x" "putchar"': "only `int` can be untagged",
    'external f : (float [@unboxed]) -> float = "x" "cos" [@@unboxed]': "more than one",
    'external pipe : int -> (int -> int) -> int = "%revapply" let x = pipe "" String.length': "has type string",
    'module M : sig external f : int -> int = "%negint" end = struct let f n = -n end': "only one of them",
    'module M : sig external f : int -> int = "%negint" end = struct external f : int -> int = "%succint" end': (
        "different primitives"
    ),
}

SHOWN = """module type S =
  sig
    external ( +! ) : int -> int -> int = "%addint"
    external cbrt : float -> float = "x" "cbrt" [@@unboxed] [@@noalloc]
    external scale :
      (float [@unboxed]) -> by:(int [@untagged]) -> (float [@unboxed]) = "x"
      "scalbln"
  end
"""


@pytest.mark.parametrize("program", REFUSED)
def test_refused(program, errors):
    assert REFUSED[program] in errors(program)


def test_shown_as_ocaml_does(emit):
    assert emit(SHOWN, "types") == SHOWN


def test_a_signature_may_repeat_the_primitives_of_the_library(warnings):
    assert warnings('module S : sig external length : string -> int = "%string_length" end = String') == ""


def test_every_builtin_name_leads_to_a_value(errors):
    """A wrong path would be a crash, and not an error about the number of arguments."""
    seven = " -> ".join(["int"] * 8)
    for name in {path: name for name, path in builtin_names().items() if not name.startswith("%loc_")}.values():
        assert f"`{name}` takes" in errors(f'external f : {seven} = "{name}" "{name}"')
