"""`external` declarations. What one defines depends on the names after its `=`:

    external code : char -> int = "%identity"                     one of OCaml's own primitives (builtin_names.py)
    external cbrt : float -> float = "no" "cbrt" [@@unboxed]      a C function (c_prototypes.py)
    external ( + ) : int -> int -> int = "add"                    only in the library: a primitive of Core
    external close : int -> int = "C status close"                only in the library: a C function
    external signal : ... = "Signals.signal"                      only in the library: another module's value

As in OCaml, the declared type is trusted. It has as many parameters as it is written with arrows.
"""

from __future__ import annotations

import re

from mlc.frontend.base.diagnostics import CompileError, counted
from mlc.frontend.base.source import Source, Span
from mlc.frontend.core.c_functions import CFunction
from mlc.frontend.core.primitives import Op, SpecialForm, named_by_external
from mlc.frontend.inference.builtin_names import builtin_names
from mlc.frontend.inference.c_prototypes import library_prototype, program_prototype
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.type_expressions import translate_scheme
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import expand
from mlc.frontend.typesystem.type_inclusion import is_instance
from mlc.frontend.typesystem.types import (
    ARROW,
    BYTES,
    CHAR,
    FLOAT,
    INT,
    INT32,
    INT64,
    NATIVEINT,
    STRING,
    TUPLE,
    Applied,
    Declaration,
    External,
    Type,
    Value,
    resolve,
)

_ATTRIBUTE = re.compile(r"\[@@?\s*(?:ocaml\.)?(unboxed|untagged|noalloc)\s*\]")
_MARKED_TYPES = {
    "unboxed": ([FLOAT, INT32, INT64, NATIVEINT], "`float`, `int32`, `int64` and `nativeint`"),
    "untagged": ([INT], "`int`"),
}
_MOST_WITH_ONE_NAME = 5  # parameters; OCaml's bytecode passes more in another way
_PIPES = (SpecialForm.APPLY, SpecialForm.REVERSE_APPLY)


def specify_external(context: Context, item: s.External) -> Value:
    """In a signature. It is also the first step in a structure."""
    scheme = translate_scheme(context, item.type)
    names, marks, is_noalloc = [item.primitive, *item.others], _marks(context.source, item), False
    if names[1:2] == ["noalloc"]:  # this and "float" are older ways to write the attributes
        is_noalloc = bool(names.pop(1))
    if names[2:3] == ["float"]:
        marks, is_noalloc = ["unboxed"] * len(marks), True
    if len(marks) == 1 and not item.primitive.startswith("%"):
        raise CompileError(item.type.span, "an `external` must be a function, with its arrows written out")
    for mark, written, type_ in zip(marks, _written_parts(item.type), _parts(scheme), strict=False):
        if mark and _head(type_) not in [each.head for each in _MARKED_TYPES[mark][0]]:
            raise CompileError(written.span, f"only {_MARKED_TYPES[mark][1]} can be {mark}")
    if len(names) == 1 and (any(marks) or (len(marks) > _MOST_WITH_ONE_NAME + 1 and names[0][:1] != "%")):
        hint = f'the first is for OCaml\'s bytecode, and is not used: `= "unused" "{names[0]}"`'
        raise CompileError(item.span, "this `external` needs two names", hint)
    is_noalloc |= "noalloc" in _attributes(context.source, item.span, "[@@")
    library_name = builtin_names().get(item.primitive, "").rpartition(".")[2]
    external = External(tuple(names[:2]), tuple(marks), is_noalloc, library_name)
    return Value(item.name, scheme, is_external=True, external=external)


def define_external(context: Context, item: s.External, in_library: bool) -> tuple[Value, list[t.Binding]]:
    if in_library:
        return _in_library(context, item), []
    value = specify_external(context, item)
    assert value.external
    parts = _parts(value.type)
    if item.primitive.startswith("%loc_") and item.name != value.external.library_name:
        raise CompileError(item.span, f"the primitive `{item.primitive}` is supported only under its usual name")
    if item.primitive in builtin_names():
        original = _builtin(context, item, parts)
    elif item.primitive.startswith("%"):
        raise CompileError(item.span, f"the primitive `{item.primitive}` is unknown, or is not supported")
    else:
        function = CFunction(program_prototype(context, item.span, value.external, parts))
        original = Value(item.name, _arrows(parts), primitive=function)
    if original.primitive and not _has_labels(item.type) and _may_stand_for(value, original):
        value.primitive, value.primitive_index = original.primitive, original.primitive_index
        return value, []
    [type_] = context.instantiate(original.type)
    return value, [t.Bind(item.span, t.BindPattern(value, t.ANY), t.Variable(original, type_))]


def _in_library(context: Context, item: s.External) -> Value:
    scheme = translate_scheme(context, item.type)
    if item.primitive.startswith("C "):
        function = CFunction(library_prototype(item.primitive, _parts(scheme)[:-1]))
        return Value(item.name, scheme, primitive=function, is_external=True)
    if "." in item.primitive:  # another module's value: only a program that reaches it waits for that module
        return Value(item.name, scheme, symbol=item.primitive)
    name, _, index = item.primitive.partition(":")
    if (op := named_by_external(name)) is None:
        raise CompileError(item.span, f"unknown primitive `{item.primitive}`")
    return Value(item.name, scheme, primitive=op, primitive_index=int(index or 0), is_external=True)


def _builtin(context: Context, item: s.External, parts: list[Type]) -> Value:
    """The library's value that does the work. `parts` are the declared parameters and result."""
    path = builtin_names()[item.primitive]
    if item.primitive in ("%field0", "%field1") and not _has_mutable_field(parts[0]):
        path = "Stdlib.fst" if item.primitive == "%field0" else "Stdlib.snd"
    original = library_value(context, path)
    arity = len(_parts(original.type)) - 1
    if len(parts) - 1 != arity:
        message = f"the primitive `{item.primitive}` takes {counted(arity, 'argument')}"
        raise CompileError(item.type.span, f"{message}, but this type has {len(parts) - 1 or 'none'}")
    if item.primitive == "%identity":
        return Value(item.name, _arrows(parts), primitive=_identity(*parts))
    return original


def library_value(context: Context, path: str) -> Value:
    first, *inner, name = path.split(".")
    module = context.scope.units.internal(first)
    for step in inner:
        module = (module.internal or module).names.modules[step]
    return (module.internal or module).names.values[name]


def _may_stand_for(value: Value, original: Value) -> bool:
    """`x |> f` is checked as `f x`, which would ignore a narrower type."""
    return original.primitive not in _PIPES or is_instance(value.type, original.type)


def _identity(parameter: Type, result: Type) -> Op | SpecialForm:
    """The optimiser may see through it only if both types are known to have one representation."""
    heads = {_head(parameter), _head(result)}
    if resolve(parameter) is resolve(result) or heads <= {STRING.head, BYTES.head} or all(map(_is_immediate, heads)):
        return SpecialForm.IDENTITY
    return Op.RETYPE if _is_immediate(_head(result)) else Op.MAGIC


def _is_immediate(head: Declaration | None) -> bool:
    if head is None or head.opaque or head.constructors is None:
        return head in (INT.head, CHAR.head)
    return not any(each.arguments for each in head.constructors)


def _has_mutable_field(type_: Type) -> bool:
    """It may, if nothing is known of it."""
    head = _head(type_)
    if head is TUPLE or (head and head.constructors):
        return False
    return head is None or head.fields is None or any(each.mutable for each in head.fields[:2])


def _head(type_: Type) -> Declaration | None:
    return expanded.head if isinstance(expanded := expand(type_), Applied) else None


def _parts(type_: Type) -> list[Type]:
    """The parameters, and then the result."""
    parts = []
    while isinstance(type_ := resolve(type_), Applied) and type_.head.label is not None:
        parameter, type_ = type_.arguments
        parts.append(parameter)
    return [*parts, type_]


def _arrows(parts: list[Type]) -> Type:
    return Applied(ARROW, [parts[0], _arrows(parts[1:])]) if len(parts) > 1 else parts[0]


def _written_parts(type_: s.Type) -> list[s.Type]:
    return [type_.parameter, *_written_parts(type_.result)] if isinstance(type_, s.ArrowType) else [type_]


def _has_labels(type_: s.Type) -> bool:
    return isinstance(type_, s.ArrowType) and (type_.label is not None or _has_labels(type_.result))


def _attributes(source: Source, span: Span, opening: str) -> list[str]:
    """Of those that follow this span, the ones that begin with `[@@`, or else only `[@`."""
    found = (_ATTRIBUTE.fullmatch(source.text, *each) for each in source.attributes.get(span[1], ()))
    return [each[1] for each in found if each and each[0].startswith("[@@") == (opening == "[@@")]


def _marks(source: Source, item: s.External) -> list[str]:
    """Of each parameter, and of the result."""
    common = [each for each in _attributes(source, item.span, "[@@") if each in _MARKED_TYPES]
    marks = []
    for part in _written_parts(item.type):
        own = common + [each for each in _attributes(source, part.span, "[@") if each in _MARKED_TYPES]
        if len(own) > 1:
            raise CompileError(part.span, "this has more than one `unboxed` or `untagged` attribute")
        marks.append(own[0] if own else "")
    return marks
