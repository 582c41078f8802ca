"""The types of constructors, and the meaning of the types that a program writes."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mlc.frontend.base.diagnostics import CompileError, Unbound, counted
from mlc.frontend.base.source import Span
from mlc.frontend.parsing import syntax as s
from mlc.machines.inference.types import PRODUCT, Type, Unknown, constructor_name, from_syntax, named
from mlc.machines.tracing import terms as t
from mlc.machines.tracing.declared import record_constructor

_COVARIANT = (PRODUCT, "List", "Option", "Result", "Lazy.t", "Lazy_t", "Seq.t", "Either.t")


class Declarations:
    def __init__(self, definitions: list[s.TypeDefinition], fresh: Iterator[Unknown]) -> None:
        self._fresh = fresh
        self._types = {constructor_name(each.name): each for each in definitions}
        self._expanding: set[str] = set()
        self._expanded: dict[Type, Type] = {}
        self._constructors: dict[str, tuple[s.TypeDefinition, list[s.Type]]] = {}
        for each in definitions:
            self._constructors |= {case.name: (each, case.arguments) for case in each.constructors or []}
            if each.fields:
                name = record_constructor([field.name for field in each.fields])
                self._constructors[name] = each, [field.type for field in each.fields]

    def written(self, type_: s.Type, variables: dict[str, Type]) -> Type:
        def variable(name: str) -> Type:
            return (
                next(self._fresh)
                if name == "_"
                else variables.get(name) or variables.setdefault(name, next(self._fresh))
            )

        return from_syntax(type_, variable, self._named)

    def _named(self, name: str, *arguments: Type) -> Type:
        own = constructor_name(name.rpartition(".")[2])  # modules have vanished
        name = own if own in self._types else name
        type_, definition = named(name, *arguments), self._types.get(name)
        if definition is None:
            return named("Int") if name == "Nat" else type_
        if len(arguments) != len(definition.parameters):
            wanted = counted(len(definition.parameters), "argument")
            raise CompileError(definition.span, f"this type takes {wanted}, and is given {len(arguments)}")
        if definition.alias and type_ not in self._expanded:
            if name in self._expanding:
                raise CompileError(definition.span, f"the abbreviation `{definition.name}` is cyclic")
            self._expanding.add(name)
            self._expanded[type_] = self.written(definition.alias, _parameters(definition, iter(arguments).__next__))
            self._expanding.remove(name)
        return self._expanded.get(type_, type_)

    def constructor(self, span: Span, name: str, arity: int) -> tuple[list[Type], Type]:
        """The types of its fields and of its result, with fresh unknowns."""
        fresh = self._fresh
        if name in self._constructors:
            definition, fields = self._constructors[name]
            variables = _parameters(definition, fresh.__next__)
            result = named(constructor_name(definition.name), *variables.values())
            return [self.written(field, variables) for field in fields], result
        match name:
            case t.UNIT:
                return [], named("Unit")
            case t.TUPLE:
                parts: list[Type] = [next(fresh) for _ in range(arity)]
                return parts, named(PRODUCT, *parts)
            case t.NIL | t.CONS | "None" | "Some":
                result = named("Option" if name.isalpha() else "List", item := next(fresh))
                return [item, result][:arity], result
            case "Ok" | "Error":
                parts = [next(fresh), next(fresh)]
                return [parts[name == "Error"]], named("Result", *parts)
        raise Unbound(span, "constructor", name, self._constructors)

    def is_covariant(self, constructor: str) -> bool:
        """Surely so if its definition reaches no function type, mutable field or unknown constructor."""
        seen, pending = {constructor}, [constructor]
        while pending:
            if (name := pending.pop()) not in self._types and name not in _COVARIANT:
                return False
            for part in s.nodes_in(self._types.get(name, [])):
                if isinstance(part, s.ArrowType) or (isinstance(part, s.FieldDefinition) and part.mutable):
                    return False
                if (
                    isinstance(part, s.NamedType)
                    and part.arguments
                    and (name := constructor_name(part.name.text)) not in seen
                ):
                    seen.add(name)
                    pending.append(name)
        return True


def _parameters(definition: s.TypeDefinition, argument: Callable[[], Type]) -> dict[str, Type]:
    return {parameter.name: argument() for parameter in definition.parameters}
