"""The state that inference carries through a compilation unit, and the steps that all its parts share."""

from __future__ import annotations

from collections import Counter

from mlc.frontend import syntax as s
from mlc.frontend.core import Block
from mlc.frontend.diagnostics import CompileError, counted
from mlc.frontend.primitives import builtin_exception
from mlc.frontend.scope import Modules, Scope
from mlc.frontend.source import Source, Span
from mlc.frontend.type_printer import TypePrinter
from mlc.frontend.types import (
    ARROW,
    FLOAT,
    INT,
    TUPLE,
    Applied,
    Constructor,
    Declaration,
    Field,
    Type,
    Value,
    Variable,
    arrow,
    resolve,
)
from mlc.frontend.unification import Mismatch, expand, substitute, unify

ITEM_LEVEL = 1  # inside a top-level `let`, where the type variables named in annotations live


class Context:
    def __init__(self, source: Source, unit: str, modules: Modules) -> None:
        self.source = source
        self.unit = unit
        self.scope = Scope(modules)
        self.level = 0
        self.type_variables: dict[str, Type] = {}
        self._symbols: Counter[str] = Counter()

    def fresh(self) -> Variable:
        return Variable(self.level)

    def make_global(self, value: Value) -> None:
        self._symbols[value.name] += 1
        count = self._symbols[value.name]
        value.symbol = f"{self.unit}.{value.name}" + (f"/{count}" if count > 1 else "")

    def instantiate(self, *types: Type) -> list[Type]:
        copies: dict[Type, Type] = {}
        return [substitute(type_, copies, self.level) for type_ in types]

    def expect(self, span: Span, actual: Type, expected: Type, what: str = "expression") -> None:
        try:
            unify(actual, expected)
        except Mismatch as mismatch:
            raise _mismatch_error(span, what, actual, expected, mismatch) from None

    def expect_shape(self, span: Span, head: Declaration, count: int, expected: Type, what: str) -> list[Type]:
        """The arguments of `expected`, which must be `head` applied to `count` types."""
        known = expand(expected)
        if isinstance(known, Applied) and known.head is head and len(known.arguments) == count:
            return known.arguments
        arguments: list[Type] = [self.fresh() for _ in range(count)]
        self.expect(span, Applied(head, arguments), expected, what)
        return arguments

    def translate(self, type_: s.Type, parameters: dict[str, Type] | None = None) -> Type:
        """The type that an annotation means. In a declaration, only `parameters` may be named."""
        match type_:
            case s.TypeVariable(span, name):
                if parameters is not None:
                    if name not in parameters:
                        raise CompileError(span, f"the type variable `{name}` is not a parameter of this declaration")
                    return parameters[name]
                if name == "_":
                    return self.fresh()
                return self.type_variables.setdefault(name, Variable(ITEM_LEVEL, name=name))
            case s.ArrowType(_, parameter, result):
                return arrow(self.translate(parameter, parameters), self.translate(result, parameters))
            case s.TupleType(_, items):
                return Applied(TUPLE, [self.translate(item, parameters) for item in items])
            case s.NamedType(span, path, arguments):
                head = self.scope.type(path)
                if len(arguments) != len(head.parameters):
                    wanted = counted(len(head.parameters), "argument")
                    raise CompileError(span, f"the type `{path}` takes {wanted}, but is given {len(arguments)} here")
                return Applied(head, [self.translate(argument, parameters) for argument in arguments])

    def choose_constructor(self, name: s.Name, expected: Type) -> Constructor:
        candidates = self.scope.constructors(name)
        head = head_of(expected)
        return next((each for each in candidates if each.result.head is head), candidates[0])

    def choose_fields(self, names: list[s.Name], expected: Type, complete: bool = False) -> list[Field]:
        """Fields of one record: the expected one, else the newest that has them all (and, if `complete`, no more)."""
        wanted = {name.text for name in names}

        def fitness(field: Field) -> tuple[bool, bool, bool]:
            present = {each.name for each in field.record.head.fields or ()}
            return field.record.head is head_of(expected), wanted <= present, complete and wanted == present

        qualified = next((name for name in names if name.modules), names[0])
        record = max(self.scope.fields(qualified), key=fitness).record.head
        by_name = {field.name: field for field in record.fields or ()}
        chosen: dict[str, Field] = {}
        for name in names:
            if name.text not in by_name:
                self.scope.fields(name)
                raise CompileError(name.span, f"the field `{name}` does not belong to the record type {record.name}")
            if name.text in chosen:
                raise CompileError(name.span, f"the field `{name}` is given twice")
            chosen[name.text] = by_name[name.text]
        return list(chosen.values())


def failure_at(source: Source, span: Span, exception: str) -> Block:
    """`Match_failure` or `Assert_failure` with its place."""
    return builtin_exception(
        exception, Block(0, [source.name.encode(errors="surrogateescape"), *source.locate(span[0])])
    )


def head_of(type_: Type) -> Declaration | None:
    known = expand(type_)
    return known.head if isinstance(known, Applied) else None


def wrong_arity(span: Span, constructor: Constructor, given: int) -> CompileError:
    wanted = counted(len(constructor.arguments), "argument")
    return CompileError(
        span, f"the constructor `{constructor.name}` takes {wanted}, but is given {given or 'none'} here"
    )


def _mismatch_error(span: Span, what: str, actual: Type, expected: Type, mismatch: Mismatch) -> CompileError:
    show = TypePrinter([actual, expected]).text
    message = f"this {what} has type {show(actual)}, but {show(expected)} was expected"
    inner = show(mismatch.actual), show(mismatch.expected)
    heads = head_of(mismatch.actual), head_of(mismatch.expected)
    notes = []
    if mismatch.circular:
        notes.append(f"{inner[0]} occurs inside {inner[1]}, so the type would be infinite")
    elif inner[0] == inner[1]:
        notes.append(f"these are two different types that are both named {inner[0]}")
    elif (mismatch.actual, mismatch.expected) != (resolve(actual), resolve(expected)):
        notes.append(f"{inner[0]} does not match {inner[1]}")
    elif set(heads) == {INT.head, FLOAT.head}:
        notes.append("ints take + - * /, floats take +. -. *. /.; `float_of_int` and `int_of_float` convert")
    elif heads[0] is ARROW and what == "expression":
        notes.append("it is still a function: is an argument missing?")
    elif heads[0] is not None and (heads[0].module, heads[0].name) == ("Basics", "ref"):
        notes.append("to read a reference, put `!` before it")
    return CompileError(span, message, *notes)
