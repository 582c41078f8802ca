"""Collects a unit's errors, and leaves out those that may only follow from earlier ones.

What has an error is given no type: each use of it takes whatever type fits. So do the things that are made from it.
"""

from __future__ import annotations

from collections.abc import Sequence

from mlc.frontend.base.diagnostics import MOST_MESSAGES, Cascade, CompileError, CompileErrors, Unbound
from mlc.frontend.base.source import Source, Span
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.modules import ERROR_MODULE, Item, Submodule
from mlc.frontend.typesystem.types import GENERIC, Value, Variable


class TooManyErrors(Exception):
    pass


class ErrorLog:
    def __init__(self, errors: Sequence[CompileError]) -> None:
        self.errors = list(errors)
        self.clashes = 0  # errors after which the types around may be wrong, and not just unknown
        self.doubts = 0  # errors, and uses of what has no type
        self.has_losses = False  # of declarations
        self.untyped: set[Value] = set()
        self._lost_names: set[str] = set()
        self._has_lost_open = False
        self.start_item((0, 0))

    def start_item(self, span: Span) -> None:
        self.item = span
        self.misused: set[Value] = set()  # these have no type for the rest of the item
        self._causes: set[object] = set()
        self._doubts_before = self.doubts

    @property
    def is_in_doubt(self) -> bool:
        """Whether a type that would tell what a constructor or a field means may be missing."""
        return self.doubts > self._doubts_before

    def is_untyped(self, value: Value) -> bool:
        """For a use of it, which is then in doubt."""
        found = value in self.untyped or value in self.misused
        self.doubts += found
        return found

    def add(self, error: CompileError, cause: object = None) -> None:
        """An item gets one error for each cause."""
        self.doubts += 1
        self.clashes += not isinstance(error, Unbound)
        if isinstance(error, Unbound):
            is_lost = self._has_lost_open or not self._lost_names.isdisjoint(error.name.split("."))
            if is_lost or (error.is_elsewhere and self.doubts > self._doubts_before + 1):
                return
            cause = cause or error.message
            if error.what != "value" and any(each.message == error.message for each in self.errors):
                return
        if cause not in self._causes and not isinstance(error, Cascade):
            self._causes.add(cause or error)
            self.errors += [each for each in error.errors if each not in self.errors]
        if len(self.errors) >= MOST_MESSAGES:
            raise TooManyErrors

    def raise_any(self, source: Source) -> None:
        """Those of other files come first, and the rest are in the order of the text."""
        if not self.errors:
            return
        for each in self.errors:
            each.source = each.source or source
        errors = sorted(self.errors, key=lambda each: each.span[0] if each.source is source else -1)[:MOST_MESSAGES]
        if len(errors) == MOST_MESSAGES and errors[-1].source is source:
            errors[-1].notes.append(f"checking stopped after {MOST_MESSAGES} errors")
        raise CompileErrors(errors)

    def stand_ins(self, names: list[str]) -> list[Value]:
        values = [Value(name, Variable(GENERIC)) for name in names]
        self.untyped.update(values)
        return values

    def lose_specification(self, item: s.Item) -> None:
        """The signature then asks for less."""
        self.lose(item)
        if isinstance(item, s.ValueSpecification | s.ModuleSpecification | s.ModuleDefinition | s.ModuleSubstitution):
            self._lost_names.add(item.name)

    def lose(self, item: s.Item) -> list[Item]:
        """Gives what takes the place of an item that could not be checked."""
        values: list[str] = []
        modules: list[str] = []
        self.has_losses |= not isinstance(item, s.Definition)
        match item:
            case s.Broken(_, values, modules):
                self._lost_names.update(item.names)
                self._has_lost_open |= item.opens
            case s.Definition():
                values = [name for binding in item.bindings for name in bound_names(binding.pattern)]
            case s.External():
                values = [item.name]
            case s.ModuleDefinition():
                modules = [item.name]
            case s.RecursiveModules(_, members) | s.RecursiveSpecifications(_, members):
                modules = [each.name for each in members]
                self._lost_names.update(modules)
            case s.Open() | s.OpenPath() | s.Include() | s.IncludeSignature():
                self._has_lost_open = True
            case _:
                self._lost_names.update(_declared_names(item))
        return [*self.stand_ins(values), *(Submodule(name, ERROR_MODULE) for name in modules)]


def bound_names(pattern: s.Pattern) -> list[str]:
    return [each.name for each in s.nodes_in(pattern) if isinstance(each, s.BindPattern | s.UnpackPattern)]


def _declared_names(item: s.Item) -> list[str]:
    sorts = (
        s.TypeDefinition | s.ConstructorDefinition | s.FieldDefinition | s.SignatureDefinition | s.SignatureSubstitution
    )
    return [each.name for each in s.nodes_in(item) if isinstance(each, sorts | s.ClassDefinition)]
