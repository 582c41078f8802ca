"""The order in which recursive modules are evaluated.

    module rec Value : sig type t  val compare : t -> t -> int end = struct ... Values.compare ... end
    and Values : Set.S with type elt = Value.t = Set.Make (Value)

A module is safe if it holds only functions and lazy values, as `Value` does. It starts as a placeholder, whose parts
raise `Undefined_recursive_module`. The unsafe modules are evaluated next, each after the unsafe ones that it uses, and
last the safe ones fill their placeholders. So every cycle of uses must pass through a safe module.
"""

from __future__ import annotations

from mlc.frontend.base.diagnostics import CompileError
from mlc.frontend.typesystem import typed_tree as t
from mlc.frontend.typesystem.expansion import as_arrow, head_of
from mlc.frontend.typesystem.modules import Module, Submodule
from mlc.frontend.typesystem.types import LAZY, Constructor, Value


def order_modules(members: list[t.RecursiveModule]) -> list[t.RecursiveModule]:
    ordered: dict[t.RecursiveModule, None] = {}
    for member in members:
        member.is_safe = _unsafe_part(member.module, member.module.name) is None

    def visit(member: t.RecursiveModule, users: list[t.RecursiveModule]) -> None:
        if member in users:
            raise _unsafe_cycle(users[users.index(member) :])
        if member not in ordered:
            used = set() if member.is_safe else _modules_used(member.code)
            for other in members:
                if other.module in used:
                    visit(other, [*users, member])
            ordered[member] = None

    for member in members:
        visit(member, [])
    return sorted(ordered, key=lambda each: each.is_safe)


def _unsafe_part(module: Module, path: str) -> str | None:
    if module.functor or module.abstract:
        return f"`{path}` {'is a functor' if module.functor else 'has an abstract module type'}"
    for item in module.stored_items():
        match item:
            case Value(name, type_) if not as_arrow(type_) and head_of(type_) is not LAZY:
                return f"`{path}.{name}` is neither a function nor a lazy value"
            case Constructor(name):
                return f"`{path}.{name}` is an exception or an extension"
            case Submodule(name, inner) if part := _unsafe_part(inner, f"{path}.{name}"):
                return part
    return None


def _unsafe_cycle(cycle: list[t.RecursiveModule]) -> CompileError:
    names = " -> ".join(each.module.name for each in [*cycle, cycle[0]])
    reasons = [_unsafe_part(each.module, each.module.name) or "" for each in cycle]
    hint = "a cycle needs a module that holds only functions and lazy values"
    return CompileError(cycle[0].span, f"none of these recursive modules can be made first: {names}", *reasons, hint)


def _modules_used(code: t.ModuleCode) -> set[Module]:
    """Those whose values it needs, with the modules around them."""
    used: set[Module | None] = set()
    for part in t.parts_in(code):
        match part:
            case Module():
                used.add(part)
            case t.Variable(value) | t.ConstructPattern(Constructor(identity=Value() as value)):
                used.add(value.home)
    return {outer for module in used if module for outer in module.lineage()}
