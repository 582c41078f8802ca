"""The operators and library functions that programs use, and the few definitions that all of them start with."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from fuzz.generator.constants import TABLES
from fuzz.generator.scope import Effects, Operation
from fuzz.generator.types import (
    ANY,
    BOOL,
    CHAR,
    DATA,
    EXN,
    FLOAT,
    FUEL,
    INDEX,
    INT,
    INT64,
    OTHER,
    STRING,
    UNIT,
    VARIABLES,
    Shape,
    Type,
    array_of,
    arrow,
    lazy_of,
    list_of,
    option_of,
    ref_of,
    tuple_of,
)

# OCaml leaves open the sign of a nan, and what `truncate` does out of range. These hide both.
PRELUDE = {
    "put": "let put n = print_int n; print_char ' '",
    "tidy": "let tidy (x : float) = if x = x then x else 42.",
    "narrow": "let narrow x = if abs_float x < 1e18 then truncate x else 0",
    "fold64": "let fold64 n = Int64.to_int n lxor Int64.to_int (Int64.shift_right n 63)",
    "risk": "let risk n = if n land 7 = 2 then raise Not_found",
    "report": """let report = function
  | Failure text | Invalid_argument text -> print_string text
  | Match_failure (_, line, column) | Assert_failure (_, line, column) -> print_int (line * 1000 + column)
  | raised -> print_string (Printexc.exn_slot_name raised)""",
    # Bytecode keeps a value until its scope ends, and the interpreters' heaps weigh nothing.
    "ballast": "let ballast () = Sys.opaque_identity (Bytes.create 2_000_000)",
    "weight": """let weight () = Gc.full_major (); if Sys.backend_type = Native then (Gc.stat ()).live_words else 0
let freed before = if weight () - before > 200_000 then print_string "leak " """,
    **TABLES,
}

EXCEPTIONS = (
    Shape("Not_found"),
    Shape("Division_by_zero"),
    Shape("(Invalid_argument $)", (STRING,)),
    Shape("(Failure $)", (STRING,)),
)

_OUTPUT, _MUTATION = Effects.OUTPUT, Effects.MUTATION
_LIST, _ARRAY, _OPTION = list_of(ANY), array_of(ANY), option_of(ANY)


def _each(
    texts: str, *signature: Type, weight: float = 1, effects: Effects = Effects.NONE, is_ordered: bool = True
) -> list[Operation]:
    """The texts are separated by ` | `, and the last type is the result's."""
    return [
        Operation(f"({text})", signature[:-1], signature[-1], effects, weight, is_ordered)
        for text in texts.split(" | ")
    ]


def _infix(operators: str, *signature: Type, weight: float = 1) -> list[Operation]:
    return _each(" | ".join(f"$ {each} $" for each in operators.split()), *signature, weight=weight)


def _numbers() -> Iterator[list[Operation]]:
    yield _infix("+ - *", INT, INT, INT, weight=5)
    yield _infix("land lor lxor", INT, INT, INT)
    yield _each("$ lsl ($ land 63) | $ lsr ($ land 63) | $ asr ($ land 63)", INT, INT, INT, weight=0.6)
    yield _each("$ / ($ lor 1) | $ mod ($ lor 1)", INT, INT, INT)
    yield _each("$ / $ | $ mod $", INT, INT, INT, effects=_OUTPUT)
    yield _each("- $ | abs $ | lnot $ | succ $ | $ / 2 | $ / (-1) | $ mod 4 | $ mod (-3) | $ / 7", INT, INT, weight=0.5)
    yield _each("$ lsr 1 | $ asr 2 | $ lsl 62 | $ lsr 0 | $ * 1 | 0 - $ | $ * 0 | $ mod 1", INT, INT, weight=0.4)
    yield _each("narrow $", FLOAT, INT, weight=2)
    yield _each("Int64.to_int $", INT64, INT)
    yield _each("Char.code $", CHAR, INT, weight=0.5)
    yield _each("$ land 3 | $ land 7", INT, FUEL)
    yield _each("$ land 1", INT, INDEX)
    yield _infix("+. -. *. /.", FLOAT, FLOAT, FLOAT, weight=3)
    yield _each(
        "-. $ | abs_float $ | sqrt $ | floor $ | $ +. 0. | 0. -. $ | $ *. 0. | $ /. 10.", FLOAT, FLOAT, weight=0.5
    )
    yield _each("float $", INT, FLOAT, weight=3)
    yield _each("Int64.to_float $ | Int64.float_of_bits $", INT64, FLOAT, weight=0.5)
    yield _each("Int64.add $ $ | Int64.sub $ $ | Int64.mul $ $ | Int64.logxor $ $", INT64, INT64, INT64, weight=2)
    yield _each("Int64.div $ $ | Int64.rem $ $", INT64, INT64, INT64, effects=_OUTPUT, is_ordered=False)
    for shift in ("left", "right", "right_logical"):
        yield _each(f"Int64.shift_{shift} $ ($ land 63)", INT64, INT, INT64, weight=0.6)
    yield _each("Int64.neg $ | Int64.of_int32 (Int32.mul 77777l (Int64.to_int32 $))", INT64, INT64)
    yield _each("Int64.of_int $", INT, INT64, weight=3)
    yield _each("Int64.bits_of_float (tidy $)", FLOAT, INT64)


def _tests() -> Iterator[list[Operation]]:
    for type_, weight in ((INT, 2), (FLOAT, 0.7), (DATA, 1.5)):
        yield _infix("< = <> <= > >=", type_, type_, BOOL, weight=weight)
    yield _infix("&& ||", BOOL, BOOL, BOOL, weight=3)
    yield _each("not $", BOOL, BOOL, weight=2)
    yield _each("$ land 1 = 0 | $ = 0 | $ <> 1 | $ > 2", INT, BOOL, weight=1.5)
    yield _each("$ == $", ref_of(ANY), ref_of(ANY), BOOL, effects=_MUTATION, weight=0.5)
    yield _each("compare $ $", DATA, DATA, INT, weight=2.5, is_ordered=False)
    yield _each("min $ $ | max $ $", DATA, DATA, DATA, weight=0.4)


def _texts() -> Iterator[list[Operation]]:
    yield _each("$ ^ $", STRING, STRING, STRING, weight=3)
    yield _each("string_of_int $", INT, STRING, weight=2)
    yield _each("string_of_float (tidy $)", FLOAT, STRING, weight=0.3)
    yield _each("String.make $ $", FUEL, CHAR, STRING)
    yield _each("String.sub $ $ 1", STRING, INDEX, STRING, effects=_OUTPUT, weight=0.5)
    yield _each("String.length $", STRING, INT)
    yield _each("Char.chr ($ land 255)", INT, CHAR, weight=3)
    yield _each("$.[$]", STRING, INDEX, CHAR, effects=_OUTPUT, is_ordered=False)


def _containers() -> Iterator[list[Operation]]:
    yield _each("[$; $; $]", ANY, ANY, ANY, _LIST, weight=3)
    yield _each("$ @ $ | List.rev_append $ $", _LIST, _LIST, _LIST)
    yield _each("List.rev $", _LIST, _LIST)
    yield _each("List.map $ $", arrow(OTHER, ANY), list_of(OTHER), _LIST, weight=2)
    yield _each("List.filter $ $", arrow(ANY, BOOL), _LIST, _LIST)
    yield _each("List.init $ $", FUEL, arrow(INT, ANY), _LIST, weight=2)
    yield _each("Array.to_list $", _ARRAY, _LIST, weight=0.5)
    yield _each("List.length $", _LIST, INT)
    yield _each("List.exists $ $", arrow(ANY, BOOL), _LIST, BOOL, weight=0.7)
    yield _each("List.fold_left $ $ $", arrow(ANY, OTHER, ANY), ANY, list_of(OTHER), ANY, weight=0.8)
    yield _each("List.fold_right $ $ $", arrow(OTHER, ANY, ANY), list_of(OTHER), ANY, ANY, weight=0.3)
    yield _each("Array.fold_left $ $ $", arrow(ANY, OTHER, ANY), ANY, array_of(OTHER), ANY, weight=0.4)
    yield _each("List.hd $", _LIST, ANY, effects=_OUTPUT, weight=0.2)
    yield _each("List.assoc $ $", DATA, list_of(tuple_of(DATA, ANY)), ANY, effects=_OUTPUT, weight=0.1)
    yield _each("Option.map $ $", arrow(OTHER, ANY), option_of(OTHER), _OPTION)
    yield _each("Array.make (2 + $) $", FUEL, ANY, _ARRAY, weight=2)
    yield _each("Array.make 40 $", ANY, _ARRAY, weight=0.7)  # too large for a tiny nursery
    yield _each("Array.init (2 + $) $", FUEL, arrow(INT, ANY), _ARRAY, weight=2)
    yield _each("Array.map $ $", arrow(OTHER, ANY), array_of(OTHER), _ARRAY)
    yield _each("Array.of_list $", _LIST, _ARRAY, weight=0.5)
    yield _each("Array.copy $", _ARRAY, _ARRAY, weight=0.5)
    yield _each("Array.append $ $", _ARRAY, _ARRAY, _ARRAY, weight=0.7)
    yield _each("Array.length $", _ARRAY, INT, weight=0.5)
    yield _each("$.($)", _ARRAY, INDEX, ANY, effects=_OUTPUT, weight=0.5)
    yield _each("ref $", ANY, ref_of(ANY), weight=6)
    yield _each("Lazy.from_val $", ANY, lazy_of(ANY))
    yield _each("Lazy.force $", lazy_of(ANY), ANY, weight=0.5)
    yield _each("fst $", tuple_of(ANY, OTHER), ANY, weight=0.4)
    yield _each("Sys.opaque_identity $", ANY, ANY, weight=1)
    yield _each("$ |> $", OTHER, arrow(OTHER, ANY), ANY, weight=0.5, is_ordered=False)
    yield _each("$ $", arrow(OTHER, ANY), OTHER, ANY, weight=1, is_ordered=False)
    yield _each("$ $ $", arrow(INT, OTHER, ANY), INT, OTHER, ANY, weight=0.7, is_ordered=False)


def _actions() -> Iterator[list[Operation]]:
    yield _each("put $", INT, UNIT, effects=_OUTPUT, weight=6)
    yield _each("print_string $", STRING, UNIT, effects=_OUTPUT)
    yield _each("ignore $", ANY, UNIT, weight=1.5)
    yield _each("assert $", BOOL, UNIT, effects=_OUTPUT, weight=0.3)
    yield _each("if $ then raise $", BOOL, EXN, UNIT, effects=_OUTPUT, weight=1.5)
    yield _each("if $ then $", BOOL, UNIT, UNIT, weight=2)
    yield _each("raise $", EXN, ANY, effects=_OUTPUT, weight=0.4)
    yield _each("List.iter $ $", arrow(ANY, UNIT), _LIST, UNIT, effects=_OUTPUT)
    yield _each("Array.iteri $ $", arrow(INT, ANY, UNIT), _ARRAY, UNIT, effects=_OUTPUT, weight=0.5)
    yield _each("incr $", ref_of(INT), UNIT, effects=_MUTATION, weight=0.5)
    yield _each("Array.fill $ 0 2 $", array_of(DATA), DATA, UNIT, effects=_MUTATION, weight=0.4)
    yield _each("Array.blit $ 0 $ 1 1", array_of(DATA), array_of(DATA), UNIT, effects=_MUTATION, weight=0.6)


@cache
def operations_giving(name: str, effects: Effects) -> list[Operation]:
    """Those whose result may be of the type with that name."""
    groups = (*_numbers(), *_tests(), *_texts(), *_containers(), *_actions())
    everything = [each for group in groups for each in group if each.effects <= effects]
    is_bounded = name in (FUEL.name, INDEX.name)
    return [each for each in everything if each.result.name == name or (each.result in VARIABLES and not is_bounded)]
