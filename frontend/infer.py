"""Type inference for a compilation unit: one source file."""

from __future__ import annotations

from dataclasses import dataclass, field

from mlc.frontend import syntax as s
from mlc.frontend import typed as t
from mlc.frontend.context import Context
from mlc.frontend.declarations import declare_exception, declare_types
from mlc.frontend.diagnostics import CompileError, errors_in, unsupported
from mlc.frontend.infer_expressions import Inference
from mlc.frontend.primitives import PRIMITIVES, SPECIAL_FORMS
from mlc.frontend.scope import Modules, Namespace
from mlc.frontend.source import Source
from mlc.frontend.types import Constructor, Declaration, Value
from mlc.frontend.unification import generalise


@dataclass(slots=True, eq=False, repr=False)
class TypeGroup:
    recursive: bool
    declarations: list[Declaration]


@dataclass(slots=True, eq=False, repr=False)
class Unit:
    name: str
    source: Source
    opened: list[str] = field(default_factory=list)  # the modules that are open from its first line
    path: str = ""  # what goes before the names of its exceptions
    type_path: str = ""  # and of its types
    in_library: bool = False
    inherited: Namespace | None = None  # what earlier phrases left in scope


SignatureItem = Value | TypeGroup | Constructor


@dataclass(slots=True, eq=False, repr=False)
class TypedUnit:
    unit: Unit
    names: Namespace  # all that is in scope at its end
    bindings: list[t.Binding] = field(default_factory=list)
    exports: Namespace = field(default_factory=Namespace)
    signature: list[SignatureItem] = field(default_factory=list)


def infer_types(items: list[s.Item], unit: Unit, modules: Modules) -> TypedUnit:
    context = Context(unit.source, unit.name, modules)
    if unit.inherited:
        context.scope.names = Namespace()
        context.scope.names.absorb(unit.inherited)
    for name in unit.opened:
        context.scope.open(modules.load(name))
    result = TypedUnit(unit, context.scope.names)
    with errors_in(unit.source):
        for item in items:
            context.type_variables = {}
            names = _check_item(context, item, result)
            context.scope.open(names)
            result.exports.absorb(names)
    return result


def _check_item(context: Context, item: s.Item, result: TypedUnit) -> Namespace:
    """The names that the item defines."""
    unit = result.unit
    match item:
        case s.Definition():
            bindings, values = Inference(context).define(item)
            for binding in bindings:
                if isinstance(binding, t.Bind):
                    defined = t.bound_values(binding.pattern)
                else:
                    defined = [value for value, _ in binding.functions]
                for value in defined:
                    context.make_global(value)
            result.bindings += bindings
            result.signature += values
            return Namespace({value.name: value for value in values})
        case s.Types():
            for definition in item.definitions:
                earlier = result.exports.types.get(definition.name)
                if earlier is not None and earlier.module == unit.name:
                    raise CompileError(definition.span, f"the type `{definition.name}` is defined twice in this file")
            names = declare_types(context, item, unit.type_path)
            result.signature.append(TypeGroup(item.recursive, list(names.types.values())))
            return names
        case s.NewException() | s.ExceptionAlias():
            constructor, bindings = declare_exception(context, item, unit.path)
            result.bindings += bindings
            result.signature.append(constructor)
            return Namespace(constructors={constructor.name: (constructor,)})
        case s.Open():
            context.scope.open(context.scope.module(item.module))
            return Namespace()
        case s.Include():
            if not unit.in_library:
                raise unsupported(item.span, "`include` and module definitions")
            return context.scope.module(item.module)
        case s.External():
            if not unit.in_library:
                raise unsupported(item.span, "`external` declarations")
            if item.primitive.partition(":")[0] not in PRIMITIVES.keys() | SPECIAL_FORMS.keys():
                raise CompileError(item.span, f"unknown primitive `{item.primitive}`")
            value = Value(item.name, context.translate(item.type), primitive=item.primitive)
            generalise(value.type, context.level)
            return Namespace({value.name: value})
