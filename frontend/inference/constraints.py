"""The constraints `with type t = u`, `with module M = N` and `with module type T = S`, each also with `:=`."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.base.nodes import replace
from mlc.frontend.inference.context import Context
from mlc.frontend.inference.declarations import declare_types, repetition_fault
from mlc.frontend.parsing import syntax as s
from mlc.frontend.typesystem.expansion import with_arguments
from mlc.frontend.typesystem.inclusion import equivalence_fault, require_argument, require_inclusion
from mlc.frontend.typesystem.modules import Item, Module, NamedSignature, Submodule, TypeGroup
from mlc.frontend.typesystem.substitution import Substitution
from mlc.frontend.typesystem.type_inclusion import declaration_fault, variance_fault
from mlc.frontend.typesystem.types import Applied, Declaration

Constraint = s.TypeConstraint | s.ModuleConstraint | s.SignatureConstraint


def refine(
    context: Context, signature: Module, constraint: Constraint, read: Callable[[s.ModuleType], Module]
) -> Module:
    """`signature` is a copy that nothing else has seen, so it may be changed. What an alias leads to may not."""
    span, owners, steps = constraint.span, [signature], list(map(str, constraint.path.modules))
    for step in steps:
        owner, inner = owners[-1], _submodule(constraint, owners[-1], step)
        if constraint.destructive and owner.names.aliases[step]:  # it is to lose an item, and so is no longer an alias
            inner = Substitution().copy(inner, owner.child(step), strengthen=True)
            owner.set_items([Submodule(step, inner) if _is_module(each, step) else each for each in owner.items])
        owners.append(inner)
    is_own = not any(outer.names.aliases[step] for outer, step in zip(owners, steps, strict=False))
    if constraint.destructive and len(owners) > 1 and not set(owners).isdisjoint(_aliased(signature)):
        raise CompileError(span, f"taking out `{constraint.path}` would change a module that the signature aliases")
    for each in owners if is_own else ():
        each.declared = None
    if isinstance(constraint, s.TypeConstraint):
        _refine_type(context, owners[-1], constraint, is_own)
        refined = signature
    elif isinstance(constraint, s.SignatureConstraint):
        refined = _refine_signature(signature, owners[-1], constraint, read(constraint.type))
    else:
        refined = _refine_module(context, signature, owners[-1], constraint, is_own)
    if constraint.destructive and len(owners) > 1:
        _require_applications(constraint, refined)
    return refined


def _require_applications(constraint: Constraint, signature: Module) -> None:
    """A path such as `F(M).t` must still be well typed when `M` has lost an item."""
    for path in list(signature.births):
        if isinstance(path, Module) and path.parent and path.argument and signature in path.argument.lineage():
            require_argument(constraint.span, path.parent, path.argument)


def _submodule(constraint: Constraint, owner: Module, name: str) -> Module:
    if name not in owner.names.modules:
        raise CompileError(constraint.span, f"the signature has no module `{name}`")
    return owner.names.modules[name]


def _is_module(item: Item, name: str) -> bool:
    return isinstance(item, Submodule) and item.name == name


def _aliased(module: Module) -> Iterator[Module]:
    if functor := module.functor:
        yield from _aliased(functor.result)
        yield from _aliased(functor.parameter) if functor.parameter else ()
    for item in module.current_items():
        if isinstance(item, Submodule) and item.is_alias:
            yield item.module.canonical
        elif isinstance(item, Submodule | NamedSignature) and module.owns(item.module.parent):
            yield from _aliased(item.module)


def _refine_module(
    context: Context, signature: Module, owner: Module, constraint: s.ModuleConstraint, is_own: bool
) -> Module:
    span, name = constraint.span, constraint.path.text
    formal, actual = _submodule(constraint, owner, name), context.scope.follow(span, constraint.module)
    require_inclusion(span, actual, formal)
    if is_own and not owner.names.aliases[name]:
        substitution = Substitution()
        substitution.replace(formal, actual, constraint.destructive)
        assert signature.parent is not None
        return substitution.copy(signature, signature.parent.child())
    if owner.names.aliases[name] and not (constraint.destructive and actual.canonical is formal.canonical):
        hint = "only `:=` with that same module can apply to it"
        raise CompileError(span, f"the signature's `{constraint.path}` is an alias", hint)
    if constraint.destructive:
        owner.set_items([each for each in owner.items if not _is_module(each, name)])
    return signature


def _refine_signature(signature: Module, owner: Module, constraint: s.SignatureConstraint, by: Module) -> Module:
    span, old = constraint.span, owner.names.signatures.get(constraint.path.text)
    if old is None:
        raise CompileError(span, f"the signature has no module type `{constraint.path}`")
    is_abstract = old.abstract is old and signature in old.lineage()
    if not is_abstract and (fault := equivalence_fault(span, by, old, "this module type")):
        raise CompileError(span, f"this does not fit the signature's own module type `{constraint.path}`", fault)
    if constraint.destructive and old.packages and not by.name:
        raise CompileError(span, f"the signature has a package of `{constraint.path}`, so only a name can replace it")
    substitution = Substitution()
    substitution.replace(old, by, constraint.destructive)
    assert signature.parent is not None
    return substitution.copy(signature, signature.parent.child())


def _refine_type(context: Context, owner: Module, constraint: s.TypeConstraint, is_own: bool) -> None:
    span, path = constraint.span, constraint.path
    old = owner.names.types.get(path.text)
    if old is None or old.class_type:
        raise CompileError(span, f"the signature has no type `{path}`")
    [new] = declare_types(context, [constraint.definition], False).declarations
    is_own &= owner.owns(old.home)
    if old.is_concrete and old.private and new.private_alias:  # the constructors or fields are what is private
        new.alias, new.private_alias = new.private_alias, None
    fault = f"this does not fit the signature's own type `{path}`"
    if len(new.parameters) != len(old.parameters):
        raise CompileError(span, fault, "they take different numbers of parameters")
    wanted = replace(old) if is_own else old.strengthened()
    if is_own:  # first, since its own definition may mention it
        itself = Applied(new, old.parameters)
        old.alias = new.alias and with_arguments(new.alias, itself)
        old.private_alias = new.private_alias and with_arguments(new.private_alias, itself)
        old.variance = new.variance
    if reason := _fault(new, wanted):
        raise CompileError(span, fault, reason)
    if constraint.destructive:
        owner.set_items([each for item in owner.items for each in _without(item, old)])
        old.name = "" if is_own else old.name


def _fault(new: Declaration, wanted: Declaration) -> str | None:
    if not wanted.is_concrete:
        return declaration_fault(new, wanted, Substitution())
    if new.alias is None:
        return "the signature's type is not private"
    if wanted.alias:
        fault = declaration_fault(new, Declaration("", wanted.parameters, alias=wanted.alias), Substitution())
    else:
        fault = variance_fault(new, wanted) if wanted.extensible else None
    # Its constructors or fields must be those of the type that it now is.
    return fault or repetition_fault(replace(wanted, alias=with_arguments(new.alias, Applied(new, wanted.parameters))))


def _without(item: Item, declaration: Declaration) -> list[Item]:
    if not isinstance(item, TypeGroup):
        return [item]
    kept = [each for each in item.declarations if each is not declaration]
    return [TypeGroup(item.recursive, kept)] if kept else []
