"""The state that inference carries through a compilation unit, and the steps that all its parts share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import field

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.core import Block
from mlc.frontend.diagnostics import CompileError, counted
from mlc.frontend.modules import Module
from mlc.frontend.nodes import node
from mlc.frontend.primitives import builtin_exception
from mlc.frontend.scope import Scope
from mlc.frontend.source import Source, Span
from mlc.frontend.type_printer import TypePrinter
from mlc.frontend.types import FLOAT, INT, Applied, Constructor, Declaration, Field, Type, Variable, resolve
from mlc.frontend.unification import Mismatch, as_arrow, expand, head_of, substitute, unify

Check = Callable[[s.Expr, Type], t.Expr]  # an expression against the type that is expected of it


@node
class Dialect:
    """What the command line says about the whole program."""

    is_lazy: bool = False
    observed: dict[str, bool] = field(default_factory=dict)  # the names of `--observe`, and whether each was found


class Context:
    def __init__(self, source: Source, scope: Scope, module: Module, path: str, dialect: Dialect) -> None:
        self.source = source
        self.dialect = dialect
        self.observes = False
        self.scope = scope
        self.module = module  # the one being checked
        self.path = path  # what goes before the names of its exceptions
        self.unit_path = path
        self.level = 0
        self.item_level = 1  # where the type variables that annotations name live
        self.type_variables: dict[str, Type] = {}

    def fresh(self) -> Variable:
        return Variable(self.level)

    def start_item(self) -> None:
        self.type_variables, self.item_level = {}, self.level + 1

    @contextmanager
    def inside(self, module: Module) -> Iterator[None]:
        outer, mark = (self.module, self.type_variables, self.item_level), self.scope.mark()
        self.module = module
        yield
        self.module, self.type_variables, self.item_level = outer
        self.scope.restore(mark)

    def instantiate(self, *types: Type) -> list[Type]:
        copies: dict[Type, Type] = {}
        return [substitute(type_, copies, self.level) for type_ in types]

    def show(self, type_: Type) -> str:
        return TypePrinter([type_], inside=self.module).text(type_)

    def expect(self, span: Span, actual: Type, expected: Type, what: str = "expression") -> None:
        try:
            unify(actual, expected)
        except Mismatch as mismatch:
            show = TypePrinter([actual, expected], inside=self.module).text
            message = f"this {what} has type {show(actual)}, but {show(expected)} was expected"
            note = _explain(mismatch, (resolve(actual), resolve(expected)), what, show)
            raise CompileError(span, message, *[note] * bool(note)) from None

    def expect_shape(self, span: Span, head: Declaration, count: int, expected: Type, what: str) -> list[Type]:
        """The arguments of `expected`, which must be `head` applied to `count` types."""
        known = expand(expected)
        if isinstance(known, Applied) and known.head is head and len(known.arguments) == count:
            return known.arguments
        arguments: list[Type] = [self.fresh() for _ in range(count)]
        self.expect(span, Applied(head, arguments), expected, what)
        return arguments

    def choose_constructor(self, name: s.Name, expected: Type) -> Constructor:
        constructor = self._constructor_named(name, expected)
        original = head_of(constructor.result) if constructor.result.head.alias else None
        if original and original.home is None and original.constructors:  # after `open List`, `[]` is still a list
            return next(each for each in original.constructors if each.name == constructor.name)
        return constructor

    def _constructor_named(self, name: s.Name, expected: Type) -> Constructor:
        """That of the expected type, in scope or not; else the newest."""
        head = head_of(expected)
        in_scope = () if name.modules else self.scope.names.constructors.get(name.text, ())
        if in_scope and (head is None or in_scope[0].result.head is head):
            return in_scope[0]
        if head and head.constructors and not head.opaque and not name.modules:
            for constructor in head.constructors:
                if constructor.name == name.text:
                    return constructor
        candidates = self.scope.constructors(name)
        return next((each for each in candidates if head_of(each.result) is head), candidates[0])

    def choose_fields(self, names: list[s.Name], expected: Type, complete: bool = False) -> list[Field]:
        """Fields of one record: the expected one, else the newest that has them all (and, if `complete`, no more)."""
        wanted, record = {name.text for name in names}, head_of(expected)

        def fitness(candidate: Field) -> tuple[bool, bool, bool]:
            present = {each.name for each in candidate.record.head.fields or ()}
            return head_of(candidate.record) is record, wanted <= present, complete and wanted == present

        qualified = next((name for name in names if name.modules), names[0])
        is_known = record and not record.opaque and any(each.name == qualified.text for each in record.fields or ())
        if record is None or not is_known or qualified.modules:
            record = max(self.scope.fields(qualified), key=fitness).record.head
        by_name = {each.name: each for each in record.fields or ()}
        chosen: dict[str, Field] = {}
        for name in names:
            if name.text not in by_name:
                self.scope.fields(name)
                raise CompileError(name.span, f"the field `{name}` does not belong to the record type {record.name}")
            if name.text in chosen:
                raise CompileError(name.span, f"the field `{name}` is given twice")
            chosen[name.text] = by_name[name.text]
        return list(chosen.values())

    def require_public(self, span: Span, type_: Applied, action: str) -> None:
        head = type_.head.inlined_in.result.head if type_.head.inlined_in else type_.head
        if head.private:
            shown = self.show(Applied(head, head.parameters))
            raise CompileError(span, f"the type {shown} is private: only its own module can {action} its values")


def failure_at(source: Source, span: Span, exception: str) -> Block:
    """`Match_failure` or `Assert_failure` with its place."""
    return builtin_exception(
        exception, Block(0, [source.name.encode(errors="surrogateescape"), *source.locate(span[0])])
    )


def wrong_arity(span: Span, constructor: Constructor, given: int) -> CompileError:
    wanted = counted(len(constructor.arguments), "argument")
    return CompileError(
        span, f"the constructor `{constructor.name}` takes {wanted}, but is given {given or 'none'} here"
    )


def _explain(mismatch: Mismatch, whole: tuple[Type, Type], what: str, show: Callable[[Type], str]) -> str:
    inner = show(mismatch.actual), show(mismatch.expected)
    heads = head_of(mismatch.actual), head_of(mismatch.expected)
    arrows = as_arrow(mismatch.actual), as_arrow(mismatch.expected)
    if mismatch.reason:
        return mismatch.reason
    if mismatch.circular:
        return f"{inner[0]} occurs inside {inner[1]}, so the type would be infinite"
    if inner[0] == inner[1]:
        return f"these are two different types that are both named {inner[0]}"
    if arrows[0] and arrows[1]:
        first, second = (f"the label {label}" if label else "no label" for label in (arrows[0][0], arrows[1][0]))
        return f"a parameter has {first} in one, and {second} in the other"
    if (mismatch.actual, mismatch.expected) != whole:
        return f"{inner[0]} does not match {inner[1]}"
    if set(heads) == {INT.head, FLOAT.head}:
        return "ints take + - * /, floats take +. -. *. /.; `float_of_int` and `int_of_float` convert"
    if arrows[0] and what == "expression":
        return (
            f"it is still a function: is {f'the argument {arrows[0][0]}' if arrows[0][0] else 'an argument'} missing?"
        )
    if heads[0] is not None and heads[0].name == "ref":
        return "to read a reference, put `!` before it"
    return ""
