"""The constructors and record fields that a program declares, and its patterns read against them.

A constructor needs no declaration, since a term needs no type: its first use then gives its arity.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from mlc.frontend.base.diagnostics import CompileError, Unbound, counted
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.machines.tracing import terms as t

Part = TypeVar("Part", s.Expr, s.Pattern)

NO_MACHINE_HAS = "no machine has"

_BUILT_IN = [{t.UNIT: 0}, {t.NIL: 0, t.CONS: 2}, {"None": 0, "Some": 1}, {"Ok": 1, "Error": 1}]
_BOOLEANS = {"true": True, "false": False, "True": True, "False": False}
_MISSING: dict[type, str] = {
    **dict.fromkeys([s.Character, s.RangePattern], "characters"),
    **dict.fromkeys([s.Array, s.ArrayPattern, s.Index], "arrays"),
    **dict.fromkeys([s.Try, s.ExceptionPattern], "exception handlers"),
    **dict.fromkeys([s.Lazy, s.LazyPattern], "`lazy`"),
    **dict.fromkeys([s.Variant, s.VariantPattern, s.TagsPattern, s.Coerced], "polymorphic variants"),
    **dict.fromkeys([s.While, s.For], "loops"),
    **dict.fromkeys([s.Functor, s.FunctorApplication], "functors"),
    s.SetField: "mutable fields",
    s.Labelled: "labelled arguments",
    s.OpenPattern: "modules opened in a pattern",
    s.External: "`external`",
    s.Extension: "extensible types",
}


def no_machine_has(span: Span, construct: str, *notes: str) -> CompileError:
    return CompileError(span, f"{NO_MACHINE_HAS} {construct}", *notes)


def missing(part: s.Expr | s.Pattern | s.Item | s.ModuleExpr | s.Labelled) -> CompileError:
    if isinstance(part, s.Literal):
        kind = "strings" if isinstance(part.value, bytes) else "sized integers" if part.suffix else "floats"
        return no_machine_has(part.span, kind)
    notes = ["`--machine am` runs loops, in the language While"] if isinstance(part, s.While | s.For) else []
    return no_machine_has(part.span, _MISSING.get(type(part), "this construct"), *notes)


class Declared:
    def __init__(self) -> None:
        self.siblings = {name: family for family in _BUILT_IN for name in family}
        self.types: list[s.TypeDefinition] = []
        self.annotations: dict[t.Term | t.Pattern, list[s.Type]] = {}
        self._arities = {name: family[name] for name, family in self.siblings.items()}
        self._records: list[list[str]] = []

    def declare(self, definition: s.TypeDefinition) -> None:
        for each in definition.constructors or []:
            if each.result:
                raise no_machine_has(each.span, "constructors that are declared with their result type")
        self.types.append(definition)
        family = {each.name: len(each.arguments) for each in definition.constructors or []}
        if definition.fields:
            self._records.append(labels := [field.name for field in definition.fields])
            family = {record_constructor(labels): len(labels)}
        self._arities |= family
        self.siblings |= dict.fromkeys(family, family)

    def boolean(self, name: s.Name) -> bool | None:
        return None if name.text in self._arities else _BOOLEANS.get(name.text)

    def fields(self, span: Span, name: str, argument: Part | None) -> list[Part]:
        """A constructor's argument, as one part for each field."""
        parts: list[Part] = [argument] if argument else []
        if isinstance(argument, s.AnyPattern):
            return parts * self._arities.get(name, 1)
        if isinstance(argument, s.Tuple | s.TuplePattern) and self._arities.get(name) != 1:
            parts = argument.items
        if (arity := self._arities.setdefault(name, len(parts))) != len(parts):
            raise CompileError(span, f"`{name}` takes {counted(arity, 'argument')}, and is given {len(parts)}")
        return parts

    def labels(self, given: list[s.Name], is_whole: bool = False) -> list[str]:
        """All the fields of the latest record that has these; and for a whole one, only these if it can be."""
        exact = [labels for labels in self._records if is_whole and len(labels) == len(given)]
        for labels in reversed(self._records + exact):
            if all(name.text in labels for name in given):
                return labels
        known = [label for labels in self._records for label in labels]
        for name in given:
            if name.text not in known:
                raise Unbound(name.span, "field", name.text, known)
        raise CompileError(given[-1].span, "no record has all of these fields")

    def pattern(self, pattern: s.Pattern, bind: Callable[[str], str]) -> t.Pattern:
        """`bind` gives the term's name for each of the source's."""

        def several(parts: list[s.Pattern]) -> list[t.Pattern]:
            return [self.pattern(part, bind) for part in parts]

        match pattern:
            case s.AnyPattern(span):
                return t.AnyPattern(span)
            case s.Literal(span, int(value), None):
                return t.Integer(span, value)
            case s.BindPattern(span, name, inner):
                return t.BindPattern(span, bind(name), self.pattern(inner, bind) if inner else None)
            case s.TuplePattern(span, items):
                return t.ConstructPattern(span, t.TUPLE, several(items))
            case s.ConstructPattern(span, name, argument):
                if (truth := self.boolean(name)) is not None and argument is None:
                    return t.Boolean(span, truth)
                return t.ConstructPattern(span, name.text, several(self.fields(span, name.text, argument)))
            case s.RecordPattern(span, fields):
                labels, given = self.labels([name for name, _ in fields]), {name.text: part for name, part in fields}
                parts = several([given.get(label, s.AnyPattern(span)) for label in labels])
                return t.ConstructPattern(span, record_constructor(labels), parts)
            case s.OrPattern(span, options):
                read = several(options)
                if any(set(t.bound_by(option)) != set(t.bound_by(read[0])) for option in read):
                    raise CompileError(span, "each side of this `|` must bind the same names")
                return t.OrPattern(span, read)
            case s.AnnotatedPattern(_, inner, type_):
                result = self.pattern(inner, bind)
                self.annotations.setdefault(result, []).append(type_)
                return result
        raise missing(pattern)


def record_constructor(labels: list[str]) -> str:
    return f"{{{'; '.join(labels)}}}"
