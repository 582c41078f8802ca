"""Type inference for first-class modules.

    let show (type a) (module S : SHOW with type t = a) (x : a) = S.show x
    let text = show (module Int) 1

A module is packed at a package type that is written beside it, or else is already known from the context. Unpacking
makes the signature's abstract types anew, and they may not leave the scope of the unpacked module.
"""

from __future__ import annotations

from collections.abc import Callable

from mlc.frontend.base.diagnostics import Cascade, CompileError
from mlc.frontend.base.source import Span
from mlc.frontend.inference.context import Context
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import expand, is_unknown, variables
from mlc.frontend.typesystem.inclusion import require_inclusion
from mlc.frontend.typesystem.modules import ERROR_MODULE, Module, Submodule
from mlc.frontend.typesystem.packages import constrained, contents_of, named_type, package_head
from mlc.frontend.typesystem.types import Applied, Declaration, Type, Value, is_free

Checker = Callable[[s.ModuleExpr, Module], tuple[Module, t.ModuleCode]]


def package_type(context: Context, written: s.PackageType, translate: Callable[[s.Type], Type]) -> Type:
    signature = context.scope.signature(written.name)
    if not signature.name:
        raise CompileError(written.span, f"`{written.name}` is replaced by a module type that has no name to pack at")
    arguments: dict[str, Type] = {}
    for name, type_ in written.constraints:
        if str(name) in arguments:
            raise CompileError(name.span, f"the type `{name}` is constrained twice")
        _require_constrainable(name, signature)
        arguments[str(name)] = translate(type_)
    names = tuple(sorted(arguments, key=lambda name: (name.count("."), name.split("."))))
    return Applied(package_head(signature, names), [arguments[name] for name in names])


def _require_constrainable(name: s.Name, signature: Module) -> None:
    found = named_type(signature, str(name))
    if found is None or found.class_type:
        raise CompileError(name.span, f"the signature has no type `{name}`")
    if found.parameters:
        raise CompileError(name.span, f"the type `{name}` has parameters, so a package type cannot constrain it")
    is_own = found.home is not None and signature in found.home.lineage()
    if not (is_own and _is_abstract(found)):
        raise CompileError(name.span, f"the type `{name}` is not abstract, so a package type cannot constrain it")


def _is_abstract(declaration: Declaration) -> bool:
    return not (declaration.alias or declaration.private_alias or declaration.is_concrete or declaration.attributes)


def check_pack(context: Context, check: Checker, expr: s.Pack, expected: Type) -> t.Expr:
    """The current module is a local one, which holds what this defines."""
    package = _known_package(context, expr.span, expected, "(module M : S)")
    assert package.head.package is not None
    module, code = check(expr.module, context.module.child())
    own: dict[str, Type] = {}
    for name in package.head.package.names:
        if (found := named_type(module, name)) and not found.parameters:
            own[name] = Applied(found, [])
    signature = constrained(package.head.package.signature, own, context.module.child())
    require_inclusion(expr.module.span, module, signature)
    context.expect(expr.span, Applied(package.head, list(own.values())), expected)
    return t.Let([t.BindModule(signature, code)], t.Pack(signature))


def unpacked(context: Context, span: Span, type_: Type, place: Module, form: str) -> Module:
    """Fills `place` with what a package of this type holds. `form` shows how to write the type."""
    package = _known_package(context, span, type_, form)
    if any(map(is_free, variables(package))):
        message = f"this package's type, {context.show(package)}, has type variables, so it cannot be unpacked"
        raise CompileError(span, message, "name each, as in `fun (type a) (module M : S with type t = a) -> ...`")
    return contents_of(package, place)


def bind_variable(context: Context, span: Span, value: Value) -> None:
    """Brings a pattern's variable into scope. That of `(module M)` is a module, whose types have the current level."""
    if not t.is_module_variable(value):
        return context.scope.add_value(value)
    module = ERROR_MODULE
    context.candidates.used.add(value)
    if not context.log.is_untyped(value):
        place = context.module.local("", context.module, context.level).child(value.name)
        place.block = value
        try:
            module = unpacked(context, span, value.type, place, f"(module {value.name} : S)")
        except CompileError as error:
            context.log.add(error)
    context.scope.add(Submodule(value.name, module))


def _known_package(context: Context, span: Span, type_: Type, form: str) -> Applied:
    known = expand(type_)
    if isinstance(known, Applied) and known.head.package:
        return known
    if not is_unknown(known):
        raise CompileError(span, f"this must be a packed module, but has to have type {context.show(type_)} here")
    if context.log.is_in_doubt:
        raise Cascade(span)
    raise CompileError(span, "the signature of this packed module is not known here", f"write it, as in `{form}`")
