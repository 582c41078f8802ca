"""Type inference for a compilation unit: one source file, and its interface."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import field

from mlc.frontend.base.diagnostics import CompileError, errors_in
from mlc.frontend.base.nodes import node
from mlc.frontend.base.source import Source
from mlc.frontend.inference.cases import require_matched_tags
from mlc.frontend.inference.context import Context, Options
from mlc.frontend.inference.scope import Scope, Units
from mlc.frontend.inference.structures import ModuleInference
from mlc.frontend.parsing import syntax as s
from mlc.frontend.type_errors.error_log import ErrorLog, TooManyErrors
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.generalisation import keep_weak
from mlc.frontend.typesystem.inclusion import require_inclusion
from mlc.frontend.typesystem.modules import Module, Namespace
from mlc.frontend.warnings.candidates import WarningCandidates


@node
class Unit:
    name: str  # what its symbols begin with: unique in the program
    source: Source
    shown: str = ""  # its name in the types of other units
    path: str = ""  # what goes before the names of its exceptions
    opened: list[str] = field(default_factory=list)  # the library's modules that are open from its first line
    in_library: bool = False
    inherited: Namespace | None = None  # what earlier phrases left in scope
    options: Options = field(default_factory=Options)
    level: int = 0  # each phrase of a session has a higher one than those before it


@node
class TypedUnit:
    unit: Unit
    names: Namespace  # all that is in scope at its end
    module: Module
    exported: Module  # the same, unless it has an interface
    bindings: list[t.Binding]
    candidates: WarningCandidates
    observes: bool


def infer_types(items: list[s.Item], unit: Unit, units: Units, syntax_errors: Sequence[CompileError] = ()) -> TypedUnit:
    """A unit means what it does in OCaml 4.13. Failing that, `open List` may bring in what OCaml 5 added."""
    scope = Scope(units, unit.in_library, unit.inherited, as_4_13=True)
    try:
        return _infer(items, unit, scope, ErrorLog(syntax_errors))
    except CompileError as error:
        if not scope.has_withheld:
            raise
        try:
            scope = Scope(units, unit.in_library, unit.inherited, as_4_13=False)
            return _infer(items, unit, scope, ErrorLog(syntax_errors))
        except CompileError as other:
            raise (other if other.source is error.source and other.span > error.span else error) from None


def _infer(items: list[s.Item], unit: Unit, scope: Scope, log: ErrorLog) -> TypedUnit:
    module = Module(unit.shown, level=unit.level)
    for name in unit.opened:
        scope.open(scope.contents((0, 0), scope.units.internal(name)).names)
    context = Context(unit.source, scope, module, unit.path, unit.options, log)
    context.unit_items = items
    context.candidates.items = [item.span for item in items]
    inference = ModuleInference(context, unit.in_library)
    bindings: list[t.Binding] = []
    with suppress(TooManyErrors):
        if unit.source.is_interface:
            inference.signatures.specify_all(items, module)
        else:
            bindings.append(t.BindModule(module, t.Structure(module, inference.items(items))))
    log.raise_any(unit.source)
    with errors_in(unit.source):
        require_matched_tags(context)
    keep_weak(context.weak, unit.level)
    module.settle(unit.level)
    return TypedUnit(unit, scope.names, module, module, bindings, context.candidates, context.observes)


def seal_unit(typed: TypedUnit, interface: TypedUnit) -> None:
    """Other units then see only what the interface shows."""
    with errors_in(typed.unit.source):
        what = f"this file, whose interface is {interface.unit.source.name},"
        require_inclusion((0, len(typed.unit.source.text)), typed.module, interface.module, what)
    typed.exported = interface.module
    typed.bindings.append(t.BindModule(interface.module, typed.module))
