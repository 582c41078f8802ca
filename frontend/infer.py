"""Type inference for a compilation unit: one source file, and its interface."""

from __future__ import annotations

from dataclasses import field

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context
from mlc.frontend.diagnostics import errors_in
from mlc.frontend.inclusion import require_inclusion
from mlc.frontend.infer_modules import ModuleInference
from mlc.frontend.modules import Module, Namespace
from mlc.frontend.nodes import node
from mlc.frontend.scope import Scope, Units
from mlc.frontend.source import Source


@node
class Unit:
    name: str  # what its symbols begin with: unique in the program
    source: Source
    shown: str = ""  # its name in the types of other units
    path: str = ""  # what goes before the names of its exceptions
    opened: list[str] = field(default_factory=list)  # the library's modules that are open from its first line
    in_library: bool = False
    inherited: Namespace | None = None  # what earlier phrases left in scope


@node
class TypedUnit:
    unit: Unit
    names: Namespace  # all that is in scope at its end
    module: Module
    exported: Module  # the same, unless it has an interface
    bindings: list[t.Binding]


def infer_types(items: list[s.Item], unit: Unit, units: Units) -> TypedUnit:
    module = Module(unit.shown)
    scope = Scope(units, unit.in_library, unit.inherited)
    for name in unit.opened:
        scope.open(scope.contents((0, 0), units.internal(name)).names)
    inference = ModuleInference(Context(unit.source, scope, module, unit.path), unit.in_library)
    with errors_in(unit.source):
        if unit.source.is_interface:
            inference.signatures.specify_all(items, module)
            return TypedUnit(unit, scope.names, module, module, [])
        bindings: list[t.Binding] = [t.BindModule(module, t.Structure(module, inference.items(items)))]
    return TypedUnit(unit, scope.names, module, module, bindings)


def seal_unit(typed: TypedUnit, interface: TypedUnit) -> None:
    """Other units then see only what the interface shows."""
    with errors_in(typed.unit.source):
        what = f"this file, whose interface is {interface.unit.source.name},"
        require_inclusion((0, len(typed.unit.source.text)), typed.module, interface.module, what)
    typed.exported = interface.module
    typed.bindings.append(t.BindModule(interface.module, typed.module))
